import math

from django import template

from calc.followup import View
from calc.followup.intervals import INTERVAL_METHODS
from sisapp.core import formats
from sisapp.core.templatetags.ui import badge
from sisapp.followup.status import shapes
from sisapp.followup.status.states import CHECKS, STATES
from sisapp.records.tables import record_badge

register = template.Library()
register.filter(record_badge)


@register.simple_tag
def state_badge(state: str) -> str:
    return badge(*STATES[state].badge)


@register.simple_tag
def limit_badge(verdict: View) -> str:
    """Of one figure. "Meets its target" is kept for a SIF's status, which has more checks."""
    if verdict.error:
        return state_badge("error")
    return badge("good", "Within its limit") if verdict.met else badge("bad", "Past its limit")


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
def interval_method(code: str) -> str:
    return INTERVAL_METHODS[code]


@register.filter
def sil(level: int) -> str:
    return f"SIL\xa0{level}" if level else "No SIL"


@register.filter
def rrf(factor: float | None) -> str:
    """Rounded down, so that 99.6 never reads as the 100 that SIL 2 needs."""
    return formats.number(math.floor(factor) if factor else None)
