import math
from collections.abc import Sequence

from django import template

from calc.followup import View
from calc.followup.holds import HOLDS
from calc.followup.intervals import INTERVAL_METHODS
from sisapp.core import formats
from sisapp.core.templatetags.ui import badge
from sisapp.followup.doubts.services import SifDoubt
from sisapp.followup.people import caveat_on
from sisapp.followup.status import shapes
from sisapp.followup.status.reasons import lateness
from sisapp.followup.status.states import (
    CHECKS,
    STANDINGS,
    Judged,
    State,
    chance_in_words,
    look_of,
    standing,
    standing_of,
)
from sisapp.records.models import Action
from sisapp.records.services.actions import raising_address
from sisapp.records.tables import record_badge
from sisapp.register.models import Facility

register = template.Library()
register.filter(record_badge)
register.filter(lateness)
register.filter(chance_in_words)
register.filter(caveat_on)


@register.simple_tag
def state_badge(sif: Judged | str, evidence: str = "") -> str:
    """Takes a SIF's status, a key of STANDINGS, or a state with its evidence."""
    return badge(
        *(STANDINGS[standing(sif, evidence)] if isinstance(sif, str) else look_of(sif)).badge
    )


@register.filter
def by_state(counts: shapes.Counts) -> list[tuple[str, State, int]]:
    return [(code, look, n) for code, look in STANDINGS.items() if (n := counts.standing(code))]


@register.simple_tag
def action_on_doubt(facility: Facility, held: SifDoubt) -> str:
    title = f"{held.words.title}: {held.words.remedy}"
    about = {"sif": held.sif.number, "origin_reference": held.doubt.code}
    return raising_address(facility, Action.Origin.DOUBT, title, **about)


@register.simple_tag
def limit_badge(verdict: View, sif: Judged | None = None) -> str:
    """Of one figure. "Meets its target" is kept for a SIF's status, which has more checks.

    It is not green where the SIF's status says that the figure cannot be relied on.
    """
    if verdict.error:
        return state_badge("error")
    tone = "good" if not sif or standing_of(sif) in ("met", "missed", "limited") else "muted"
    return badge(tone, "Within its limit") if verdict.met else badge("bad", "Past its limit")


@register.simple_tag
def proposal_badge(proposal: shapes.IntervalProposal) -> str:
    if proposal.shortens:
        return badge("warn", "Shorten")
    if proposal.lengthens:
        return badge("good", "Lengthen")
    return badge("muted", "Keep")


@register.filter
def check_name(name: str) -> str:
    return CHECKS[name]


@register.filter
def check_names(names: Sequence[str]) -> str:
    """For the middle of a sentence."""
    return ", ".join(w if w.isupper() else w.lower() for w in map(check_name, names))


@register.filter
def interval_method(code: str) -> str:
    return INTERVAL_METHODS[code]


@register.filter
def sil(level: int) -> str:
    return f"SIL\xa0{level}" if level else "No SIL"


@register.filter
def rrf(factor: float | None) -> str:
    """Rounded down, so that 99.6 never reads as the 100 that SIL 2 needs."""
    return formats.number(math.floor(factor) if factor else None)


@register.filter
def why_held(proposal: shapes.IntervalProposal) -> str:
    """Why a proposal offers less than its population's rate would allow."""
    if why := HOLDS.get(proposal.held):
        return f"The interval of such a tag is not lengthened, because {why}."
    return "The proposal allows for failure reports without a class, which may prove to be DU."
