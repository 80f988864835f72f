"""Filters and tags that every template has without loading them."""

import re
from collections.abc import Callable
from uuid import uuid4

from django import template
from django.utils.html import format_html, json_script
from django.utils.safestring import SafeString

from sisapp.core import formats
from sisapp.core.charts import Figure

register = template.Library()


def _missing_as_none(format_: Callable[..., str]) -> Callable[..., str]:
    """A template hands a filter the empty string for a key that is absent."""
    return lambda value, limit=None: format_(
        None if value == "" else value, *([limit] if limit else [])
    )


for _format in (formats.scientific, formats.percent, formats.number, formats.hours, formats.months):
    register.filter(_format.__name__, _missing_as_none(_format))
register.filter("plain", formats.plain)


@register.filter
def unbroken(text: str) -> SafeString:
    """A sentence in which no line ends inside 1.00e-2, a date or a tag."""
    parts = re.split(r"(?<!\S)(\S{1,20}-\d\S{0,10})(?!\S)", text)
    return SafeString(
        "".join(
            format_html('<span class="nowrap">{}</span>' if odd % 2 else "{}", part)
            for odd, part in enumerate(parts)
        )
    )


@register.simple_tag
def badge(tone: str, word: str) -> SafeString:
    """A state as a word, a shape and a colour. Tones: good, warn, bad, info, muted."""
    return format_html('<span class="badge {}">{}</span>', tone, word)


@register.simple_tag
def chart(figure: Figure, description: str) -> SafeString:
    """A Plotly figure from `core.charts.figure`. The description is for screen readers."""
    data_id = f"chart-{uuid4().hex}"
    return format_html(
        '<div class="chart" role="img" aria-label="{}" data-figure="{}" style="height:{}px">'
        "</div>{}",
        description,
        data_id,
        figure["layout"]["height"],
        json_script(figure, data_id),
    )
