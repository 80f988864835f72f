"""The lists of facilities, populations and SIFs."""

from typing import NamedTuple

import django_tables2 as tables
from django.utils.html import format_html

from sisapp.core import formats
from sisapp.core.tables import Badge, Figure, Key, Table, Text, page
from sisapp.followup.models import FacilityStatus
from sisapp.followup.status import shapes
from sisapp.followup.status.states import STATES
from sisapp.register.models import Facility, Sif


class FacilityRow(NamedTuple):
    facility: Facility
    status: FacilityStatus

    @property
    def off_target(self) -> int:
        return self.status.counts.sifs - self.status.counts.met


def _facility_state(row: FacilityRow) -> tuple[str, str]:
    if row.status.stale:
        return "warn", f"Updating; was {row.off_target} off target"
    if row.off_target:
        return "bad", f"{row.off_target} off target"
    return ("good", "All on target") if row.status.counts.sifs else ("muted", "No SIFs yet")


class FacilityTable(Table):
    name = Text("Facility", accessor="facility__name")
    state = Badge(_facility_state, order_by="-off_target")
    sifs = Figure("SIFs", accessor="status__counts__sifs")
    tags = Figure("Tags", accessor="status__counts__tags")
    sifs_with_tags_down = Figure(
        "SIFs impaired now", accessor="status__counts__sifs_with_tags_down"
    )
    overdue_tests = Figure("Overdue tests", accessor="status__counts__overdue_tests")
    as_of = Key("As of", accessor="status__as_of")
    secondary = ("tags", "as_of")

    def render_name(self, record: FacilityRow) -> str:
        facility = record.facility
        return format_html(
            '<a href="{}">{}</a><div class="muted small">{}</div>',
            *(facility.get_absolute_url(), facility.name, facility.description),
        )


def experience(population: shapes.Population) -> tuple[str, str]:
    if population.clearly_above_expected:
        return "bad", "Clearly above design"
    if population.above_design:
        return "warn", "Above design"
    if population.sufficient:
        return "good", "Within design"
    return "muted", "Too little experience"


class PopulationTable(Table):
    type = tables.Column("Population", linkify=page("populations-detail"))
    state = Badge(experience, "Experience", order_by="-times_design")
    tags_installed = Figure("Tags")
    service_hours = Figure("Service time (h)")
    du_failures = Figure("DU failures")
    expected_failures = Figure("Expected", show="{:,.1f}".format)
    lambda_design = Figure("Design λDU (/h)", show=formats.scientific)
    lambda_in_use = Figure("λDU in use (/h)", show=formats.scientific)
    proposal = tables.Column("Proposed interval", accessor="interval_changes", empty_values=([],))
    secondary = ("tags_installed", "service_hours", "lambda_design")

    def render_proposal(self, value: list[tuple[float, float]]) -> str:
        return ", ".join(f"{old:g}\xa0→\xa0{formats.months(new)}" for old, new in value)

    value_proposal = render_proposal


class Measure(Figure):
    """A PFD or PFH, which never rounds across its SIF's limit."""

    def render(self, value: float, record: Sif) -> str:  # type: ignore[override]
        unit = "\xa0/h" if record.demand_mode == Sif.DemandMode.HIGH else ""
        return formats.scientific(value, record.status.limit) + unit


def _state(sif: Sif) -> tuple[str, str]:
    if hasattr(sif, "status"):
        return STATES[sif.status.state].badge
    return "muted", "Retired" if sif.retired else "Not calculated yet"


class SifTable(Table):
    sif = Key("SIF", linkify=True)
    name = Text()
    state = Badge(_state, order_by="status__rank")
    sil_target = Key("Target")
    limit = Measure("Limit", accessor="status__limit")
    design = Measure("Design", accessor="status__design_value")
    current = Measure("Current", accessor="status__value")
    share = Figure("Of the limit", accessor="status__share_of_limit", show=formats.percent)
    chance = Figure("Chance it is met", accessor="status__probability_met", show=formats.percent)
    secondary = ("limit", "design", "chance")
