"""Where a saved study and the plant have moved apart. Worked out on reading, so never stale."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from calc.engine.inputs import listed
from sisapp.core.formats import plain
from sisapp.register.models import Sif, Tag
from sisapp.studies.saved import Values

CODES = ("study_changed", "target_changed", "source_withdrawn", "demand_rate", "not_tolerable")


class Finding(NamedTuple):
    code: str
    message: str


class Target(NamedTuple):
    sil: int
    pfd: float | None

    @classmethod
    def of(cls, sets: Values) -> "Target":
        return cls(sets["sil_target"], sets["pfd_target"])

    def __str__(self) -> str:
        return f"SIL {self.sil}" + (f", PFD below {plain(self.pfd)}" if self.pfd else "")


def target_findings(
    sif: Sif, *, applied: Target, asked: Target | None, summary: str, withdrawn: bool
) -> Iterator[Finding]:
    """For the study that is the source of a SIF's target: it set `applied`, and now has `asked`."""
    held = Target(sif.sil_target, sif.pfd_target)
    if withdrawn:
        yield Finding("source_withdrawn", f"{sif} has its target from a withdrawn study.")
    elif asked == held:
        return
    if asked != applied:
        message = f"The study has changed since it set the target. It now gives: {summary}."
        yield Finding("study_changed", f"{message} {sif} has {held}.")
    if held != applied:
        message = f"The target of {sif} was changed to {held} after the study set {applied}."
        yield Finding("target_changed", message)


def coverage_findings(tags: Iterable[Tag], *, applied: Values, asked: Values) -> Iterator[Finding]:
    """For a study that was applied to its tags, or offered to them in a revision.

    The tags themselves are compared, since a revision may be rejected and a tag edited or added.
    """
    differing = [
        tag.tag
        for tag in tags
        if tag.test_coverage != asked["test_coverage"]
        or tag.schedule().partial_test_coverage not in (None, asked["partial_test_coverage"])
    ]
    if not differing:
        return
    message = f"These tags do not have the study's coverage: {listed(differing)}."
    if asked == applied:
        yield Finding("target_changed", message)
    else:
        yield Finding("study_changed", f"The study has changed since it was applied. {message}")
