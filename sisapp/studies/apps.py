from django.apps import AppConfig


class StudiesConfig(AppConfig):
    name = "sisapp.studies"

    def ready(self) -> None:
        from sisapp.register.changes import referring, renamed
        from sisapp.studies.names import rename_in_studies, used_in_studies
        from sisapp.studies.saved import techniques  # noqa: F401 (importing it registers them)

        renamed.connect(rename_in_studies)
        referring.connect(used_in_studies)
