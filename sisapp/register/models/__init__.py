from sisapp.register.models.catalogue import (
    DetectionMethod,
    EquipmentGroup,
    FailureMode,
    GenericType,
    GroupMode,
    GuidelineFunction,
    RnnpCategory,
    Severity,
)
from sisapp.register.models.equipment import EquipmentType, Tag
from sisapp.register.models.facility import Entry, Facility, FormerKey, Membership, Method
from sisapp.register.models.history import DatedChange, NamedTag
from sisapp.register.models.schedules import IntervalChange, Schedule
from sisapp.register.models.sif import Sif

__all__ = [
    "DatedChange",
    "DetectionMethod",
    "Entry",
    "EquipmentGroup",
    "EquipmentType",
    "Facility",
    "FailureMode",
    "FormerKey",
    "GenericType",
    "GroupMode",
    "GuidelineFunction",
    "IntervalChange",
    "Membership",
    "Method",
    "NamedTag",
    "RnnpCategory",
    "Schedule",
    "Severity",
    "Sif",
    "Tag",
]
