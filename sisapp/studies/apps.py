from django.apps import AppConfig


class StudiesConfig(AppConfig):
    name = "sisapp.studies"

    def ready(self) -> None:
        from sisapp.register.changes import referring, renamed
        from sisapp.studies.names import rename_in_studies, used_in_studies

        renamed.connect(rename_in_studies)
        referring.connect(used_in_studies)
