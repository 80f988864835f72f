"""A plant's SIFs before and after a change.

Each side is a plant with its own rates and intervals, so the two may differ in anything: intervals,
rates, structure, targets, and which SIFs exist. SIFs are paired by their numbers.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal, NamedTuple, get_args

from .calculator import Scenario, View
from .functions import Functions
from .plant import Interval, Plant, Sif
from .populations import estimates_of
from .verdict import SifStatus

Verdict = Literal[
    "breaks", "worsens", "unknown", "weakens", "relaxed", "retired", "misses", "regains", "meets"
]
VERDICTS: tuple[Verdict, ...] = get_args(Verdict)
"""Gravest first. `Comparison.verdict` explains them."""
# Two figures closer than this share differ only by rounding in floating point.
_ROUNDING = 1e-9


@dataclass(frozen=True)
class Side:
    """A plant with the rates and intervals to judge it by."""

    functions: Functions
    scenario: Scenario | None = None
    """None for the current view."""
    known: Mapping[str, View] = field(default_factory=dict)
    """Figures that are calculated already, by SIF number."""

    @classmethod
    def of(cls, plant: Plant) -> "Side":
        """A whole plant, with the rates that its own records give."""
        return cls(Functions(plant, estimates_of(plant), {}))

    def tested(self, intervals: Mapping[str, Interval]) -> "Side":
        """The same plant with other intervals for some main tags."""
        scenario = self.scenario or self.functions.current
        return Side(self.functions, scenario.changed(intervals=intervals))

    @cached_property
    def sifs(self) -> dict[str, Sif]:
        return {sif.number: sif for sif in self.functions.plant.sifs}

    def using(self, main_tags: Iterable[str]) -> list[str]:
        """The SIFs that hold one of the tags or an auxiliary of one, in the plant's order."""
        places = {place for name in main_tags for place in self._places.get(name, ())}
        return [self.functions.plant.sifs[place].number for place in sorted(places)]

    def views(self, numbers: Sequence[str]) -> dict[str, View]:
        """By number, for those of the SIFs that this side has."""
        functions = self.functions
        sifs = [self.sifs[n] for n in numbers if n in self.sifs and n not in self.known]
        views = functions.calculator.evaluate_all(sifs, self.scenario or functions.current)
        return {**self.known, **{sif.number: view for sif, view in zip(sifs, views, strict=True)}}

    def statuses(self, sifs: Iterable[Sif]) -> dict[str, SifStatus]:
        """What the plant's status would say of these SIFs if this side were in force."""
        functions = self.functions.under(self.scenario) if self.scenario else self.functions
        return functions.statuses(list(sifs))

    @cached_property
    def _places(self) -> dict[str, list[int]]:
        plant, places = self.functions.plant, defaultdict(list)
        for place, sif in enumerate(plant.sifs):
            for name in filter(plant.tags.__contains__, sif.tags):
                places[plant.tags[name].parent or name].append(place)
        return places


class Comparison(NamedTuple):
    """One SIF on both sides. A side on which the SIF is not followed up has None."""

    sif: Sif
    """As it is after the change, or before it if the change retires it."""
    before: View | None
    after: View | None
    status_before: SifStatus | None = None
    status_after: SifStatus | None = None
    """The two statuses are there only if `compare` was asked for them."""

    @property
    def lost(self) -> bool:
        """Whether it was under its limit, and is not any more."""
        return bool(self.before and self.before.met and self.after and not self.after.met)

    @property
    def verdict(self) -> Verdict:
        """What the change does to the SIF.

        ``breaks``: it goes past its limit, or is new and past it. ``worsens``: it was past its
        limit, and its figure rises. ``misses``: it stays past its limit, and is no worse.
        ``unknown``: it cannot be calculated afterwards. ``weakens``: it fails one more check of
        its design, or loses a tag. ``relaxed``: its target is easier. ``retired``: it is no longer
        followed up. ``regains`` and ``meets``: it comes, or stays, under its limit.
        """
        before, after = self.before, self.after
        if after is None:
            return "retired"
        if after.value is None:
            return "unknown"
        if not after.met:
            if before is None or before.met:
                return "breaks"
            if before.value is None or after.value > before.value * (1 + _ROUNDING):
                return "worsens"
        if self._weakened:
            return "weakens"
        if self._relaxed:
            return "relaxed"
        if not after.met:
            return "misses"
        return "regains" if before and not before.met else "meets"

    @property
    def harmed(self) -> bool:
        """Whether it ends past its limit, and the change is to blame for some of that."""
        return self.verdict in ("breaks", "worsens", "unknown")

    @property
    def _weakened(self) -> bool:
        def faults(status: SifStatus | None) -> set[str]:
            return {*status.achieved.failed, *status.absent} if status else set()

        return bool(faults(self.status_after) - faults(self.status_before))

    @property
    def _relaxed(self) -> bool:
        if self.before is None or self.before.limit is None:
            return False
        old, new = self.status_before.sif if self.status_before else self.sif, self.sif
        if old.high_demand != new.high_demand:  # A PFD's limit and a PFH's cannot be compared.
            return True
        return (
            new.limit is None
            or new.limit > self.before.limit
            or (new.sil_target or 0) < (old.sil_target or 0)
        )


def compare(
    before: Side, after: Side, numbers: Iterable[str] | None = None, *, statuses: bool = False
) -> list[Comparison]:
    """The SIFs with these numbers, or every SIF of either side.

    Figures are enough where only intervals and rates differ. Ask for `statuses` where structure,
    targets or tags may differ too: that is slower, and also compares the checks of the design.
    """
    wanted = before.sifs | after.sifs if numbers is None else numbers
    chosen = [after.sifs.get(number) or before.sifs[number] for number in wanted]
    if not statuses:
        first, then = (side.views([sif.number for sif in chosen]) for side in (before, after))
        return [Comparison(sif, first.get(sif.number), then.get(sif.number)) for sif in chosen]
    old, new = (
        side.statuses(side.sifs[sif.number] for sif in chosen if sif.number in side.sifs)
        for side in (before, after)
    )
    pairs = ((sif, old.get(sif.number), new.get(sif.number)) for sif in chosen)
    return [
        Comparison(sif, was.current if was else None, now.current if now else None, was, now)
        for sif, was, now in pairs
    ]
