from sisapp.register.kinds.base import KINDS, Batch, Draft, Kind, Outcome, Row
from sisapp.register.kinds.equipment import TAGS, TYPES
from sisapp.register.kinds.sifs import SIFS

__all__ = ["KINDS", "SIFS", "TAGS", "TYPES", "Batch", "Draft", "Kind", "Outcome", "Row"]
