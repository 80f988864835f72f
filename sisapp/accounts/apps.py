from django.apps import AppConfig
from django.db.models.signals import post_migrate


class AccountsConfig(AppConfig):
    name = "sisapp.accounts"

    def ready(self) -> None:
        from sisapp.accounts.audit import protect_trail

        post_migrate.connect(protect_trail, sender=self)
