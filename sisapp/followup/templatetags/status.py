import math

from django import template

from sisapp.core import formats
from sisapp.followup.dashboards.states import CHECKS, state_badge
from sisapp.records.tables import class_badge

register = template.Library()
register.simple_tag(state_badge)
register.filter(class_badge)


@register.filter
def check_name(name: str) -> str:
    return CHECKS[name]


@register.filter
def sil(level: int) -> str:
    return f"SIL\xa0{level}" if level else "No SIL"


@register.filter
def rrf(factor: float | None) -> str:
    """Rounded down, so that 99.6 never reads as the 100 that SIL 2 needs."""
    return formats.number(math.floor(factor) if factor else None)
