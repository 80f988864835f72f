"""What is said of one SIF: its three views, the SIL achieved, confidence and the PFD today."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from calc.engine.architecture import Assessment

from .calculator import View
from .confidence import Confidence
from .doubts import Doubt
from .impairment import VoteLeft
from .operated import Late
from .plant import Sif

VIEWS = ("design", "current", "proposed")
STATES = ("error", "missed", "limited", "incomplete", "impaired", "unverified", "no_target", "met")
"""Worst first. Only ``met`` is fine."""


class Achieved(NamedTuple):
    """The SIL that the figure, architecture, systematic capability and response time allow."""

    sil: int = 0
    limited_by: tuple[str, ...] = ()
    failed: tuple[str, ...] = ()
    """The checks, besides the figure, that fall short of the target."""
    not_assessed: tuple[str, ...] = ()
    spurious_trip_rate: float | None = None
    """Per hour. It limits no SIL, but the engine finds it with the checks."""


def achieved_by(sif: Sif, checked: Assessment) -> Achieved:
    """Hold the engine's checks against a SIF's target."""
    needed = sif.sil_target or 1
    failed = tuple([c.name for c in checked.checks[1:] if c.sil is not None and c.sil < needed])
    return Achieved(
        checked.sil_achieved,
        checked.limited_by,
        failed,
        checked.not_assessed,
        checked.spurious_trip_rate,
    )


@dataclass(frozen=True)
class SifStatus:
    sif: Sif
    design: View
    current: View
    proposed: View
    achieved: Achieved = field(default_factory=Achieved)
    confidence: Confidence | None = None
    pfd_today: float | None = None
    absent: tuple[str, ...] = ()
    """Its tags, or their parents, that are removed, or not yet installed, on the day."""
    down: tuple[str, ...] = ()
    """Its tags, or their auxiliaries, that are bypassed or await repair."""
    warnings: tuple[str, ...] = ()
    budget: Mapping[str, Mapping[str, float]] = field(default_factory=dict)
    """By view and then by subsystem: the PFDavg, or PFH, of that subsystem alone."""
    evidence: str = "assumed"
    """One of `operated.EVIDENCE`. With ``assumed``, a met SIF is met only on paper."""
    without_record: tuple[str, ...] = ()
    """Its tags for which a kind of test has fallen due, and no such test is on record."""
    late: tuple[Late, ...] = ()
    """Its tags, or their parents, that the current view takes at longer intervals than planned."""
    on_time: View | None = None
    """For a SIF with late tags: its figures with the rates in use and the planned intervals."""
    defeated: bool = False
    """Its bypassed and unrepaired tags stop it from acting today."""
    votes_left: tuple[VoteLeft, ...] = ()
    share_defeated: float = 0.0
    """Of the last 365 days."""
    doubts: tuple[Doubt, ...] = ()
    """The open ones."""
    settled_doubts: tuple[Doubt, ...] = ()
    disputed: bool = False
    """It is demanded too often, or was unable to act for longer than its limit allows."""

    @property
    def met_on_paper(self) -> bool:
        return self.evidence == "assumed" and self.state == "met"

    @property
    def state(self) -> str:
        """One of STATES. A view's ``met`` speaks of the PFD or PFH alone; this, of everything."""
        if self.current.error:
            return "error"
        if self.sif.limit is not None and not self.current.met:
            return "missed"
        if self.achieved.failed:
            return "limited"
        if self.absent:
            return "incomplete"
        if self.defeated:
            return "impaired"
        if self.doubts:
            return "unverified"
        return "met" if self.current.met else "no_target"
