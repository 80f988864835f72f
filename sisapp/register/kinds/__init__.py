from sisapp.register.kinds.base import KINDS, Batch, Kind, Outcome
from sisapp.register.kinds.drafts import Draft, Row
from sisapp.register.kinds.equipment import TAGS, TYPES
from sisapp.register.kinds.sifs import SIFS

__all__ = ["KINDS", "SIFS", "TAGS", "TYPES", "Batch", "Draft", "Kind", "Outcome", "Row"]
