"""A revision's effect as it is stored, and how two checks of it differ."""

import hashlib
from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any

import msgspec
from msgspec.structs import replace

from calc.engine.inputs import listed
from calc.followup.comparison import Verdict
from sisapp.core import formats
from sisapp.core.shapes import Shape, from_json, to_json
from sisapp.register.models import Schedule
from sisapp.register.shapes import Correction, EntryEdit, in_words, subject_of

BADGES: dict[Verdict, tuple[str, str]] = {
    "breaks": ("bad", "Goes past its limit"),
    "worsens": ("bad", "Further past its limit"),
    "unknown": ("bad", "Cannot be calculated"),
    "weakens": ("bad", "Fails a check of its design"),
    "relaxed": ("warn", "Gets an easier target"),
    "retired": ("warn", "No longer followed up"),
    "misses": ("warn", "Still past its limit"),
    "regains": ("good", "Back within its limit"),
    "meets": ("muted", "Within its limit"),  # Not green: it may be in doubt, or unable to act.
}
PAST_LIMIT = ("breaks", "worsens", "unknown")
HELD = "held"  # The code of a caution about tags that sisapp would not lengthen.
# sisapp's choice. Rates drift a little with every day of service, and a figure that has moved by
# less than this share is no reason to make the approver read the effect again.
DRIFT = 0.02


def words(schedule: Sequence[float | None]) -> str:
    months, partial, coverage = schedule
    also = (
        f", partial test every {formats.months(partial)} (coverage {coverage:g})" if partial else ""
    )
    return formats.months(months) + also


class Rescheduling(Shape, frozen=True):
    """Tags of one type that go from one schedule to another."""

    type: str
    before: Schedule
    after: Schedule
    tags: list[str]

    @property
    def sides(self) -> tuple[str, str]:
        return words(self.before), words(self.after)


class SifEffect(Shape, frozen=True):
    sif: str
    name: str
    measure: str
    limit: float | None
    before: float | None
    after: float | None
    verdict: Verdict
    limit_before: float | None = None
    """Only if the revision changes the limit."""
    off_target: bool = False
    """Whether it misses its limit or a check today. Only revisions of the register note this."""

    @property
    def badge(self) -> tuple[str, str]:
        return BADGES[self.verdict]

    @property
    def outcome(self) -> str:
        value, limit = formats.scientific(self.after, self.limit), formats.scientific(self.limit)
        return f"{value} against {limit} ({self.badge[1].lower()})"


class Caution(Shape, frozen=True):
    """Something for the approver to weigh. `code` and `about` say which; `text` is for people."""

    code: str
    about: list[str]
    text: str

    def __str__(self) -> str:
        return self.text

    def repeats(self, earlier: "Caution") -> bool:
        if not earlier.code:  # Release 1.0.0 stored only the text, and said "Reports".
            return earlier.text.replace("Reports on", "Failure reports on") == self.text
        return (earlier.code, earlier.about) == (self.code, self.about)


class Effect(Shape, frozen=True):
    """What a revision does to the plant, judged with the data of one moment."""

    changes: list[Rescheduling]
    lengthens: bool
    sifs: list[SifEffect]
    """Gravest first."""
    du_failures: dict[str, int]
    """By type."""
    cautions: list[Caution]
    counts_revisions: list[str]
    """The approved revisions, not yet in force, that the figures allow for."""
    as_of: date
    data_revision: int
    """The facility's data version."""
    edits: list[EntryEdit] = []
    """What it changes in the register, besides the schedules in `changes`."""
    corrections: list[Correction] = []
    """Recent edits, outside any revision, of what its SIFs are calculated from. Newest first."""
    problems: list[str] = []
    """Why the register would not take it now. The rest is then from the last check that passed."""

    @staticmethod
    def read(stored: Mapping[str, Any]) -> "Effect":
        cautions = [
            {"code": "", "about": [], "text": caution} if isinstance(caution, str) else caution
            for caution in stored["cautions"]
        ]
        return from_json({**stored, "cautions": cautions}, Effect)

    @property
    def id(self) -> str:
        """Equal for two checks that found the same, whatever their day and wording."""
        unworded = [replace(caution, text="") for caution in self.cautions]
        gist = replace(self, cautions=unworded, as_of=date.min, data_revision=0, corrections=[])
        # Read back first, so that 6 months and 6.0 months give the same id.
        content = msgspec.json.encode(from_json(to_json(gist), Effect), order="sorted")
        return hashlib.sha256(content).hexdigest()[:16]

    @property
    def past_limit(self) -> list[str]:
        """The SIFs that it takes past their limit, or further past."""
        return [row.sif for row in self.sifs if row.verdict in PAST_LIMIT]

    @property
    def to_justify(self) -> list[str]:
        """What author and approver must each defend in writing. Each completes "that …"."""
        weakened = [row.sif for row in self.sifs if row.verdict == "weakens"]
        let_off = [r.sif for r in self.sifs if r.off_target and r.verdict in ("relaxed", "retired")]
        held = sorted({tag for c in self.cautions if c.code == HELD for tag in c.about[1:]})
        findings = (
            (self.past_limit, "{} would not meet the limit"),
            (weakened, "{} would lose a tag or fail a check of the design"),
            (let_off, "{}, now off target, would get an easier target or be retired"),
            (held, "{} would be tested less, against what the records say"),
        )
        return [text.format(listed(names)) for names, text in findings if names]

    @property
    def retypes(self) -> bool:
        """Whether it corrects a tag's type, which moves all the tag's service to that type."""
        edits = (edit for edit in self.edits if edit.resource == "tags" and edit.before)
        return any({"type", "first_type"} & edit.after.keys() for edit in edits)

    @property
    def lines(self) -> list[str]:
        """Everything that it changes, in words."""
        schedules = (
            f"{change.type} ({len(change.tags):,}): {' to '.join(change.sides)}."
            for change in self.changes
        )
        return [*schedules, *(f"{in_words(edit)}." for edit in self.edits)]


def differences(old: Effect, new: Effect) -> list[str]:
    """How the data have moved between two checks, where that could change a decision."""
    lines = [
        f"{name}: {count} DU failures, where there were {old.du_failures[name]}."
        for name, count in new.du_failures.items()
        if old.du_failures.get(name, count) != count
    ]
    if old.changes != new.changes:
        lines.append("The type or the interval in force of some of its tags has changed.")
    was_edit = {(edit.resource, edit.key): edit for edit in old.edits}
    is_edit = {(edit.resource, edit.key): edit for edit in new.edits}
    lines += [
        f"{subject_of(edit)} has been edited, so the revision now makes another change."
        for place, edit in (was_edit | is_edit).items()
        if was_edit.get(place) != is_edit.get(place)
    ]
    earlier = {row.sif: row for row in old.sifs}
    for row in new.sifs:
        if not (was := earlier.pop(row.sif, None)):
            lines.append(f"{row.sif} is now affected too.")
        elif (was.verdict, was.limit) != (row.verdict, row.limit) or _drifted(was.after, row.after):
            lines.append(f"{row.sif}: {row.outcome}; it was {was.outcome}.")
    lines += [f"{number} is no longer affected." for number in earlier]
    return lines + [c.text for c in new.cautions if not any(map(c.repeats, old.cautions))]


def _drifted(old: float | None, new: float | None) -> bool:
    return abs((new or 0) - (old or 0)) > DRIFT * (old or 0)
