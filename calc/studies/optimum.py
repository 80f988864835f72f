"""The test interval past which more testing does harm, or costs more than it saves.

An element is unavailable for the share U(τ) = λτ/2 + ρ/τ of the time, where τ is its test interval,
λ its rate of DU failures and ρ the downtime that each test causes. Both optimum intervals follow
from setting a derivative by τ to zero. The formula holds while λτ is small.
"""

from dataclasses import dataclass
from math import sqrt

from calc.engine.errors import StudyError, check_number
from calc.followup.plant import YEAR_HOURS


@dataclass(frozen=True)
class Testing:
    """One element. `damage_chance` is the chance that a test causes a failure."""

    lambda_du: float
    test_duration_hours: float
    mrt_hours: float = 0.0
    damage_chance: float = 0.0
    test_cost: float = 0.0
    repair_cost: float = 0.0
    hazard_cost: float = 0.0
    demands_per_year: float = 0.0

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            check_number(name, value, 0, 1 if name == "damage_chance" else 1e15)
        check_number("lambda_du", self.lambda_du, 1e-12, 1)
        if self.downtime_hours < 1e-6:
            reason = "must be above zero: a test without downtime is never too frequent"
            raise StudyError("test_duration_hours", reason)
        if self.test_cost or self.repair_cost or self.hazard_cost:
            for name in ("hazard_cost", "demands_per_year"):
                if getattr(self, name) < 1e-12:
                    raise StudyError(name, "is needed to weigh the costs")

    @property
    def downtime_hours(self) -> float:
        """ρ = test duration + MRT · the chance that the test causes a failure."""
        return self.test_duration_hours + self.mrt_hours * self.damage_chance

    def unavailability(self, test_hours: float) -> float:
        """U(τ) = λτ/2 + ρ/τ."""
        return min(self.lambda_du * test_hours / 2 + self.downtime_hours / test_hours, 1.0)

    @property
    def best_hours(self) -> float:
        """τ = √(2ρ/λ)."""
        return sqrt(2 * self.downtime_hours / self.lambda_du)

    @property
    def _cost_of_a_test(self) -> float:
        return self.test_cost + self.damage_chance * self.repair_cost

    def yearly_cost(self, test_hours: float) -> float:
        """Tests, repairs, and hazard cost · U(τ) · demand rate."""
        work = YEAR_HOURS * (self._cost_of_a_test / test_hours + self.repair_cost * self.lambda_du)
        return work + self.hazard_cost * self.demands_per_year * self.unavailability(test_hours)

    @property
    def cheapest_hours(self) -> float | None:
        """τ = √(2(ρ + 8760·cost of a test / (hazard cost · demand rate))/λ). None without costs."""
        if not (exposure := self.hazard_cost * self.demands_per_year):
            return None
        worth_hours = YEAR_HOURS * self._cost_of_a_test / exposure
        return sqrt(2 * (self.downtime_hours + worth_hours) / self.lambda_du)
