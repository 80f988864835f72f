from django.apps import AppConfig
from django.db.models.signals import pre_delete


class RecordsConfig(AppConfig):
    name = "sisapp.records"

    def ready(self) -> None:
        import sisapp.records.resources  # noqa: F401
        from sisapp.records.services.attachments import keep_attachments, owners
        from sisapp.records.services.demand_tags import demands_using, rename_in_demands
        from sisapp.records.services.guards import keep_records_valid
        from sisapp.records.services.units import keep_units
        from sisapp.register.changes import referring, renamed
        from sisapp.register.resources import TAGS

        TAGS.guards.insert(0, keep_units)  # The other guards must see the type that it settles.
        TAGS.guards.append(keep_records_valid)
        referring.connect(demands_using, sender=TAGS.model)
        renamed.connect(rename_in_demands, sender=TAGS.model)
        for model in owners().values():
            pre_delete.connect(keep_attachments, model)
