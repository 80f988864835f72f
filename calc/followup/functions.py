"""A plant's SIFs in the design, current and proposed views, and under any change."""

from collections.abc import Mapping, Sequence
from copy import copy
from functools import cached_property

from calc import Result, Study, calculate

from .budgets import Budget, budgets
from .calculator import Calculator, Scenario, View
from .doubts import Doubter
from .holds import holds_of
from .judging import Judge
from .operated import full_gaps, late_tags
from .plant import Plant, Sif
from .rates import Estimate
from .verdict import SifStatus


class Functions:
    """A plant's SIFs, given what its populations' experience says.

    The plant needs to hold only the SIFs of interest, their tags, and those tags' parents and
    auxiliaries.
    """

    def __init__(
        self,
        plant: Plant,
        estimates: Mapping[str, Estimate],
        proposed_months: Mapping[str, float],
        calculator: Calculator | None = None,
    ) -> None:
        self.plant, self.estimates = plant, estimates
        self.calculator = calculator or Calculator(plant)
        self.gaps = full_gaps(plant)
        self.late = late_tags(plant, self.gaps)
        self.design = Scenario(design=True)
        self.planned = Scenario({name: e.lambda_in_use for name, e in estimates.items()})
        """The rates in use with the intervals in force, as if every test were done on time."""
        operated = {name: late.operated for name, late in self.late.items()}
        self.current = Scenario(self.planned.rates, operated, late=self.late)
        self.propose(proposed_months)

    def propose(self, months_by_tag: Mapping[str, float]) -> None:
        """Set the full-test intervals of the proposed view."""
        changes = {
            name: interval.every(months)
            for name, months in months_by_tag.items()
            if name in self.plant.tags
            and (interval := self.plant.tags[name].interval)
            and months != interval.test_months
        }
        self.proposed = self.planned.changed(intervals=changes)

    def under(self, scenario: Scenario) -> "Functions":
        """The same SIFs with another scenario as their current and proposed views."""
        other = copy(self)
        for depends_on_current in "doubter", "holds":
            vars(other).pop(depends_on_current, None)
        other.current = other.proposed = scenario
        return other

    @cached_property
    def doubter(self) -> Doubter:
        return Doubter(self.calculator, self.estimates, self.current)

    @cached_property
    def holds(self) -> dict[str, tuple[str, ...]]:
        """By main tag, why it must not be lengthened. The plant must hold all the tag's SIFs."""
        views = self.calculator.evaluate_all(self.plant.sifs, self.current)
        return holds_of(self.plant, self.late, self.doubter, views)

    def scenario(self, view: str) -> Scenario:
        return {"design": self.design, "current": self.current, "proposed": self.proposed}[view]

    def evaluate(self, sif: Sif, scenario: Scenario | None = None) -> View:
        """For a change, pass such as ``functions.planned.changed(intervals={tag: interval})``."""
        return self.calculator.evaluate(sif, scenario or self.current)

    def study(self, sif: Sif, view: str = "current") -> Study:
        return self.calculator.study(sif, self.scenario(view))

    def result(self, sif: Sif, view: str = "current") -> Result:
        """The engine's whole result, with its warnings and every check's note. May raise."""
        method = self.calculator.method(sif)
        return calculate(self.study(sif, view), method)

    def budgets(self, sif: Sif, view: str = "current") -> list[Budget]:
        return budgets(self.calculator, sif, self.scenario(view))

    def statuses(self, sifs: Sequence[Sif] | None = None) -> dict[str, SifStatus]:
        """By number; of all the plant's SIFs unless some are given."""
        return Judge(self).statuses(self.plant.sifs if sifs is None else sifs)
