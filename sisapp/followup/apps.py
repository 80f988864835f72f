from django.apps import AppConfig


class FollowupConfig(AppConfig):
    name = "sisapp.followup"

    def ready(self) -> None:
        from sisapp.followup import tasks
        from sisapp.followup.alerts.mail import send_waiting
        from sisapp.followup.alerts.services import raise_alerts
        from sisapp.followup.revisions.guards import keep_tested_as_often
        from sisapp.followup.status.storing import status_stored
        from sisapp.register.changes import facility_changed
        from sisapp.register.resources import TAGS

        facility_changed.connect(tasks.on_facility_changed)
        status_stored.connect(raise_alerts)
        tasks.swept.connect(send_waiting)
        TAGS.guards.append(keep_tested_as_often)
