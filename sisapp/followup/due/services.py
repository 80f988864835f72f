"""Which tests fall due, and how often they have really been done."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from datetime import timedelta

import msgspec
from django.db.models import F, Q, QuerySet, TextField
from django.db.models.functions import Cast, Coalesce
from django.utils import timezone

from calc.followup.schedule import interval_of_gaps
from sisapp.followup.models import DueTest
from sisapp.register.models import EquipmentType, Facility

SOON_DAYS = 30
STATES = {
    "overdue": "Overdue",
    "deferred": "Deferred",
    "soon": f"Due within {SOON_DAYS} days",
    "later": "Due later",
    "never": "No test on record",
}


def in_state(state: str) -> Q:
    today = timezone.localdate()
    soon = today + timedelta(SOON_DAYS)
    deferred = Q(deferred_to__gte=today)
    return {
        "overdue": Q(due__lt=today) & ~deferred,
        "deferred": deferred,
        "soon": Q(due__range=(today, soon)) & ~deferred,
        "later": Q(due__gt=soon) & ~deferred,
        "never": Q(due=None),
    }[state]


def state_of(test: DueTest) -> str:
    if test.due is None:
        return "never"
    if test.deferred_to and test.deferred_to >= timezone.localdate():
        return "deferred"
    days = (test.due - timezone.localdate()).days
    return "overdue" if days < 0 else "soon" if days <= SOON_DAYS else "later"


def due_tests(facility: Facility) -> QuerySet[DueTest]:
    """From the stored status, earliest first. `planned` is the due date, or the deferred one."""
    tests = facility.due_tests.select_related("tag__type")
    tests = tests.annotate(planned=Coalesce("deferred_to", "due"))
    return tests.order_by(F("planned").asc(nulls_last=True), "tag__tag", "kind")


@dataclass(frozen=True, slots=True)
class Achieved:
    type: str
    tag: str  # blank for all the tags of the type that have this interval
    in_force_months: float
    gaps: int
    mean_months: float
    longest_months: float
    effective_months: float
    late_tags: int  # as the status judges them, in their full or their partial tests

    @property
    def ratio(self) -> float:
        return self.effective_months / self.in_force_months

    @property
    def late(self) -> bool:
        return self.late_tags > 0


def achieved_intervals(
    facility: Facility, equipment_type: EquipmentType | None = None
) -> list[Achieved]:
    """From the gaps that the stored status judges, worst first: by population, or by tag of one."""
    scope = {"tag__type": equipment_type} if equipment_type else {}
    gaps: dict[tuple[str, str, float], list[int]] = defaultdict(list)
    late: Counter[tuple[str, str, float]] = Counter()
    tests = facility.due_tests.filter(kind="full", **scope).exclude(due=None)
    types = dict(facility.equipmenttype_set.values_list("pk", "type"))
    # The gaps are read as text, since msgspec decodes them much faster than Django does.
    columns = "tag__tag", "tag__type", "interval_months", Cast("gaps", TextField()), "late"
    for tag, type_id, months, own_gaps, is_late in tests.values_list(*columns).iterator():
        key = types[type_id], tag if equipment_type else "", months
        gaps[key] += msgspec.json.decode(own_gaps)
        late[key] += is_late
    rows = [
        Achieved(*key, **achieved._asdict(), late_tags=late[key])
        for key, days in gaps.items()
        if (achieved := interval_of_gaps(days))
    ]
    return sorted(rows, key=lambda row: (not row.late, -row.ratio, row.type, row.tag))
