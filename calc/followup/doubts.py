"""Doubts: other readings of the records under which a SIF would not be within its limit."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import timedelta

from calc.engine.pds import late_common_cause
from calc.engine.sil import meets, sil_limit

from .calculator import Calculator, Scenario, View
from .groups import Group, tags_in
from .plant import Settlement, Sif, Tag
from .rates import Estimate, with_unclassed
from .structure import beta_in_use

DOUBTS = (
    "unclassed_reports", "rising_rate", "bad_tag", "common_cause", "unequal_intervals",
    "repair_time", "demand_rate", "failed_demand", "past_useful_life", "test_coverage",
)  # fmt: skip

# Both are sisapp's choices. The design β weighs as much as ten failures, and a settled doubt comes
# back when its figure is a tenth worse than the one that the engineer saw.
BETA_WEIGHT = 10
WORSE = 1.1


@dataclass(frozen=True)
class Doubt:
    code: str
    value: float | None = None
    """The SIF's figure under this reading. None where the doubt holds whatever the figure is."""
    references: tuple[str, ...] = ()
    """The demands, for the two doubts about demands; otherwise the failure reports behind it."""
    tags: tuple[str, ...] = ()
    """The SIF's tags that it concerns."""
    facts: tuple[str, ...] = ()
    """What else it rests on, such as intervals. These name no tag, so they outlast a renaming."""
    settlement: Settlement | None = None

    @property
    def basis(self) -> frozenset[str]:
        """What an engineer who settles it has seen. Anything beyond that is new evidence."""
        return frozenset(self.references + self.facts)

    def answered_by(self, settlement: Settlement) -> bool:
        no_worse = (self.value or 0) <= WORSE * (settlement.value or 0)
        return settlement.code == self.code and no_worse and self.basis <= set(settlement.basis)


# A doubt's code, the SIF's figure under it, its failure reports by tag, and its other facts.
_OtherFigure = tuple[str, float | None, Mapping[str, Sequence[str]], tuple[str, ...]]


