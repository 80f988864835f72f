"""What-if's charts."""

from calc.followup import Sif
from calc.workbench.advice import Swing
from calc.workbench.sweep import Input, Point
from calc.workbench.trial import Outcome
from sisapp.core import charts, formats


def tornado(swings: list[Swing], today: Outcome) -> charts.Figure:
    swings, base, limit = swings[:12], today.view.value or 0.0, today.view.limit
    bars = [
        {
            "type": "bar",
            "orientation": "h",
            "name": name,
            "y": [charts.label(swing.label) for swing in swings],
            "x": [value - base for value in values],
            "base": base,
            "marker": {"color": colour},
            "hovertext": [formats.scientific(value, limit) for value in values],
            "hoverinfo": "text+name",
        }
        for name, colour, values in (
            ("Halved", charts.BLUE, [swing.halved for swing in swings]),
            ("Doubled", charts.GREY, [swing.doubled for swing in swings]),
        )
    ]
    line = {"type": "line", "x0": limit, "x1": limit, "yref": "paper", "y0": 0, "y1": 1}
    return charts.figure(
        bars,
        height=90 + 28 * len(swings),
        barmode="overlay",
        xaxis={"tickformat": ".1e", "rangemode": "tozero", "nticks": 3},
        yaxis={"autorange": "reversed", "ticksuffix": " "},
        shapes=[
            line
            | {"name": "Limit", "showlegend": True, "line": {"color": charts.BAD, "dash": "dash"}}
        ],
    )


def sweep_chart(swept: Input, points: list[Point], sif: Sif) -> charts.Figure:
    values, figures = [point.value for point in points], [point.view.value for point in points]
    measure = "PFH (per hour)" if sif.high_demand else "PFDavg"
    traces: list[dict[str, object]] = [{"x": values, "y": figures, "name": measure}]
    if sif.limit:
        line = {"color": charts.BAD, "dash": "dash"}
        ends = {"x": [values[0], values[-1]], "y": [sif.limit] * 2}
        traces.append({**ends, "name": "Limit", "mode": "lines", "line": line})
    title = charts.label(swept.label) + (f" ({swept.unit})" if swept.unit else "")
    return charts.figure(
        traces,
        height=400,
        xaxis={"title": {"text": title}, "tickformat": ".1e" if swept.code == "rate" else ""},
        yaxis={"tickformat": ".1e", "rangemode": "tozero"},
    )
