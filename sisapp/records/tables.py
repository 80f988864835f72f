"""The columns of each list of records."""

from functools import cached_property
from typing import Any

import django_tables2 as tables
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils import timezone
from django.utils.html import format_html
from django.utils.text import Truncator

from sisapp.core import formats
from sisapp.core.tables import Badge, Figure, Key, Links, Table, Text, page
from sisapp.core.templatetags.ui import badge
from sisapp.records.models import Bypass, Demand, FailureClass, FailureReport, Outage, ProofTest
from sisapp.records.services.demands import DemandRate
from sisapp.records.services.impairments import Impairment

_TONES = {"DU": "bad", "DD": "warn", "SU": "info", "SD": "info", "NA": "muted"}


def state_of(record: Any) -> tuple[str, str]:
    """What matters most about a record: a badge's tone and word."""
    if record.voided:
        return "muted", "Voided"
    if isinstance(record, FailureReport):
        return _TONES.get(record.counted_as, "warn"), record.counted_as or "No class"
    if isinstance(record, ProofTest) and record.slow:
        return "bad", "Too slow"
    if isinstance(record, ProofTest | Demand):
        passed = "Passed" if isinstance(record, ProofTest) else "Reached safe state"
        return ("bad", "Failed") if record.result == "fail" else ("good", passed)
    if record.ended:
        return "muted", "Ended"
    if isinstance(record, Outage):
        return "info", "Out of service"
    return ("bad", "Expired") if record.expires < timezone.localdate() else ("warn", "In place")


def record_badge(record: Any) -> str:
    return badge(*state_of(record))


def class_source(report: FailureReport) -> str:
    """Where the class that counts comes from."""
    return {
        "": "Suggested, and counts until an engineer decides",
        "reporter": "Counts as DU, as it was reported, until an engineer decides",
        "test": "Counts as DU because a test failed, until an engineer decides",
        "engineer": "Given by an engineer",
        "review": "Decided in review",
    }[report.classified_by]


def class_label(code: str) -> str:
    return FailureClass(code).label if code else "No class"


class RecordTable(Table):
    reference = Key(linkify=True)
    date = Key(order_by=("date", "id"))

    class Meta:
        row_attrs = {"class": lambda record: "voided" if record.voided else None}


def _tag() -> Key:
    return Key(linkify=True, order_by="tag__tag")


class FailureTable(RecordTable):
    tag = _tag()
    failure_mode = tables.Column("Mode", order_by="failure_mode__name")
    state = Badge(state_of, "Class", order_by="counted_as")
    needs_review = Key("Waits for")
    description = Text()
    secondary = ("description",)

    def render_failure_mode(self, value: Any) -> str:
        return value.name

    @cached_property
    def unrepaired(self) -> set[int]:
        shown = FailureReport.objects.filter(pk__in=[row.record.pk for row in self.paginated_rows])
        return set(shown.unrepaired(timezone.localdate()).values_list("pk", flat=True))

    def render_needs_review(self, record: FailureReport) -> str:
        repair = record.awaiting_repair or record.pk in self.unrepaired
        waits = {"review": record.needs_review, "repair": repair}
        words = ", ".join(word for word, so in waits.items() if so and not record.voided)
        return words.capitalize() or formats.MISSING


class TestTable(RecordTable):
    tag = _tag()
    kind = tables.Column()
    state = Badge(state_of, "Result", order_by="failed")
    response_seconds = Figure("Response (s)")
    limit_seconds = Figure("Limit (s)")
    failure = Key("Failure report", linkify=True, order_by="failure__reference")
    secondary = ("limit_seconds", "failure")


class DemandTable(RecordTable):
    sif = Key("SIF", linkify=True, order_by="sif__sif")
    kind = Key()
    state = Badge(state_of, "Result", order_by="result")
    response_seconds = Figure("Response (s)")
    description = Text()
    secondary = ("description",)


class BypassTable(RecordTable):
    tag = _tag()
    state = Badge(state_of, order_by=("ended", "expires"))
    expires = Key()
    ended = Key(empty_values=())
    reason = Text()
    secondary = ("reason",)

    def render_ended(self, record: Bypass) -> Any:
        if record.ended or record.voided or not self.request.actor.can_report:
            return record.ended or formats.MISSING
        return _end_button(self.request, record.RESOURCE, str(record), str(record.tag))

    def value_ended(self, record: Bypass) -> Any:
        return record.ended


class OutageTable(RecordTable):
    tag = _tag()
    state = Badge(state_of, order_by="ended")
    ended = Key("Back in service")
    description = Text()
    secondary = ("description",)


END_WORDS = {"failures": "Repaired", "bypasses": "End bypass", "outages": "Back in service"}


def _end_button(request: Any, kind: str, key: str, tag: str) -> str:
    context = {
        "address": reverse(f"{kind}-end", args=[request.facility.code, key]),
        "words": END_WORDS[kind],
        "tag": tag,
    }
    return render_to_string("records/end_button.html", context, request)


def _impairment(record: Impairment) -> tuple[str, str]:
    if record.kind == FailureReport.RESOURCE:
        return "bad", "Awaits repair"
    return ("bad", "Bypass expired") if record.expired else ("warn", "Bypassed")


class ImpairedTable(Table):
    """Few columns, so that the button fits on a tablet. The hidden ones are for the export."""

    tag = Key(linkify=page("tags-detail"))
    kind = Badge(_impairment, order_by=("expired", "kind"))
    since = Key()
    reason = Text("Why", empty_values=())
    sifs = Links("sifs-detail", "SIFs affected")
    reference = tables.Column(visible=False)
    expires = tables.Column(visible=False)
    compensating_measure = Text(visible=False)
    end = tables.Column("Today", empty_values=(), orderable=False, exclude_from_export=True)
    secondary = ("since",)

    def before_render(self, request: Any) -> None:
        if not request.actor.can_report:
            self.columns.hide("end")

    def render_reason(self, record: Impairment) -> str:
        terms = f"Allowed until {record.expires}. Meanwhile: {record.compensating_measure}"
        return format_html(
            '<a class="nowrap" href="{}">{}</a> {}<div class="muted small">{}</div>',
            self.address(f"{record.kind}-detail", record.reference),
            record.reference,
            Truncator(record.reason).chars(120),
            terms if record.expires else "",
        )

    def render_end(self, record: Impairment) -> str:
        return _end_button(self.request, record.kind, record.reference, record.tag)


def _finding(rate: DemandRate) -> tuple[str, str]:
    if rate.too_frequent:
        return "bad", "Over one a year"
    if rate.above_assumed:
        return "warn", "Clearly above assumed"
    if rate.assumed_per_year is None:
        return "muted", "No rate assumed"
    return "good", "Fits the assumption"


class DemandRateTable(Table):
    sif = Key("SIF", linkify=page("sifs-detail"))
    finding = Badge(_finding, order_by=("too_frequent", "above_assumed"))
    demands = Figure(linkify=lambda table, record: table.address("demands", sif=record.sif))
    years = Figure("Years observed")
    per_year = Figure("Demands a year")
    assumed_per_year = Figure("Assumed a year")
    last_year = Figure("Last 12 months")
    failed = Figure()
    trips = Figure("Spurious trips")
    trips_per_year = Figure("Trips a year")
    secondary = ("years", "last_year", "trips_per_year")
