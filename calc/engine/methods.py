"""One way in to every method."""

from collections.abc import Sequence
from itertools import repeat

from calc.engine import exact, formulas, markov, simulation
from calc.engine.architecture import assess_sil
from calc.engine.caveats import Caveats, caveats_about
from calc.engine.errors import StudyError, check_choice
from calc.engine.inputs import FORMULAS, review, sentences
from calc.engine.many_rates import figures_by_markov
from calc.engine.model import Study
from calc.engine.result import Outcome, Result
from calc.engine.sil import sil_of
from calc.engine.terms import Number, Rates

METHODS = (*FORMULAS, "exact", "markov", "simulation")


def calculate(
    study: Study, method: str = "pds", *, samples: int | None = None, seed: int | None = None
) -> Result:
    """PFDavg, PFH and SIL of a study. `samples` and `seed` (default 0) are for `simulation`."""
    check_choice("method", method, METHODS)
    warnings = review(study, method)
    return _result(study, method, warnings, _solve(study, method, samples, seed))


def _solve(study: Study, method: str, samples: int | None, seed: int | None) -> Outcome:
    if method == "simulation":
        return simulation.solve(study, samples, 0 if seed is None else seed)
    if samples is not None or seed is not None:
        raise StudyError("seed" if samples is None else "samples", "is only for simulation")
    if method == "exact":
        return exact.solve(study)
    return markov.solve(study) if method == "markov" else formulas.solve(study, method)


def outcomes_of(studies: Sequence[Study], method: str) -> list[Outcome]:
    """The figures and all the caveats, without the checks of the hardware that a `Result` has."""
    check_choice("method", method, METHODS)
    for study in studies:
        review(study, method)
    if method == "exact" and len(studies) > 1:
        outcomes = exact.solve_many(studies)
    else:
        outcomes = [_solve(study, method, None, None) for study in studies]
    return [
        outcome._replace(caveats=_caveats(study, method, outcome))
        for study, outcome in zip(studies, outcomes, strict=True)
    ]


def calculate_exact_many(studies: Sequence[Study]) -> list[Result]:
    """The same as `exact` on each in turn, and faster. An error's place starts with `[index]`."""
    warnings = []
    for index, study in enumerate(studies):
        try:
            warnings.append(review(study, "exact"))
        except StudyError as error:
            raise error.within(f"[{index}]") from None
    return list(map(_result, studies, repeat("exact"), warnings, exact.solve_many(studies)))


def _caveats(study: Study, method: str, outcome: Outcome) -> Caveats:
    return {**caveats_about(study, method), **outcome.caveats}


def _result(study: Study, method: str, warnings: list[str], outcome: Outcome) -> Result:
    pfd_avg, pfh = outcome.total
    sil = sil_of(pfh if study.demand_mode == "high" else pfd_avg, study.demand_mode)
    caveats = _caveats(study, method, outcome)
    return Result(
        method=method,
        pfd_avg=pfd_avg,
        pfh=pfh,
        sil=sil,
        demand_mode=study.demand_mode,
        warnings=(*warnings, *outcome.warnings, *sentences(study, caveats)),
        subsystems=outcome.subsystems,
        assessment=assess_sil(study, sil),
        details=outcome.details,
        doubts=tuple(caveats),
    )


def compare(
    study: Study, *, samples: int | None = None, seed: int | None = None
) -> dict[str, Result | StudyError]:
    """Every method's result, or its reason for refusing."""
    simulation.check_options(samples, seed)
    outcomes: dict[str, Result | StudyError] = {}
    for method in METHODS:
        options = {"samples": samples, "seed": seed} if method == "simulation" else {}
        try:
            outcomes[method] = calculate(study, method, **options)
        except StudyError as refusal:
            outcomes[method] = refusal
    return outcomes


def figures_for_rates(study: Study, method: str, rates: Rates) -> tuple[Number, Number]:
    """PFDavg and PFH for many sets of rates at once: `rates` maps names to arrays of λDU."""
    check_choice("method", method, (*FORMULAS, "exact", "markov"))
    review(study, method)
    for name in rates:
        if name not in study.elements:
            raise StudyError(f"rates.{name}", "is not an element of the study")
    if method == "exact":
        return exact.figures_for_rates(study, rates)
    if method == "markov":
        return figures_by_markov(study, rates)
    return formulas.figures_for_rates(study, method, rates)
