from django.apps import AppConfig
from django.db.models.signals import post_migrate


class RegisterConfig(AppConfig):
    name = "sisapp.register"

    def ready(self) -> None:
        from sisapp.register.catalogue import load_catalogue

        post_migrate.connect(load_catalogue, sender=self)
