"""One input of a SIF varied over a range, while a trial's other changes stay."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from calc import StudyError
from calc.engine.errors import check_number, check_whole
from calc.followup import Functions, Interval, Sif, View

from .advice import beta_of, group_name, some_of
from .trial import Trial, tested_alike, try_out, types_in

# With the usual range, from a sixth of the value to twice it, twelve steps include the value.
USUAL_STEPS, MOST_STEPS = 12, 50
# What each input may be, with its unit. These are the register's own limits.
RANGES = {
    "interval": (0.03, 600.0, "months"),
    "partial_test": (0.03, 600.0, "months"),
    "rate": (0.0, 0.01, "per hour"),
    "beta": (0.0, 1.0, ""),
}


class Input(NamedTuple):
    code: str
    """One of RANGES."""
    keys: tuple[str, ...]
    """What it belongs to: main tags that are tested alike, a type, or a group's place from 1."""
    label: str
    value: float
    most: float
    at: Callable[[float], Trial]
    """The trial with this input at another value."""

    @property
    def unit(self) -> str:
        return RANGES[self.code][2]


class Point(NamedTuple):
    value: float
    view: View


def inputs_of(functions: Functions, sif: Sif, trial: Trial) -> Iterator[Input]:
    """What can be swept, each with its value in the trial."""

    def tested(tags: tuple[str, ...], interval: Interval) -> Trial:
        return replace(trial, intervals={**trial.intervals, **dict.fromkeys(tags, interval)})

    def full(tags: tuple[str, ...], interval: Interval, months: float) -> Trial:
        return tested(tags, interval.every(months))

    def between(tags: tuple[str, ...], interval: Interval, months: float) -> Trial:
        return tested(tags, interval._replace(partial_months=months))

    def rate(name: str, value: float) -> Trial:
        return replace(trial, rates={**trial.rates, name: value})

    def beta(index: int, value: float) -> Trial:
        return replace(trial, betas={**trial.betas, index: value})

    plant = functions.plant
    for alike in tested_alike(plant, sif):
        tags, interval = alike.tags, trial.intervals.get(alike.tags[0], alike.interval)
        label, months = f"test interval of {some_of(tags)}", interval.test_months
        at = partial(full, tags, interval)
        yield Input("interval", tags, f"Full {label}", months, RANGES["interval"][1], at)
        if interval.partial_months:
            at = partial(between, tags, interval)
            yield Input(
                "partial_test", tags, f"Partial {label}", interval.partial_months, months, at
            )
    for name in types_in(plant, sif):
        value = trial.rates.get(name, functions.planned.rates[name])
        yield Input(
            "rate", (name,), f"λDU of {name}", value, RANGES["rate"][1], partial(rate, name)
        )
    outcome = try_out(functions, sif, trial)
    for index, group in enumerate(outcome.sif.groups):
        if (share := beta_of(outcome.calculator.plant, group)) is not None:
            label = f"β of {group_name(sif, index).lower()}"
            yield Input("beta", (str(index + 1),), label, share, 1.0, partial(beta, index))


def sweep(
    functions: Functions,
    sif: Sif,
    swept: Input,
    start: float | None = None,
    end: float | None = None,
    steps: int = USUAL_STEPS,
) -> list[Point]:
    """The SIF's figures at equal steps. A range that is not given lies around the input's value."""
    least = RANGES[swept.code][0]
    end = min(2 * swept.value, swept.most) if end is None else end
    start = max(end / USUAL_STEPS, least) if start is None else start
    check_number("end", end, least, swept.most)
    check_number("start", start, least, swept.most)
    check_whole("steps", steps, 2, MOST_STEPS)
    if end <= start:
        raise StudyError("end", f"must be above the start, which is {start:g}")
    values = (float(f"{value:.6g}") for value in np.linspace(start, end, steps))
    return [Point(value, try_out(functions, sif, swept.at(value)).view) for value in values]
