"""The dashboards' charts."""

import math
from collections.abc import Mapping, Sequence
from datetime import date

import numpy as np

from calc.engine.analysis import Curve
from calc.engine.inputs import listed
from calc.engine.sil import SILS, sil_limit
from calc.followup.budgets import Budget
from calc.followup.plant import MONTH_HOURS
from calc.followup.rates import Gamma
from calc.workbench.advice import SUBSYSTEM_NAMES
from sisapp.core import charts
from sisapp.core.charts import Figure, figure, label
from sisapp.followup.status import shapes

_COLOURS = {"sensor": "#6fa8dc", "logic": charts.VIOLET, "final": charts.BLUE}
_RATE = ".2e"


def _line(axis: str, at: float, text: str, colour: str = charts.BAD) -> dict[str, object]:
    """A dashed line across the chart, at a value of the x or y axis."""
    other = "y" if axis == "x" else "x"
    return {
        "type": "line",
        **{f"{axis}0": at, f"{axis}1": at, f"{other}0": 0, f"{other}1": 1, f"{other}ref": "paper"},
        "line": {"color": colour, "width": 1.5, "dash": "dash"},
        "name": text,
        "showlegend": True,
    }


def rates_against_design(populations: Sequence[shapes.Population]) -> Figure:
    """How many times its design rate each population runs at, worst on top."""
    ordered = sorted(populations, key=lambda p: p.times_design)[-16:]
    ratios = [p.times_design for p in ordered]
    bars = {
        "type": "bar",
        "orientation": "h",
        "x": ratios,
        "y": [label(p.type) for p in ordered],
        "text": [f"{ratio:.2f}×" for ratio in ratios],
        "textposition": "auto",
        "constraintext": "none",
        "insidetextanchor": "start",
        "marker": {"color": [charts.BAD if ratio > 1 + 1e-9 else charts.BLUE for ratio in ratios]},
        "hoverinfo": "skip",
        "showlegend": False,
    }
    return figure(
        [bars],
        height=70 + 28 * len(ordered),
        shapes=[_line("x", 1, "Design rate", charts.INK)],
        showlegend=True,
        xaxis={"ticksuffix": "×", "range": [0, max(1, *ratios) * 1.05]},
        yaxis={"type": "category", "dtick": 1, "showgrid": False},
    )


def budget_bars(views: Mapping[str, Sequence[Budget]]) -> Figure:
    """Each view as one bar of its subsystems' shares of the limit."""
    shares = {
        view.capitalize(): {part.name: part.share_of_limit or 0 for part in budgets}
        for view, budgets in views.items()
    }
    bars = [
        {
            "type": "bar",
            "orientation": "h",
            "name": title,
            "y": list(shares),
            "x": [own[name] for own in shares.values()],
            "marker": {"color": _COLOURS[name], "line": {"color": "#fff", "width": 1}},
            "hovertemplate": f"{title}: %{{x:.0%}} of the limit<extra></extra>",
        }
        for name, title in SUBSYSTEM_NAMES.items()
        if all(name in own for own in shares.values())
    ]
    longest = max(1, *(sum(own.values()) for own in shares.values()))
    return figure(
        bars,
        height=190,
        barmode="stack",
        shapes=[_line("x", 1, "Limit")],
        legend={"orientation": "h", "y": 1.02, "yanchor": "bottom", "traceorder": "normal"},
        xaxis={"tickformat": ".0%", "range": [0, longest * 1.04]},
        yaxis={"autorange": "reversed"},
    )


def trend(
    points: Sequence[shapes.TrendPoint],
    limits: list[float],
    marks: Sequence[shapes.TrendMark],
    measure: str,
) -> Figure:
    """The figure and its limit by date, with a mark on the axis for each change of the plant."""
    days = [point.date.isoformat() for point in points]
    values = [point.value for point in points]
    mode = "lines" if len(points) > 1 else "markers"
    hover = f"%{{x|%Y-%m-%d}}: %{{y:{_RATE}}}<extra></extra>"
    dashed = {"color": charts.BAD, "width": 1.5, "dash": "dash", "shape": "hv"}
    traces: list[dict[str, object]] = [
        {"x": days, "y": values, "name": measure, "mode": mode, "hovertemplate": hover},
        {
            "x": days,
            "y": limits,
            "name": "Limit",
            "mode": mode,
            "line": dashed,
            "hoverinfo": "skip",
        },
    ]
    for event, symbol, colour in (
        ("revision", "diamond", charts.VIOLET),
        ("replacement", "triangle-up", charts.INK),
    ):
        subjects: dict[str, list[str]] = {}
        for mark in marks:
            if mark.event == event:
                subjects.setdefault(mark.date.isoformat(), []).append(label(mark.subject))
        if subjects:
            traces.append(
                {
                    "x": list(subjects),
                    "y": [0] * len(subjects),
                    "name": event.capitalize(),
                    "mode": "markers",
                    "marker": {"symbol": symbol, "size": 11, "color": colour},
                    "cliponaxis": False,
                    "hovertext": [f"{day}: {listed(names, 3)}" for day, names in subjects.items()],
                    "hoverinfo": "text+name",
                }
            )
    return figure(
        traces,
        height=250,
        showlegend=True,
        yaxis={"range": [0, max(*limits, *values) * 1.1], "tickformat": ".1e"},
    )


