"""The columns of each list of records."""

from collections.abc import Sequence
from typing import Any

import django_tables2 as tables
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils import timezone
from django.utils.html import format_html, format_html_join, strip_tags
from django.utils.text import Truncator

from sisapp.core import formats
from sisapp.core.lists import Figure, Key, Table
from sisapp.core.templatetags.ui import badge
from sisapp.records.demands import DemandRate
from sisapp.records.impairments import Impairment
from sisapp.records.models import Bypass, Demand, FailureClass, FailureReport, Outage, ProofTest

_TONES = {"DU": "bad", "DD": "warn", "SU": "info", "SD": "info", "NA": "muted"}


def class_badge(report: FailureReport) -> str:
    if report.voided:
        return badge("muted", "Voided")
    return badge(_TONES.get(report.counted_as, "warn"), report.counted_as or "No class")


def state_badge(record: Any) -> str:
    """What matters most about a record, in a word."""
    if isinstance(record, FailureReport):
        return class_badge(record)
    if record.voided:
        return badge("muted", "Voided")
    if isinstance(record, ProofTest) and record.slow:
        return badge("bad", "Too slow")
    if isinstance(record, ProofTest | Demand):
        passed = "Passed" if isinstance(record, ProofTest) else "Reached safe state"
        return badge("bad", "Failed") if record.result == "fail" else badge("good", passed)
    if record.ended:
        return badge("muted", "Ended")
    if isinstance(record, Outage):
        return badge("info", "Out of service")
    expired = record.expires < timezone.localdate()
    return badge("bad", "Expired") if expired else badge("warn", "In place")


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


class PageTable(Table):
    """A table of plain values, which links by route name."""

    request: Any

    def link(self, route: str, key: str) -> str:
        address = reverse(route, args=[self.request.facility.code, key])
        return format_html('<a class="nowrap" href="{}">{}</a>', address, key)

    def links(self, route: str, keys: Sequence[str], most: int = 6) -> str:
        shown = format_html_join(", ", "{}", ([self.link(route, key)] for key in keys[:most]))
        return format_html("{} and {} more", shown, len(keys) - most) if keys[most:] else shown


