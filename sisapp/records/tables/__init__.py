from sisapp.records.tables.base import record_badge

__all__ = ["record_badge"]
