"""Importing a resource's module registers it, for its pages, API, import and export."""

from sisapp.records.resources.actions import ACTIONS
from sisapp.records.resources.bypasses import BYPASSES
from sisapp.records.resources.deferrals import DEFERRALS
from sisapp.records.resources.demands import DEMANDS
from sisapp.records.resources.failures import FAILURES
from sisapp.records.resources.outages import OUTAGES
from sisapp.records.resources.procedures import PROCEDURES
from sisapp.records.resources.replacements import REPLACEMENTS
from sisapp.records.resources.tests import TESTS

__all__ = [
    "ACTIONS",
    "BYPASSES",
    "DEFERRALS",
    "DEMANDS",
    "FAILURES",
    "OUTAGES",
    "PROCEDURES",
    "REPLACEMENTS",
    "TESTS",
]
