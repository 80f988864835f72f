from django.apps import AppConfig
from django.db.models.signals import post_migrate


class RegisterConfig(AppConfig):
    name = "sisapp.register"

    def ready(self) -> None:
        from sisapp.register.catalogue import load_catalogue
        from sisapp.register.changes import renamed
        from sisapp.register.history import follow_rename
        from sisapp.register.models import Tag
        from sisapp.register.services.names import rename_in_sifs

        post_migrate.connect(load_catalogue, sender=self)
        renamed.connect(rename_in_sifs, sender=Tag)
        renamed.connect(follow_rename)
