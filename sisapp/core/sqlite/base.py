"""Django's SQLite backend, able to prefetch a foreign key for any number of rows."""

from django.db.backends.sqlite3 import base, features


class DatabaseFeatures(features.DatabaseFeatures):
    # Without this, Django 5.2 writes one OR for each row, which SQLite refuses from 1,000 on.
    # With it that is a plain IN, as we have no composite keys.
    supports_tuple_lookups = True


class DatabaseWrapper(base.DatabaseWrapper):
    features_class = DatabaseFeatures
