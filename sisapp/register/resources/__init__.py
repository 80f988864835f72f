from sisapp.register.resources.base import RESOURCES, Batch, Outcome, Resource
from sisapp.register.resources.declaration import Row
from sisapp.register.resources.drafts import Draft
from sisapp.register.resources.equipment import TAGS, TYPES
from sisapp.register.resources.sifs import SIFS

__all__ = ["RESOURCES", "SIFS", "TAGS", "TYPES", "Batch", "Draft", "Outcome", "Resource", "Row"]