def curve_over_bands(curve: Curve, mean: float) -> Figure:
    """PFD(t) on a logarithmic axis, over the low-demand SIL bands."""
    top = min(math.ceil(math.log10(max(curve.pfd) * 1.3)), 0)
    bottom = min(math.floor(math.log10(mean)) - 1, top - 2)
    bands = [
        {
            "type": "rect",
            "layer": "below",
            **{"xref": "paper", "x0": 0, "x1": 1, "y0": sil_limit(sil) / 10, "y1": sil_limit(sil)},
            "fillcolor": "#eef2f6" if sil % 2 else "#fff",
            "line": {"width": 0},
            "label": {"text": f"SIL {sil}", "textposition": "top left"},
        }
        for sil in SILS
        if bottom < -sil <= top
    ]
    line = {
        "x": [hours / MONTH_HOURS for hours in curve.hours],
        "y": [max(pfd, 10.0 ** (bottom - 1)) for pfd in curve.pfd],
        "name": "PFD(t)",
        "mode": "lines",
        "hovertemplate": f"Month %{{x:.1f}}: %{{y:{_RATE}}}<extra></extra>",
    }
    return figure(
        [line],
        shapes=[*bands, _line("y", mean, "Average", charts.INK)],
        showlegend=True,
        xaxis={"title": {"text": "Months"}, "showgrid": False},
        yaxis={"type": "log", "range": [bottom, top], "dtick": 1, "tickformat": ".0e"},
    )


def prior_and_posterior(prior: Gamma, posterior: Gamma, design: float) -> Figure:
    longest = max(prior.bound(0.95), posterior.bound(0.995), design * 1.1)
    rates = np.linspace(longest / 400, longest, 200)

    def density(belief: Gamma, name: str, colour: str, fill: str) -> dict[str, object]:
        shape, hours = belief
        logs = shape * np.log(hours * rates) - hours * rates - math.lgamma(shape) - np.log(rates)
        return {
            **{"x": rates.tolist(), "y": np.exp(logs).tolist(), "name": name, "mode": "lines"},
            **{
                "line": {"color": colour},
                "fill": "tozeroy",
                "fillcolor": fill,
                "hoverinfo": "skip",
            },
        }

    return figure(
        [
            density(prior, "Prior", charts.GREY, "rgba(135,150,165,0.15)"),
            density(posterior, "Posterior", charts.BLUE, "rgba(28,93,153,0.2)"),
        ],
        height=260,
        shapes=[_line("x", design, "Design rate", charts.INK)],
        xaxis={"title": {"text": "λDU (per hour)"}, "tickformat": ".1e", "nticks": 6},
        yaxis={"visible": False, "rangemode": "tozero"},
    )


def observed_and_expected(
    dates: Sequence[date], history: shapes.PopulationHistory, design: float
) -> Figure:
    days = [day.isoformat() for day in dates]
    expected = [design * hours for hours in history.examined_hours]
    both = {"x": days, "mode": "lines", "hovertemplate": "%{x|%Y-%m-%d}: %{y:.3~g}"}
    # The days are the whole facility's; the chart starts with this population's service.
    first = max(expected.count(0) - 1, 0) if any(expected) else 0
    return figure(
        [
            {**both, "y": history.du_failures, "name": "Observed", "line": {"shape": "hv"}},
            {**both, "y": expected, "name": "Expected by design", "line": {"dash": "dash"}},
        ],
        height=260,
        xaxis={"range": [days[first], days[-1]]} if days else {},
        yaxis={"title": {"text": "DU failures"}, "rangemode": "tozero"},
    )
