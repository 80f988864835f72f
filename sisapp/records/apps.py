from django.apps import AppConfig


class RecordsConfig(AppConfig):
    name = "sisapp.records"

    def ready(self) -> None:
        import sisapp.records.kinds  # noqa: F401
        from sisapp.records.guards import keep_records_valid
        from sisapp.register.kinds import TAGS

        TAGS.guards.append(keep_records_valid)
