"""The lists of facilities, populations and SIFs."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any, NamedTuple

import django_tables2 as tables
from django.db.models import F
from django.urls import reverse
from django.utils import timezone
from django.utils.html import format_html, format_html_join

from calc.followup import VIEWS
from calc.workbench.advice import SUBSYSTEM_NAMES
from sisapp.core import formats
from sisapp.core.tables import Badge, Figure, Key, Table, Text, page
from sisapp.core.templatetags.ui import badge
from sisapp.followup.indicators.definitions import Reading
from sisapp.followup.indicators.services import Indicators
from sisapp.followup.models import FacilityStatus
from sisapp.followup.status import shapes
from sisapp.followup.status.shapes.sifs import SifView
from sisapp.followup.status.states import STANDINGS, chance_in_words, look_of
from sisapp.followup.work.services import first_pages
from sisapp.register.models import Facility, Sif

WORST_FIRST = (F("status__rank").asc(nulls_last=True), "-status__share_of_limit", "sif")
"""The order of a query set of SIFs."""


class FacilityRow(NamedTuple):
    facility: Facility
    status: FacilityStatus
    indicators: Indicators

    @property
    def readings(self) -> Mapping[str, Reading]:
        return self.indicators.recent

    @property
    def gravity(self) -> tuple[int, int]:
        """Lowest for the facility with most SIFs off target, and then most on paper or disputed."""
        counts = self.status.counts
        return -counts.off_target, counts.on_target - counts.met


class FacilityTable(Table):
    """The manager's page adds a column for each indicator."""

    name = Text("Facility", accessor="facility__name")
    state = tables.Column("SIFs", order_by="gravity", empty_values=())

    @cached_property
    def first_pages(self) -> dict[str, str]:
        return first_pages(self.request.user)

    def render_name(self, record: FacilityRow) -> str:
        facility = record.facility
        return format_html(
            '<a href="{}">{}</a><div class="small"><a href="{}">Indicators by month</a></div>',
            self.first_pages.get(facility.code) or facility.get_absolute_url(),
            facility.name,
            reverse("indicators", args=[facility.code]),
        )

    def render_state(self, record: FacilityRow) -> str:
        counts, sifs = record.status.counts, reverse("sifs", args=[record.facility.code])
        standings = (
            (look.tone, sifs, code, look.brief, formats.number(count))
            for code, look in STANDINGS.items()
            if (count := counts.standing(code))
        )
        link = '<a class="badge {}" href="{}?state={}">{}: {}</a>'
        shown = format_html_join(" ", link, standings) or badge("muted", "No SIFs yet")
        return format_html('<span class="states">{}</span>', shown)


def experience(population: shapes.Population) -> tuple[str, str]:
    if population.clearly_above_expected:
        return "bad", "Clearly worse than design"
    if population.above_design:
        return "warn", "Worse than design"
    if population.sufficient and population.assumed_hours > population.examined_hours / 2:
        return "info", "Within design on paper"
    if population.sufficient:
        return "good", "Within design"
    return "muted", "Too little experience"


class PopulationTable(Table):
    """The hidden columns would not fit a screen, so only the export has them."""

    type = tables.Column("Population", linkify=page("populations-detail"))
    state = Badge(experience, "Experience", order_by="-times_design")
    tags_installed = Figure("Tags")
    service_hours = Figure("Calendar time (h)", visible=False)
    examined_hours = Figure("Examined time (h)")
    du_failures = Figure("DU failures")
    expected_failures = Figure("Expected", show="{:,.1f}".format)
    observed = Figure("Observed λDU (/h)", accessor="observed__rate", visible=False)
    lambda_design = Figure("Design λDU (/h)", show=formats.scientific)
    lambda_in_use = Figure("λDU in use (/h)", show=formats.scientific)
    proposal = tables.Column("Proposed interval", accessor="interval_changes", empty_values=([],))
    secondary = ("tags_installed", "lambda_design")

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
        return look_of(sif.status).badge
    if sif.followed_from and sif.followed_from > timezone.localdate():
        return "muted", f"From {sif.followed_from}"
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
    chance = Figure(
        "Chance the target is met", accessor="status__probability_met", show=chance_in_words
    )
    secondary = ("limit", "design", "chance")


class Shares(tables.Column):
    """A SIF's share of its limit in one view, with a bar and a figure for each subsystem."""

    def __init__(self, view: str) -> None:
        super().__init__(
            view.capitalize(),
            accessor=f"status__entry__{view}",
            order_by=f"{view}_share",
            exclude_from_export=True,
        )

    def render(self, value: SifView) -> str:
        if value.share_of_limit is None:
            return formats.MISSING
        shares = {name: value.budget.get(name) for name in SUBSYSTEM_NAMES}
        scale = 100 / max(sum(value.budget.values()), 1)
        widths = ((name, f"{share * scale:.1f}") for name, share in shares.items() if share)
        figures = (formats.MISSING if s is None else f"{100 * s:,.0f}" for s in shares.values())
        total = formats.percent(value.share_of_limit)
        return format_html(
            '<span class="shares"><strong>{}</strong> <span class="muted">{}</span>'
            '<span class="stack">{}</span></span>',
            total if value.met else badge("bad", total),
            " + ".join(figures),
            format_html_join("", '<i class="{}" style="width: {}%"></i>', widths),
        )


class BudgetTable(Table):
    """Its export has a column for each share, in place of the page's three."""

    sif = Key("SIF", linkify=True)
    name = Text()
    state = Badge(_state, order_by="status__rank")
    limit = Measure("Limit", accessor="status__limit", visible=False)
    design, current, proposed = map(Shares, VIEWS)
    secondary = ("name",)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        parts = {f"budget__{name}": title for name, title in SUBSYSTEM_NAMES.items()}
        exported = [
            (
                f"{view}_{part}",
                Figure(
                    f"{view.capitalize()}: {title.lower()} (share of limit)",
                    accessor=f"status__entry__{view}__{part}",
                    visible=False,
                    orderable=False,
                ),
            )
            for view in VIEWS
            for part, title in (parts | {"share_of_limit": "Whole SIF"}).items()
        ]
        super().__init__(*args, extra_columns=exported, **kwargs)
