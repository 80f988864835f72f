"""What a calculation gives."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple, TypedDict

from calc.engine.architecture import Assessment
from calc.engine.sil import rrf_of


class Figures(NamedTuple):
    """The mean probability of failure on demand, and dangerous failures per hour."""

    pfd_avg: float
    pfh: float


class Details(TypedDict, total=False):
    """What only one method gives."""

    downtime: float  # pds: unavailability from repair and testing
    p_tif: float  # pds: the chance of a failure that no test reveals
    pfd_interval: list[float]  # simulation: the 95 % confidence interval
    pfh_interval: list[float]
    samples: int
    seed: int


class Outcome(NamedTuple):
    """What one method works out; `calculate` adds all that is the same for every method."""

    total: Figures
    subsystems: dict[str, Figures]
    warnings: list[str]
    details: Details
    caveats: Mapping[str, list[str]] = {}
    """As in `calc.engine.caveats`, but known only to the method."""


@dataclass(frozen=True)
class Result:
    """`sil` is what PFDavg allows, or PFH in high demand; 0 is none.

    `doubts` repeats the caveats among the `warnings`, without their places: the warnings that
    the method's assumptions are strained. They are not the doubts of a SIF's status.
    """

    method: str
    pfd_avg: float
    pfh: float
    sil: int
    demand_mode: str
    warnings: tuple[str, ...]
    subsystems: Mapping[str, Figures]
    assessment: Assessment
    details: Details
    doubts: tuple[str, ...]

    @property
    def rrf(self) -> float | None:
        return rrf_of(self.pfd_avg)

    def as_dict(self) -> dict[str, object]:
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
