"""Where a saved study and the plant have moved apart. Worked out on reading, so never stale."""

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

from django.utils import timezone

from calc.followup.rates import CLEARLY_ABOVE_CHANCE, chance_of_at_least
from sisapp.core.formats import number, percent, plain
from sisapp.studies.saved.kinds import STUDY_KINDS

if TYPE_CHECKING:
    from sisapp.studies.models import SavedStudy

CODES = ("study_changed", "target_changed", "source_withdrawn", "demand_rate")


class Finding(NamedTuple):
    code: str
    message: str


def findings_of(study: "SavedStudy") -> Iterator[Finding]:
    if study.is_source:
        yield from _target_findings(study)
    if study.withdrawn:
        return
    sets_tags = STUDY_KINDS[study.kind].sets == "tags"
    if sets_tags and study.applied and study.applied != study.result["sets"]:
        yield Finding("study_changed", "The study has changed since it was applied to its tags.")
    if study.kind == "lopa" and study.sif:
        yield from _demand_findings(study.sif, study.result["demands_per_year"])


def _target(values: Mapping[str, Any]) -> str:
    pfd = values["pfd_target"]
    return f"SIL {values['sil_target']}" + (f", PFD below {plain(pfd)}" if pfd else "")


def _target_findings(study: "SavedStudy") -> Iterator[Finding]:
    held, asked = _target(vars(study.sif)), study.result.get("sets")
    applied = _target(study.applied)
    if study.withdrawn:
        yield Finding("source_withdrawn", f"{study.sif} has its target from a withdrawn study.")
    elif asked and _target(asked) == held:
        return
    if not asked or _target(asked) != applied:
        message = f"The study has changed since it set the target. It now gives: {study.summary}."
        yield Finding("study_changed", f"{message} {study.sif} has {held}.")
    if held != applied:
        message = f"The target of {study.sif} was changed to {held} after the study set {applied}."
        yield Finding("target_changed", message)


def _demand_findings(sif: Any, assumed_per_year: float) -> Iterator[Finding]:
    """Time runs as on the demands page: from the SIF's newest tag, or its first record."""
    records = [each for each in sif.demands.all() if not each.voided]
    if not (count := sum(each.kind == "demand" for each in records)):
        return
    first = min(each.date for each in records)
    start = min(first, max((tag.installed for tag in sif.tags.all()), default=first))
    years = ((timezone.localdate() - start).days + 1) / 365
    if (chance := chance_of_at_least(count, assumed_per_year * years)) < CLEARLY_ABOVE_CHANCE:
        yield Finding(
            "demand_rate",
            f"The demand log contradicts this LOPA. It assumes {number(assumed_per_year)} demands "
            f"a year, but {sif} has had {count} since {start}. The chance of so many is "
            f"{percent(chance)}.",
        )
