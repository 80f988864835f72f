"""Test coverage from an FMEA."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from calc.engine.errors import StudyError, check_number
from calc.studies.decimals import typed


@dataclass(frozen=True)
class Mode:
    """A dangerous undetected failure mode. Rates may be in any unit that all modes share."""

    name: str
    rate: float
    partial_coverage: float
    full_coverage: float


def _mean(weighted: Sequence[tuple[float, float]], place: str, what: str) -> Fraction:
    total = sum(typed(weight) for weight, _ in weighted)
    if not total:
        raise StudyError(place, f"at least one {what} must be above zero")
    return sum((typed(weight) * typed(value) for weight, value in weighted), Fraction(0)) / total


def checklist_reliability(answers: Sequence[tuple[float, bool]]) -> Fraction:
    """From (weight, met) pairs: a point that is met counts 1, and one that is not counts 0.5.

    The weighted mean is the reliability of the partial test: the chance that the test reveals a
    failure that it could reveal in principle. The scoring is not taken from a standard.
    """
    for index, (weight, _) in enumerate(answers):
        check_number(f"checklist.{index}.weight", weight, 0, 1e6)
    return _mean([(weight, 1 if met else 0.5) for weight, met in answers], "checklist", "weight")


def coverages(modes: Sequence[Mode], reliability: Fraction | int = 1) -> tuple[Fraction, Fraction]:
    """Σ rate·coverage / Σ rate for the partial test, times its reliability, and the full test."""
    check_number("partial_test_reliability", reliability, 0.5, 1)
    for index, mode in enumerate(modes):
        check_number(f"modes.{index}.rate", mode.rate, 0, 1e9)
        check_number(f"modes.{index}.full_coverage", mode.full_coverage, 0, 1)
        check_number(f"modes.{index}.partial_coverage", mode.partial_coverage, 0, 1)
        if mode.partial_coverage > mode.full_coverage:
            reason = "cannot be above the full test's coverage"
            raise StudyError(f"modes.{index}.partial_coverage", reason)
    partial = _mean([(mode.rate, mode.partial_coverage) for mode in modes], "modes", "rate")
    full = _mean([(mode.rate, mode.full_coverage) for mode in modes], "modes", "rate")
    return partial * reliability, full
