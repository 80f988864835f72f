"""The two formula methods on a whole study: its groups added up, or written out."""

from dataclasses import dataclass
from types import ModuleType

import numpy as np

from calc.engine import iec61508, pds
from calc.engine.errors import check_choice
from calc.engine.groups import Group, groups_of
from calc.engine.inputs import FORMULAS
from calc.engine.model import Study
from calc.engine.result import Details, Figures, Outcome
from calc.engine.terms import Number, Rates, Term, capped
from calc.engine.words import figure_in_words


def _formulas(method: str) -> ModuleType:
    check_choice("method", method, FORMULAS)
    return pds if method == "pds" else iec61508


def solve(study: Study, method: str) -> Outcome:
    formulas = _formulas(method)
    groups = groups_of(study, method)
    pfd = dict.fromkeys(study.subsystems, 0.0)
    pfh = dict.fromkeys(study.subsystems, 0.0)
    warnings = []
    for group in groups:
        independent, common, frequency = formulas.parts(study, group, {})
        pfd[group.subsystem] += independent + common
        pfh[group.subsystem] += capped(frequency, float(len(group.names)))
    total = sum(pfd.values())
    if not total <= 1:
        warnings.append("The formulas give a PFD above 1, shown as 1. Use the exact method.")
    details: Details = {}
    caveats = iec61508.caveats(study, groups) if method == "iec61508" else {}
    if method == "pds":
        details["downtime"] = capped(sum(pds.downtime(study, group) for group in groups))
        details["p_tif"] = capped(sum(pds.test_independent(study, group) for group in groups))
        used = [study.elements[name] for name in study.uses]
        if details["downtime"]:
            warnings.append(
                "The PDS method leaves detected failures, repair time and test time out of the "
                f"PFD. They would add {figure_in_words(details['downtime'])}."
            )
        if any(element.p_tif for element in used):
            warnings.append(
                "The PDS method leaves test-independent failures out of the PFD. They would add "
                f"{figure_in_words(details['p_tif'])}."
            )
    subsystems = {name: Figures(capped(pfd[name]), pfh[name]) for name in pfd}
    whole = Figures(capped(total), sum(pfh.values()))
    return Outcome(whole, subsystems, warnings, details, caveats)


def _group_figures(study: Study, group: Group, method: str, rates: Rates) -> tuple[Number, Number]:
    """PFDavg and PFH of one group, with `rates` (floats or arrays) in place of elements' λDU."""
    with np.errstate(over="ignore", invalid="ignore"):
        independent, common, pfh = _formulas(method).parts(study, group, rates)
    return np.fmin(independent + common, 1.0), np.fmin(pfh, len(group.names))


def figures_for_rates(study: Study, method: str, rates: Rates) -> tuple[Number, Number]:
    by_group = [_group_figures(study, group, method, rates) for group in groups_of(study, method)]
    return np.fmin(sum(pfd for pfd, _ in by_group), 1.0), sum(pfh for _, pfh in by_group)


@dataclass(frozen=True)
class WrittenGroup:
    """One group's hand calculation.

    `elements` has each element's PFD on its own. `terms` has the independent and common cause
    parts of a redundant group, and is empty for a single element.
    """

    group: Group
    pfd_avg: float
    pfh: float
    elements: tuple[Term, ...]
    terms: tuple[Term, ...]


def written_out(study: Study, method: str = "pds") -> list[WrittenGroup]:
    """The calculation with its numbers put in, group by group, for a page or report to print."""
    formulas = _formulas(method)
    written = []
    for group in groups_of(study, method):
        pfd, pfh = map(float, _group_figures(study, group, method, {}))
        elements = tuple(formulas.element_term(study, name) for name in group.names)
        terms = formulas.group_terms(study, group) if group.vote else ()
        written.append(WrittenGroup(group, pfd, pfh, elements, terms))
    return written
