from django.apps import AppConfig


class RecordsConfig(AppConfig):
    name = "sisapp.records"

    def ready(self) -> None:
        import sisapp.records.resources  # noqa: F401
        from sisapp.records.services.guards import keep_records_valid
        from sisapp.register.resources import TAGS

        TAGS.guards.append(keep_records_valid)