class Doubter:
    """Finds the doubts of a plant's SIFs, each SIF's only once."""

    def __init__(
        self, calculator: Calculator, estimates: Mapping[str, Estimate], current: Scenario
    ) -> None:
        self.calculator, self.plant, self.current = calculator, calculator.plant, current
        self.estimates = estimates
        self.readings = readings = {name: e.readings for name, e in estimates.items()}
        doubted = with_unclassed(self.plant, estimates)
        self.unclassed = current.changed(
            rates={n: max(e.lambda_in_use, current.rates[n]) for n, e in doubted.items()}
        )
        self.rising = current.changed(
            rates={
                n: max(r.rising.value, current.rates[n]) for n, r in readings.items() if r.rising
            }
        )
        self.bad_tags = {t: bad for own in readings.values() for t, bad in own.bad_tags.items()}
        self.bad = replace(current, tag_rates={t: bad.value for t, bad in self.bad_tags.items()})
        self.repairing = replace(
            current, repair_hours={n: own.repair.value for n, own in readings.items() if own.repair}
        )
        self._known: dict[Sif, tuple[Doubt, ...]] = {}

    def of(self, sif: Sif, view: View | None = None) -> tuple[Doubt, ...]:
        """Open and settled ones, in the order of DOUBTS. `view` is the current one, if at hand."""
        if sif not in self._known:
            view = view or self.calculator.evaluate(sif, self.current)
            tags = [self.plant.tags[name] for name in sif.tags if name in self.plant.tags]
            doubts = [*(self._on_figures(sif, tags, view) if view.met else ())]
            doubts += [*self._on_demands(sif, view), *self._on_age(tags)]
            self._known[sif] = tuple([self._with_settlement(sif, doubt) for doubt in doubts])
        return self._known[sif]

    def _with_settlement(self, sif: Sif, doubt: Doubt) -> Doubt:
        answers = filter(doubt.answered_by, reversed(self.plant.settlements.get(sif.number, ())))
        return replace(doubt, settlement=next(answers, None))

    def _on_figures(self, sif: Sif, tags: Sequence[Tag], view: View) -> Iterator[Doubt]:
        """A reading that cannot be calculated counts as one that misses the limit."""
        assert sif.limit
        for code, value, references, facts in self._other_figures(sif, tags, view):
            if value is None or not meets(value, sif.limit):
                behind = tuple(sorted({report for own in references.values() for report in own}))
                yield Doubt(code, value, behind, tuple(references), facts)

    def _other_figures(self, sif: Sif, tags: Sequence[Tag], view: View) -> Iterator[_OtherFigure]:
        """The SIF under each reading that applies to it."""
        evaluate = self.calculator.evaluate
        readings = {tag.name: self.readings[tag.type] for tag in tags}
        if reports := {name: own.unclassed for name, own in readings.items() if own.unclassed}:
            yield "unclassed_reports", evaluate(sif, self.unclassed).value, reports, ()
        if reports := {name: own.rising.references for name, own in readings.items() if own.rising}:
            yield "rising_rate", evaluate(sif, self.rising).value, reports, ()
        if reports := {n: self.bad_tags[n].references for n in readings if n in self.bad_tags}:
            yield "bad_tag", evaluate(sif, self.bad).value, reports, ()
        if reports := {n: own.common_cause for n, own in readings.items() if own.common_cause}:
            raised = sif.with_groups([self._with_seen_beta(group) for group in sif.groups])
            yield "common_cause", evaluate(raised, self.current).value, reports, ()
        if not sif.high_demand and (uneven := self._unevenly_tested(sif, view)):
            added, names = uneven
            months = (self.calculator.interval(n, self.current).effective_months for n in names)
            facts = (" ".join(f"{length:.3g}" for length in months),)
            yield (
                "unequal_intervals",
                min((view.value or 0) + added, 1.0),
                dict.fromkeys(names, ()),
                facts,
            )
        reports = {n: own.repair.references for n, own in readings.items() if own.repair}
        if reports or (view.method == "pds" and self._repairs_take_time(sif, tags)):
            yield "repair_time", self._with_downtime(sif, view), reports, ()
        if (reached := self._as_covered(tags)).coverages:
            shares = (
                (reached.coverages[n], reached.intervals[n].coverage) for n in reached.coverages
            )
            covered = tuple(f"coverage {full:g} and {partial:g}" for full, partial in shares)
            value = evaluate(sif, reached).value
            yield "test_coverage", value, dict.fromkeys(reached.coverages, ()), covered

    def _as_covered(self, tags: Iterable[Tag]) -> Scenario:
        """Each tag with the coverages that its last tests reached, where those are lower."""
        coverages, intervals = {}, {}
        for tag in tags:
            parent = self.plant.main_tag(tag.name)
            if not (tag.weak_full_tests or tag.weak_partial_tests or parent.weak_full_tests):
                continue
            full = min(tag.test_coverage, tag.full_reached, parent.full_reached)
            if full < tag.test_coverage or tag.partial_reached < 1:
                interval = self.calculator.interval(tag.name, self.current)
                partial = min(interval.coverage, tag.partial_reached, full)
                if (full, partial) != (tag.test_coverage, interval.coverage):
                    coverages[tag.name] = full
                    intervals[tag.name] = interval._replace(partial_coverage=partial)
        if not coverages:
            return self.current
        return replace(self.current.changed(intervals=intervals), coverages=coverages)

    def _with_seen_beta(self, vote: Group) -> Group:
        """β = (10·β + m)/(10 + x), where m of a population's x failures share a cause."""
        channels = tuple(
            tuple([m if isinstance(m, str) else self._with_seen_beta(m) for m in channel])
            for channel in vote.channels
        )
        beta = beta_in_use(self.plant, vote)
        seen = [
            (BETA_WEIGHT * beta + len(e.readings.common_cause)) / (BETA_WEIGHT + e.du_failures)
            for e in (self.estimates[self.plant.tags[name].type] for name in tags_in(vote))
        ]
        return replace(vote, channels=channels, beta=max(beta, *seen))

    def _unevenly_tested(self, sif: Sif, view: View) -> tuple[float, list[str]] | None:
        """What the SIF's PFD lacks for votes whose channels are not tested alike, and their tags.

        `iec61508` takes the worst channel and `markov` tests each by itself, so neither lacks any.
        """
        if view.method not in ("pds", "exact"):
            return None
        groups = [g for g in sif.groups if len(g.channels) > 2 or _nests(g)]
        if not (groups := [g for g in groups if len(set(map(self._tested, tags_in(g)))) > 1]):
            return None
        study = self.calculator.study(sif, self.current, groups)
        added = late_common_cause(study, by_any_channel=view.method == "exact")
        return (added, [name for group in groups for name in tags_in(group)]) if added else None

    def _tested(self, name: str) -> object:
        return self.calculator.interval(name, self.current), self.plant.tags[name].test_coverage

    def _repairs_take_time(self, sif: Sif, tags: Iterable[Tag]) -> bool:
        types = (self.plant.types[tag.type] for tag in tags)
        return bool(
            sif.mrt_hours or sif.mttr_hours or any(t.mrt_hours or t.mttr_hours for t in types)
        )

    def _with_downtime(self, sif: Sif, view: View) -> float | None:
        """`pds` leaves repair out of its PFD. The other methods have it inside."""
        if view.method != "pds" or sif.high_demand:
            return self.calculator.evaluate(sif, self.repairing).value
        return min((view.value or 0) + self.calculator.downtime(sif, self.repairing), 1.0)

    def _on_demands(self, sif: Sif, view: View) -> Iterator[Doubt]:
        if not (demands := self.plant.demands.get(sif.number)):
            return
        frequent = view.met and not sif.high_demand and demands.per_year > 1
        if frequent and not meets(view.pfh or 0, sil_limit(sif.sil_target or 1, "high")):
            yield Doubt("demand_rate", view.pfh, demands.references)
        if demands.failed:
            yield Doubt("failed_demand", None, demands.failed)

    def _on_age(self, tags: Iterable[Tag]) -> Iterator[Doubt]:
        """A settlement lasts until another unit grows too old, or these are one more year older."""
        day, overdue = self.plant.as_of, {}
        for tag in tags:
            end = self.plant.end_of_life(tag)
            if end and end < day and tag.installed_on(day):
                overdue[tag.name] = f"{end} and {(day - end) // timedelta(days=365)} years"
        if overdue:
            facts = tuple(f"{fact} #{place}" for place, fact in enumerate(overdue.values()))
            yield Doubt("past_useful_life", None, (), tuple(overdue), facts)


def _nests(group: Group) -> bool:
    return any(not isinstance(member, str) for channel in group.channels for member in channel)
