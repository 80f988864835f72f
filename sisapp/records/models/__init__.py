"""What happens to equipment in operation."""

from sisapp.records.models.base import Record
from sisapp.records.models.bypasses import Bypass
from sisapp.records.models.demands import Demand
from sisapp.records.models.failures import FailureClass, FailureReport, Heard
from sisapp.records.models.outages import Outage
from sisapp.records.models.tests import ProofTest

__all__ = [
    "Bypass",
    "Demand",
    "FailureClass",
    "FailureReport",
    "Heard",
    "Outage",
    "ProofTest",
    "Record",
]
