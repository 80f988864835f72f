from django.apps import AppConfig


class FollowupConfig(AppConfig):
    name = "sisapp.followup"

    def ready(self) -> None:
        from sisapp.accounts.audit import FROZEN
        from sisapp.core import jobs
        from sisapp.followup import tasks  # noqa: F401 (importing it connects its receivers)
        from sisapp.followup.alerts import actions  # noqa: F401 (the same)
        from sisapp.followup.alerts.mail import send_waiting
        from sisapp.followup.alerts.services import raise_alerts, raise_timed_alerts
        from sisapp.followup.indicators import services  # noqa: F401 (it holds a task)
        from sisapp.followup.models import Report
        from sisapp.followup.names import drop_status, rename_in_alerts
        from sisapp.followup.revisions.guards import keep_tested_as_often
        from sisapp.followup.revisions.pending import follow_rename, used_in_revisions
        from sisapp.followup.status.storing import status_stored
        from sisapp.register.changes import deleted, referring, renamed
        from sisapp.register.resources import TAGS

        issued = ("reference", "facility_id", "sha256", *Report.BULKY, *Report.SEALED)
        FROZEN["report"] = Report._meta.db_table, issued, "An issued report cannot be changed."
        status_stored.connect(raise_alerts)
        jobs.swept.connect(raise_timed_alerts)
        renamed.connect(rename_in_alerts)
        renamed.connect(drop_status)
        deleted.connect(drop_status)
        jobs.swept.connect(send_waiting)
        renamed.connect(follow_rename)
        referring.connect(used_in_revisions)
        TAGS.guards.append(keep_tested_as_often)
