from django.apps import AppConfig
from django.db.backends.sqlite3.base import DatabaseWrapper
from django.db.models.signals import post_migrate


class RegisterConfig(AppConfig):
    name = "sisapp.register"

    def ready(self) -> None:
        from sisapp.register.catalogue import load_catalogue

        post_migrate.connect(load_catalogue, sender=self)
        # Django 5.2 prefetches a foreign key on SQLite with one OR for each row, which SQLite
        # refuses from 1,000 on. This makes it a plain IN, as we have no composite keys.
        DatabaseWrapper.features_class.supports_tuple_lookups = True
