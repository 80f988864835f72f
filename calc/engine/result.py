"""What a calculation gives."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from calc.engine.architecture import Assessment
from calc.engine.sil import rrf_of


class Figures(NamedTuple):
    """The mean probability of failure on demand, and dangerous failures per hour."""

    pfd_avg: float
    pfh: float


class Outcome(NamedTuple):
    """What one method works out; `calculate` adds all that is the same for every method."""

    total: Figures
    subsystems: dict[str, Figures]
    warnings: list[str]
    details: dict[str, Any]
    doubts: Mapping[str, list[str]] = {}
    """As in `calc.engine.doubts`, but known only to the method."""


@dataclass(frozen=True)
class Result:
    """`sil` is what PFDavg allows, or PFH in high demand; 0 is none.

    `details` holds what only one method gives: `downtime` and `p_tif` for pds;
    `pfd_interval`, `pfh_interval`, `samples` and `seed` for simulation.
    `doubts` repeats, without their places, the warnings about the method's assumptions.
    """

    method: str
    pfd_avg: float
    pfh: float
    sil: int
    demand_mode: str
    warnings: tuple[str, ...]
    subsystems: Mapping[str, Figures]
    assessment: Assessment
    details: Mapping[str, Any]
    doubts: tuple[str, ...]

    @property
    def rrf(self) -> float | None:
        return rrf_of(self.pfd_avg)

    def as_dict(self) -> dict[str, Any]:
        return {
            "method": self.method,
            "pfd_avg": self.pfd_avg,
            "pfh": self.pfh,
            "rrf": self.rrf,
            "sil": self.sil,
            "demand_mode": self.demand_mode,
            "warnings": list(self.warnings),
            "subsystems": {
                name: {"pfd_avg": pfd_avg, "pfh": pfh}
                for name, (pfd_avg, pfh) in self.subsystems.items()
            },
            **self.assessment.as_dict(),
            **self.details,
        }
