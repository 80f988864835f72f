"""The lists of facilities, populations and SIFs."""

from typing import Any

import django_tables2 as tables
from django.utils.html import format_html

from sisapp.core import formats
from sisapp.core.tables import Badge, Figure, Key, Table, Text, page
from sisapp.followup.dashboards.states import tone_and_word
from sisapp.register.models import Sif


def _facility_state(row: dict[str, Any]) -> tuple[str, str]:
    if row["stale"]:
        return "warn", f"Updating; was {row['off']} off target"
    if row["off"]:
        return "bad", f"{row['off']} off target"
    return ("good", "All on target") if row["sifs"] else ("muted", "No SIFs yet")


class FacilityTable(Table):
    name = Text("Facility")
    state = Badge(_facility_state, order_by="-off")
    sifs = Figure("SIFs")
    tags = Figure("Tags")
    sifs_with_tags_down = Figure("SIFs impaired now")
    overdue_tests = Figure("Overdue tests")
    as_of = Key("As of")
    secondary = ("tags", "as_of")

    def render_name(self, record: dict[str, Any]) -> str:
        facility = record["facility"]
        return format_html(
            '<a href="{}">{}</a><div class="muted small">{}</div>',
            *(facility.get_absolute_url(), facility.name, facility.description),
        )


Population = dict[str, Any]


def experience(population: Population) -> tuple[str, str]:
    if population["clearly_above_expected"]:
        return "bad", "Clearly above design"
    if population["above_design"]:
        return "warn", "Above design"
    if population["sufficient"]:
        return "good", "Within design"
    return "muted", "Too little experience"


class PopulationTable(Table):
    type = tables.Column("Population", linkify=page("populations-detail"))
    state = Badge(experience, "Experience", order_by="-ratio")
    tags_installed = Figure("Tags")
    service_hours = Figure("Service time (h)")
    du_failures = Figure("DU failures")
    expected_failures = Figure("Expected", show="{:,.1f}".format)
    lambda_design = Figure("Design λDU (/h)", show=formats.scientific)
    lambda_in_use = Figure("λDU in use (/h)", show=formats.scientific)
    proposal = tables.Column("Proposed interval")
    secondary = ("tags_installed", "service_hours", "lambda_design")


class Measure(Figure):
    """A PFD or PFH, which never rounds across its SIF's limit."""

    def render(self, value: float, record: Sif) -> str:  # type: ignore[override]
        unit = "\xa0/h" if record.demand_mode == Sif.DemandMode.HIGH else ""
        return formats.scientific(value, record.status.limit) + unit


def _state(sif: Sif) -> tuple[str, str]:
    if hasattr(sif, "status"):
        return tone_and_word(sif.status.state)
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
