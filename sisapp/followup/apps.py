from django.apps import AppConfig


class FollowupConfig(AppConfig):
    name = "sisapp.followup"

    def ready(self) -> None:
        from sisapp.followup import tasks
        from sisapp.register.changes import facility_changed

        facility_changed.connect(tasks.on_facility_changed)