class Links(tables.Column):
    """Keys that each link to their own page. An export gets them as text."""

    def __init__(self, route: str, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.route = route

    def render(self, value: str | Sequence[str], table: PageTable) -> str:
        return table.links(self.route, [value] if isinstance(value, str) else value)

    def value(self, value: str | Sequence[str]) -> str:
        return value if isinstance(value, str) else ", ".join(value)


class RecordTable(Table):
    reference = Key(linkify=True)
    date = Key(order_by=("date", "id"))

    class Meta(Table.Meta):
        row_attrs = {"class": lambda record: "voided" if record.voided else None}

    def render_description(self, value: str) -> str:
        return Truncator(value).chars(90)

    def value_description(self, value: str) -> str:
        return value

    def render_state(self, record: Any) -> str:
        return state_badge(record)

    def value_state(self, record: Any) -> str:
        return strip_tags(state_badge(record))


def _tag() -> Key:
    return Key(linkify=True, order_by="tag__tag")


def _state(title: str, *order_by: str) -> tables.Column:
    return tables.Column(title, empty_values=(), order_by=order_by)


class FailureTable(RecordTable):
    tag = _tag()
    failure_mode = tables.Column("Mode", order_by="failure_mode__name")
    state = _state("Class", "counted_as")
    needs_review = Key("Waits for")
    description = tables.Column()

    def render_failure_mode(self, value: Any) -> str:
        return value.name

    def render_needs_review(self, record: FailureReport) -> str:
        waits = {"review": record.needs_review, "repair": record.awaiting_repair}
        words = ", ".join(word for word, so in waits.items() if so and not record.voided)
        return words.capitalize() or formats.MISSING


class TestTable(RecordTable):
    tag = _tag()
    kind = tables.Column()
    state = _state("Result", "failed")
    response_seconds = Figure("Response (s)")
    limit_seconds = Figure("Limit (s)")
    failure = Key("Failure report", linkify=True, order_by="failure__reference")


class DemandTable(RecordTable):
    sif = Key("SIF", linkify=True, order_by="sif__sif")
    kind = Key()
    state = _state("Result", "result")
    response_seconds = Figure("Response (s)")
    description = tables.Column()


class BypassTable(RecordTable):
    tag = _tag()
    state = _state("State", "ended", "expires")
    expires = Key()
    ended = Key(empty_values=())
    reason = tables.Column()

    request: Any

    def render_ended(self, record: Bypass) -> Any:
        if record.ended or record.voided or not self.request.actor.can_report:
            return record.ended or formats.MISSING
        return _end_button(self.request, record.KIND, str(record), str(record.tag))

    def value_ended(self, record: Bypass) -> Any:
        return record.ended


class OutageTable(RecordTable):
    tag = _tag()
    state = _state("State", "ended")
    ended = Key("Back in service")
    description = tables.Column()


END_WORDS = {"failures": "Repaired", "bypasses": "End bypass", "outages": "Back in service"}


def _end_button(request: Any, kind: str, key: str, tag: str) -> str:
    context = {
        "address": reverse(f"{kind}-end", args=[request.facility.code, key]),
        "words": END_WORDS[kind],
        "tag": tag,
    }
    return render_to_string("records/end_button.html", context, request)


class ImpairedTable(PageTable):
    """Few columns, so that the button fits on a tablet. The hidden ones are for the export."""

    tag = Links("tags-detail")
    kind = tables.Column("State", order_by=("expired", "kind"))
    since = Key()
    reason = tables.Column("Why", empty_values=())
    sifs = Links("sifs-detail", "SIFs affected", empty_values=([],))
    reference = tables.Column(visible=False)
    expires = tables.Column(visible=False)
    compensating_measure = tables.Column(visible=False)
    end = tables.Column("Today", empty_values=(), orderable=False, exclude_from_export=True)

    def before_render(self, request: Any) -> None:
        if not request.actor.can_report:
            self.columns.hide("end")

    def value_kind(self, record: Impairment) -> str:
        if record.kind == FailureReport.KIND:
            return "Awaits repair"
        return "Bypass expired" if record.expired else "Bypassed"

    def render_kind(self, record: Impairment) -> str:
        allowed = record.kind == Bypass.KIND and not record.expired
        return badge("warn" if allowed else "bad", self.value_kind(record))

    def render_reason(self, record: Impairment) -> str:
        terms = f"Allowed until {record.expires}. Meanwhile: {record.compensating_measure}"
        return format_html(
            '{} {}<div class="muted small">{}</div>',
            self.link(f"{record.kind}-detail", record.reference),
            Truncator(record.reason).chars(120),
            terms if record.expires else "",
        )

    def value_reason(self, value: str) -> str:
        return value

    def render_end(self, record: Impairment) -> str:
        return _end_button(self.request, record.kind, record.reference, record.tag)


class DemandRateTable(PageTable):
    sif = Links("sifs-detail", "SIF")
    finding = tables.Column(empty_values=(), order_by=("too_frequent", "above_assumed"))
    demands = Figure()
    years = Figure("Years observed")
    per_year = Figure("Demands a year")
    assumed_per_year = Figure("Assumed a year")
    last_year = Figure("Last 12 months")
    failed = Figure()
    trips = Figure("Spurious trips")
    trips_per_year = Figure("Trips a year")

    def render_demands(self, record: DemandRate) -> str:
        address = reverse("demands", args=[self.request.facility.code], query={"sif": record.sif})
        return format_html('<a href="{}">{}</a>', address, record.demands)

    def value_demands(self, value: int) -> int:
        return value

    def render_finding(self, record: DemandRate) -> str:
        return badge(*_finding(record))

    def value_finding(self, record: DemandRate) -> str:
        return _finding(record)[1]


def _finding(rate: DemandRate) -> tuple[str, str]:
    if rate.too_frequent:
        return "bad", "Over one a year"
    if rate.above_assumed:
        return "warn", "Clearly above assumed"
    if rate.assumed_per_year is None:
        return "muted", "No rate assumed"
    return "good", "Fits the assumption"
