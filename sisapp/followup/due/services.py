"""Which tests fall due, and how often they have really been done."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date, timedelta

from django.db.models import F, Q, QuerySet
from django.db.models.functions import Coalesce
from django.utils import timezone

from calc.followup.operated import LATE
from calc.followup.schedule import achieved_interval
from sisapp.followup.models import DueTest
from sisapp.records.models import ProofTest
from sisapp.register.models import EquipmentType, Facility, IntervalChange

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

    @property
    def ratio(self) -> float:
        return self.effective_months / self.in_force_months

    @property
    def late(self) -> bool:
        return self.ratio > LATE


def achieved_intervals(
    facility: Facility, equipment_type: EquipmentType | None = None
) -> list[Achieved]:
    """Between the full tests of tags in service, worst first: by population, or by tag of one.

    Tests from before a tag's last interval revision are left out. The wait for an overdue test
    counts as if it ended today, or a tag that is no longer tested would look fine for ever.
    """
    today, scope = timezone.localdate(), {"tag__type": equipment_type} if equipment_type else {}
    changes = IntervalChange.objects.filter(tag__facility=facility, **scope).in_force(today)
    revised = {pk: change.effective for pk, change in changes.items()}
    days: dict[int, list[date]] = defaultdict(list)
    tests = ProofTest.objects.filter(
        facility=facility, kind="full", leak_test=False, voided=False, **scope
    )
    for pk, day in tests.order_by().values_list("tag", "date"):
        days[pk].append(day)

    groups: dict[tuple[str, str, float], list[list[date]]] = defaultdict(list)
    schedule = facility.due_tests.filter(kind="full", **scope).exclude(due=None)
    for pk, tag, type_name, months, due in schedule.values_list(
        "tag", "tag__tag", "tag__type__type", "interval_months", "due"
    ):
        own = days[pk]
        if since := revised.get(pk):
            own = [day for day in own if day >= since] or sorted(own)[-1:]
        waiting = [today] if due and due < today else []
        groups[type_name, tag if equipment_type else "", months].append([*own, *waiting])
    found = [
        Achieved(*key, **achieved._asdict())
        for key, tags in groups.items()
        if (achieved := achieved_interval(tags))
    ]
    return sorted(found, key=lambda each: (-each.ratio, each.type, each.tag))
