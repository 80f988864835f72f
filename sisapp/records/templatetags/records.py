"""Cards that any page can show after `{% load records %}`."""

from collections.abc import Mapping, Sequence

from django import template

from sisapp.core import charts, formats
from sisapp.records.models import ProofTest, Step
from sisapp.records.services import attachments as attached
from sisapp.records.services import measurements as measured
from sisapp.records.services.coverage import assumed_coverage
from sisapp.records.services.readings import Value, readings_of, steps_of, version_of
from sisapp.register.models import Entry, Tag

register = template.Library()


@register.inclusion_tag("records/attachments.html", takes_context=True)
def attachments(context: template.Context, owner: Entry) -> dict[str, object]:
    actor = context["actor"]
    return {
        "facility": context["facility"],
        "actor": actor,
        "owner": owner,
        "attachments": attached.attachments_of(owner),
        "may_attach": actor.can(attached.role_for(owner)),
    }


@register.inclusion_tag("records/readings.html")
def readings(test: ProofTest) -> dict[str, object]:
    version = version_of(test)
    given = {reading.step: reading for reading in readings_of(test)}
    steps = dict(enumerate(steps_of(test, version), 1)) if version else dict.fromkeys(given)
    lines = [
        (
            number,
            step,
            [_cell(step, value) for value in given[number][1:]]
            if number in given
            else [("muted", "Not done"), ("", "")],
        )
        for number, step in steps.items()
    ]
    assumed = None if test.leak_test else assumed_coverage(test.tag, test.kind)
    return {"test": test, "version": version, "lines": given and lines, "assumed": assumed}


def _cell(step: Step | None, value: Value | None) -> tuple[str, str]:
    if value is None:
        return "", ""
    if step is None:
        return "muted", formats.plain(value)
    text = value.capitalize() if isinstance(value, str) else f"{formats.plain(value)} {step.unit}"
    return "good" if step.passes(value) else "bad", text


@register.inclusion_tag("records/measurements.html")
def measurements(tag: Tag) -> dict[str, object]:
    series = measured.measurements(tag).items()
    return {"plots": [(title, _plot(points, unit), points[-1]) for (title, unit), points in series]}


def _plot(points: Sequence[measured.Point], unit: str) -> charts.Figure:
    days = [point.date.isoformat() for point in points]
    failed = [not point.step.passes(point.as_found) for point in points]
    traces: list[Mapping[str, object]] = [
        {
            "name": "As found",
            "x": days,
            "y": [point.as_found for point in points],
            "mode": "lines+markers",
            "line": {"color": charts.BLUE, "width": 1},
            "marker": {
                "size": [11 if fails else 7 for fails in failed],
                "symbol": ["x" if fails else "circle" for fails in failed],
                "color": [charts.BAD if fails else charts.BLUE for fails in failed],
            },
        }
    ]
    if any(point.as_left is not None for point in points):
        marker = {"symbol": "diamond-open", "size": 9, "color": charts.VIOLET}
        as_left = [point.as_left for point in points]
        traces.append(
            {"name": "As left", "x": days, "y": as_left, "mode": "markers", "marker": marker}
        )
    sides = ([point.step.low for point in points], [point.step.high for point in points])
    for place, limits in enumerate(side for side in sides if side != [None] * len(points)):
        traces.append(
            {
                "name": "Limit",
                "x": days,
                "y": limits,
                "mode": "lines" if points[1:] else "markers",  # One point makes no line.
                "line": {"color": charts.BAD, "dash": "dash", "shape": "hv", "width": 1.5},
                "marker": {"symbol": "line-ew-open", "size": 60, "color": charts.BAD},
                "showlegend": place == 0,
            }
        )
    dates = {"type": "date", "tickformat": "%Y-%m-%d", "nticks": 4}
    return charts.figure(
        traces,
        height=220,
        showlegend=True,
        xaxis=dates if len(set(days)) > 1 else {"type": "category"},
        yaxis={"title": {"text": charts.label(unit)}},
    )
