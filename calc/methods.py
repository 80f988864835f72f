"""One way in to every method."""

from calc import exact, formulas
from calc.architecture import assess_sil
from calc.errors import StudyError, check_choice
from calc.inputs import FORMULAS, review
from calc.model import Study
from calc.result import Result
from calc.sil import sil_of
from calc.terms import Number, Rates

METHODS = (*FORMULAS, "exact")


def calculate(study: Study, method: str = "pds") -> Result:
    """PFDavg, PFH and SIL of a study."""
    check_choice("method", method, METHODS)
    warnings = review(study, method)
    outcome = exact.solve(study) if method == "exact" else formulas.solve(study, method)
    pfd_avg, pfh = outcome.total
    sil = sil_of(pfh if study.demand_mode == "high" else pfd_avg, study.demand_mode)
    return Result(
        method=method,
        pfd_avg=pfd_avg,
        pfh=pfh,
        sil=sil,
        demand_mode=study.demand_mode,
        warnings=(*warnings, *outcome.warnings),
        subsystems=outcome.subsystems,
        assessment=assess_sil(study, sil),
        details=outcome.details,
    )


def figures_for_rates(study: Study, method: str, rates: Rates) -> tuple[Number, Number]:
    """PFDavg and PFH for many sets of rates at once: `rates` maps names to arrays of λDU."""
    review(study, method)
    for name in rates:
        if name not in study.elements:
            raise StudyError(f"rates.{name}", "is not an element of the study")
    if method == "exact":
        return exact.figures_for_rates(study, rates)
    return formulas.figures_for_rates(study, method, rates)
