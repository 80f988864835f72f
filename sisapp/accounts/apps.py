from django.apps import AppConfig
from django.db.models.signals import post_migrate


class AccountsConfig(AppConfig):
    name = "sisapp.accounts"

    def ready(self) -> None:
        from axes.signals import user_locked_out

        from sisapp.accounts.audit import protect_trail
        from sisapp.accounts.services.lockout import note_lockout

        post_migrate.connect(protect_trail, sender=self)
        user_locked_out.connect(note_lockout)
