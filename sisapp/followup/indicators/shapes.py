"""The indicators as the API and the command give them."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import Annotated, get_args

from sisapp.core.shapes import Shape, about
from sisapp.followup.indicators.definitions import INDICATORS, Direction, Reading
from sisapp.followup.indicators.services import Indicators

_BY_NAME = f"By indicator: {', '.join(INDICATORS)}."


class IndicatorReading(Shape, frozen=True):
    value: Annotated[float | None, about("A share goes from 0 to 1. Null if no records show it.")]
    target: float | None
    met: Annotated[bool | None, about("Null without a target. False without a value.")]
    direction: Annotated[
        str | None, about(f"Against the period before: {', '.join(get_args(Direction))}.")
    ]

    @staticmethod
    def of(readings: Mapping[str, Reading]) -> "dict[str, IndicatorReading]":
        return {
            code: IndicatorReading(reading.value, reading.target, reading.met, reading.direction)
            for code, reading in readings.items()
        }


class IndicatorMonth(Shape, frozen=True):
    start: date
    end: date
    indicators: Annotated[Mapping[str, IndicatorReading], about(_BY_NAME)]


class FacilityIndicators(Shape, frozen=True):
    updating: Annotated[bool, about("They lack the latest changes. Ask again in a few seconds.")]
    last_30_days: Annotated[Mapping[str, IndicatorReading], about(_BY_NAME)]
    months: Annotated[Sequence[IndicatorMonth], about("Newest first, from this month so far.")]

    @staticmethod
    def of(indicators: Indicators) -> "FacilityIndicators":
        months = [
            IndicatorMonth(*month.period, IndicatorReading.of(month.readings))
            for month in indicators.months
        ]
        return FacilityIndicators(
            indicators.updating, IndicatorReading.of(indicators.recent), months
        )
