import numpy as np

from calc.followup.plant import MONTH_HOURS
from calc.studies.optimum import Testing
from sisapp.core import charts, formats
from sisapp.core.api import Strict
from sisapp.register.models import Facility
from sisapp.studies.saved import Values
from sisapp.studies.saved.inputs import Number, blanks_left_out
from sisapp.studies.saved.technique import Technique


def _cost(label: str, help_text: str = "") -> Number:
    return Number(label, 0, 1e15, default=0.0, help_text=help_text)


class IntervalInputs(Strict):
    lambda_du = Number("λDU (per hour)", 1e-12, 0.01)
    test_duration_hours = Number("Unavailable during a test (h)", 0, 1e4)
    test_months = Number("Interval today (months)", 0.03, 600, default=None)
    damage_chance = Number("Chance that a test causes a failure", 0, 1, default=0.0)
    mrt_hours = Number("Repair after a test (h)", 0, 1e5, default=0.0)
    demands_per_year = Number("Demands a year", 0, 1, default=0.0)
    test_cost = _cost("Cost of a test", "Costs are optional, in any one currency.")
    repair_cost = _cost("Cost of a repair")
    hazard_cost = _cost("Cost of the hazardous event")


def _calculate(inputs: Values, facility: Facility) -> Values:
    testing = Testing(**blanks_left_out(inputs, "test_months"))
    best, cheapest = testing.best_hours, testing.cheapest_hours
    today = inputs["test_months"] and inputs["test_months"] * MONTH_HOURS

    def point(hours: float) -> Values:
        return {
            "test_hours": hours,
            "unavailability": testing.unavailability(hours),
            "yearly_cost": testing.yearly_cost(hours) if cheapest else None,
        }

    marked = [hours for hours in (best, cheapest, today) if hours]
    warnings = []
    if testing.lambda_du * max(marked) > 0.1:
        warnings.append("λτ is above 0.1 at an interval shown, so the formula is rough there.")
    if today and today < best:
        warnings.append(
            "Today's tests are so frequent that their downtime does more harm than good."
        )
    span = np.geomspace(min(marked) / 5, max(marked) * 5, 61).tolist()
    return {
        "downtime_hours": testing.downtime_hours,
        "best": point(best),
        "cheapest": cheapest and point(cheapest),
        "today": today and point(today),
        "curve": [point(hours) for hours in span],
        "summary": f"Lowest unavailability at {formats.hours(best)}"
        + (f", cheapest at {formats.hours(cheapest)}" if cheapest else ""),
        "warnings": warnings,
    }


def _show(inputs: Values, result: Values, facility: Facility) -> Values:
    labels = {"best": "Lowest unavailability", "cheapest": "Cheapest", "today": "Today"}
    points = [
        {"label": label, "months": result[key]["test_hours"] / MONTH_HOURS, **result[key]}
        for key, label in labels.items()
        if result[key]
    ]

    def chart(key: str, title: str) -> charts.Figure:
        line = {
            "x": [point["test_hours"] / MONTH_HOURS for point in result["curve"]],
            "y": [point[key] for point in result["curve"]],
            "name": title,
            "showlegend": False,
        }
        marks = [
            {"x": [point["months"]], "y": [point[key]], "name": point["label"], "mode": "markers"}
            | {"marker": {"size": 11, "symbol": symbol}}
            for point, symbol in zip(points, ("circle", "diamond", "square"), strict=False)
        ]
        return charts.figure(
            [line, *marks],
            showlegend=True,
            xaxis={"type": "log", "dtick": "D2", "title": {"text": "Test interval (months)"}}
            | {"minorloglabels": "complete"},
            yaxis={"rangemode": "tozero", "title": {"text": title}}
            | {"exponentformat": "e" if key == "unavailability" else "SI"},
        )

    return {
        "points": points,
        "unavailability": chart("unavailability", "Unavailability"),
        "cost": result["cheapest"] and chart("yearly_cost", "Cost a year"),
    }


_EXAMPLE = {
    "lambda_du": 4e-6, "test_duration_hours": 12, "test_months": 12, "demands_per_year": 0.1,
    "test_cost": 8000, "repair_cost": 50_000, "hazard_cost": 2e7,
}  # fmt: skip

INTERVAL = Technique(
    "interval",
    "Optimum test interval",
    "Find the test interval with the lowest unavailability, and the one that costs least.",
    IntervalInputs,
    _calculate,
    _show,
    examples=lambda: [("valve", "Valve with a 12-hour test (invented)", _EXAMPLE)],
)
