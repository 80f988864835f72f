"""What happens to equipment in operation."""

from sisapp.records.models.actions import Action
from sisapp.records.models.attachments import AttachedFile, Attachment
from sisapp.records.models.base import Record, SentForm
from sisapp.records.models.bypasses import Bypass
from sisapp.records.models.deferrals import Deferral
from sisapp.records.models.demands import Demand
from sisapp.records.models.failures import FailureClass, FailureReport, Heard
from sisapp.records.models.outages import Outage
from sisapp.records.models.procedures import Procedure, ProcedureVersion, Step
from sisapp.records.models.replacements import Replacement
from sisapp.records.models.tests import ProofTest

__all__ = [
    "Action",
    "AttachedFile",
    "Attachment",
    "Bypass",
    "Deferral",
    "Demand",
    "FailureClass",
    "FailureReport",
    "Heard",
    "Outage",
    "Procedure",
    "ProcedureVersion",
    "ProofTest",
    "Record",
    "Replacement",
    "SentForm",
    "Step",
]
