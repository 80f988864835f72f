"""Crediting a successful demand or trip as a partial test of the tags that acted.

It is never a full test: a trip shows that a valve moves, but not that it is tight or on time.
"""

from typing import cast

from django.db.models import Q

from sisapp.accounts.audit import Actor
from sisapp.accounts.models import Role
from sisapp.core.errors import Refused
from sisapp.records.models import Bypass, Demand, FailureClass, FailureReport, ProofTest
from sisapp.records.resources.base import RecordResource
from sisapp.records.resources.tests import TESTS
from sisapp.records.services.editing import editing
from sisapp.records.services.rounds import rows_of_round
from sisapp.register.changes import Change, change
from sisapp.register.models import Facility, Tag
from sisapp.register.resources import RESOURCES

# The credit falls when one of these changes.
TERMS = ("sif_id", "date", "result", "response_seconds", "acted_tags", "failed_tags", "voided")


def why_not(demand: Demand) -> str:
    """Why the demand by itself is no test. Blank if it can be one."""
    if demand.voided:
        return f"{demand} is voided."
    if demand.result == Demand.Result.FAIL or demand.slow:
        return f"{demand.sif} did not reach its safe state in time, so nothing can be credited."
    return "" if demand.acted_tags else f"{demand} names no tag that acted. Edit it first."


def credit_demand(*, facility: Facility, actor: Actor, key: str) -> Demand:
    """Record a passed partial test of each tag that acted. Asking again changes nothing."""
    with change(facility, actor, Role.ENGINEER) as current:
        demands = cast(RecordResource[Demand], RESOURCES[Demand.RESOURCE])
        demand = demands.named(facility, key)
        if demand.credited_by:
            return demand
        if why := why_not(demand) or _contradiction(demand):
            raise Refused(why)
        shared = {
            "reference": TESTS.new_reference(facility),
            "date": demand.date,
            "kind": ProofTest.Extent.PARTIAL,
            "result": ProofTest.Result.PASS,
            "description": f"Credited from {demand}, in which this tag acted.",
        }
        rows = rows_of_round(shared, {tag: {} for tag in demand.acted_tags})
        demand.credited_tests.add(*TESTS.add_all(facility=facility, actor=actor, rows=rows))
        with editing(current, demand, "credited"):
            demand.credited_by = actor.name
    return demand


def _contradiction(demand: Demand) -> str:
    """What the other records say against a tag's having acted."""
    day, sif = demand.date, demand.sif
    acted = Tag.objects.filter(facility=demand.facility, tag__in=demand.acted_tags)
    own = acted.filter(Q(sifs=sif) | Q(parent__sifs=sif)).values_list("tag", flat=True)
    if others := sorted({*demand.acted_tags} - {*own}):
        return f"{others[0]} is not a tag of {sif}."
    reports = FailureReport.objects.filter(tag__in=acted, voided=False)
    that_day = reports.filter(date=day, counted_as__in=[FailureClass.DU, FailureClass.DD, ""])
    if report := that_day.first() or reports.unrepaired(day).first():
        return f"{report.tag} was failed on {day}, by failure report {report}."
    if bypass := Bypass.objects.active(day).filter(tag__in=acted).first():
        return f"{bypass.tag} was bypassed on {day}, by {bypass}."
    return ""


def take_back(current: Change, demand: Demand) -> None:
    """Void the tests that a demand was credited as. One that has been corrected to a fail stays."""
    reason = f"{demand} was {'voided' if demand.voided else 'changed'} after it was credited."
    for test in demand.credited_tests.filter(voided=False, failed=False):
        TESTS.mark_void(current, test, reason)
    with editing(current, demand, "changed", reason):
        demand.credited_by = ""
