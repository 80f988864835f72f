"""Django's SQLite backend, with two changes to the SQL that it writes."""

from django.db.backends.sqlite3 import base, features, operations
from django.db.models.expressions import Col


class DatabaseFeatures(features.DatabaseFeatures):
    # Without this, Django 5.2 writes one OR for each row, which SQLite refuses from 1,000 on.
    # With it that is a plain IN, as we have no composite keys.
    supports_tuple_lookups = True


class DatabaseOperations(operations.DatabaseOperations):
    def conditional_expression_supported_in_where_clause(self, expression: object) -> bool:
        """SQLite uses an index for `WHERE failed = 1`, but not for Django's `WHERE failed`."""
        return not isinstance(expression, Col)


class DatabaseWrapper(base.DatabaseWrapper):
    ops_class = DatabaseOperations
    features_class = DatabaseFeatures
