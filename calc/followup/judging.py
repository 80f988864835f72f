"""Working out the status of many SIFs at once."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cache
from typing import TYPE_CHECKING

import numpy as np

from calc.engine.architecture import Assessment, assess_sil
from calc.engine.inputs import FORMULAS
from calc.engine.words import METHOD_WORDS

from .calculator import View, reason_for, view_of
from .confidence import Confidence, confidence_of, draw_rates
from .doubts import Doubt
from .impairment import defeated, defeated_too_long, share_defeated, tags_down, votes_left
from .operated import Late, evidence_of, tags_without_record
from .plant import Sif, Tag
from .structure import Part, independent, split
from .today import pfds_today
from .verdict import VIEWS, Achieved, SifStatus, achieved_by

if TYPE_CHECKING:
    from .functions import Functions


class Judge:
    """Most of a plant's voted groups are alike, so the first one is calculated for its twins."""

    def __init__(self, functions: Functions) -> None:
        self.functions, self.plant = functions, functions.plant
        self.calculator = functions.calculator
        self.scenarios = [functions.scenario(view) for view in VIEWS]
        self.profiles: dict[Hashable, int] = {}
        self.twins: dict[Hashable, Part] = {}
        self.drawn: dict[Hashable, tuple[np.ndarray, np.ndarray]] = {}
        self.assessments: dict[Hashable, Assessment] = {}
        self.figures = cache(self.calculator.figures)
        self.caveats = cache(self.calculator.caveats)
        self.draws: dict[Part, tuple[np.ndarray, np.ndarray]] = {}

    def statuses(self, sifs: Sequence[Sif]) -> dict[str, SifStatus]:
        pieces: dict[Sif, dict[Part, Part]] = {}
        for sif in sifs:
            with suppress(Exception):  # `_status` meets the same error, and reports it.
                pieces[sif] = {p: self._twin(p) for p in independent(self.calculator.parts(sif))}
        wholes = [part for sif in pieces for part in self.calculator.parts(sif)]
        for scenario in self.scenarios:
            self.calculator.solve_together([*wholes, *self.twins.values()], scenario)
        late = (part for part in wholes if part.method == "exact" and self._late(part.sif))
        self.calculator.solve_together(late, self.functions.planned)
        twin_of = {piece: twin for own in pieces.values() for piece, twin in own.items()}
        today = pfds_today(self.calculator, self.functions.current, twin_of)
        statuses = {}
        for sif in sifs:
            try:
                statuses[sif.number] = self._status(sif, pieces.get(sif, {}), today)
            except Exception as error:  # Whatever is wrong with one SIF must not stop the others.
                statuses[sif.number] = self._failed(sif, error)
        return statuses

    def _failed(self, sif: Sif, error: Exception) -> SifStatus:
        """Evaluated again on its own, so that the message names its tags and not a twin's."""
        reasons = (self.calculator.evaluate(sif, scenario).error for scenario in self.scenarios)
        failed = View(limit=sif.limit, error=next(filter(None, reasons), reason_for(error)))
        return SifStatus(sif, failed, failed, failed)

    def _twin(self, part: Part) -> Part:
        return self.twins.setdefault((part.form, *map(self._profile, part.tags)), part)

    def _profile(self, name: str) -> int:
        """Equal for tags that have the same inputs in every view."""
        tag = self.plant.tags[name]
        parent = tag.parent and self._profile(tag.parent)
        changed = [scenario.intervals.get(name) for scenario in self.scenarios[1:]]
        inputs = (tag.type, tag.design, tag.in_force, tag.test_coverage, parent, *changed)
        return self.profiles.setdefault(inputs, len(self.profiles))

    def _status(
        self, sif: Sif, pieces: Mapping[Part, Part], today: Mapping[Part, float]
    ) -> SifStatus:
        """`pieces` maps its independent pieces to their twins."""
        parts = self.calculator.parts(sif)
        twins = [pieces.get(part, part) for part in parts]
        method = parts[0].method
        design, current, proposed = (
            view_of(sif, method, [self.figures(twin, scenario) for twin in twins])
            for scenario in self.scenarios
        )
        tags = [self.plant.tags[name] for part in parts for name in part.tags]
        absent = self._absent(tags)
        warnings = [*self._on_method(sif, twins, current), *self._on_service(tags, absent)]
        if left_out := self.plant.auxiliaries_left_out(sif):
            warnings.append(
                f"Its tags have auxiliaries that it does not list: {', '.join(left_out)}. "
                "If they are part of the function, its figures are too good."
            )
        down = [tag.name for tag in tags if tag.impaired]
        down += self.plant.auxiliaries_down(sif)
        out, share = tags_down(self.plant, sif), share_defeated(self.plant, sif)
        if too_long := defeated_too_long(sif, share):
            warnings.append(f"It {too_long}. That time is not in its figures.")
        late = self._late(sif)
        unrecorded = tags_without_record(self.plant, sif.tags)
        doubts = self.functions.doubter.of(sif, current)
        working = [1 - today[piece] for piece in pieces if piece in today]
        return SifStatus(
            sif,
            design,
            current,
            proposed,
            achieved=self._achieved(sif, parts, tags, current.sil),
            confidence=self._confidence(sif, list(pieces.values())),
            pfd_today=1 - math.prod(working) if 0 < len(working) == len(pieces) else None,
            absent=absent,
            down=tuple(down),
            warnings=tuple(warnings),
            budget=self._budget(sif, pieces),
            evidence=evidence_of(self.plant, unrecorded),
            without_record=tuple(unrecorded),
            late=late,
            on_time=self.calculator.evaluate(sif, self.functions.planned) if late else None,
            defeated=defeated(sif, out),
            votes_left=tuple(votes_left(sif, out)),
            share_defeated=share,
            doubts=tuple([doubt for doubt in doubts if not doubt.settlement]),
            settled_doubts=tuple([doubt for doubt in doubts if doubt.settlement]),
            disputed=bool(too_long) or self._demanded_too_often(sif, doubts),
        )

    def _late(self, sif: Sif) -> tuple[Late, ...]:
        return tuple(filter(None, map(self.functions.late.get, self.plant.with_parents(sif.tags))))

    def _demanded_too_often(self, sif: Sif, doubts: Sequence[Doubt]) -> bool:
        demands = self.plant.demands.get(sif.number)
        if demands and demands.too_frequent:
            return not any(d.code == "demand_rate" and d.settlement for d in doubts)
        return bool(demands and demands.above_assumed)

    def _budget(self, sif: Sif, pieces: Mapping[Part, Part]) -> dict[str, dict[str, float]]:
        """The top level of `Functions.budgets`, from twins, which is quick in a large plant."""
        method, subsystems = self.calculator.method(sif), {g.subsystem: None for g in sif.groups}
        if method not in FORMULAS and not len(pieces) == len(subsystems) == len(sif.groups):
            alone = ([g for g in sif.groups if g.subsystem == name] for name in subsystems)
            parts = (split(sif.with_groups(groups), method)[0] for groups in alone)
            pieces = {part: self._twin(part) for part in parts}
        budget: dict[str, dict[str, float]] = {view: {} for view in VIEWS}
        for part, twin in pieces.items():
            name, column = part.groups[0].subsystem, sif.high_demand
            for values, scenario in zip(budget.values(), self.scenarios, strict=True):
                value = self.figures(twin, scenario)[column]
                values[name] = min(values.get(name, 0.0) + value, 1.0)
        return budget

    def _absent(self, tags: list[Tag]) -> tuple[str, ...]:
        """Parents too: an auxiliary is calculated with tests that a removed parent never gets."""
        parents = [self.plant.tags[tag.parent] for tag in tags if tag.parent]
        day = self.plant.as_of
        return tuple(dict.fromkeys([t.name for t in tags + parents if not t.installed_on(day)]))

    def _on_method(self, sif: Sif, twins: Sequence[Part], current: View) -> Iterator[str]:
        if current.method != (chosen := self.calculator.chosen_method(sif)):
            yield (
                f"This SIF is calculated with the exact method, because {METHOD_WORDS[chosen]} "
                "cannot express a tag in two branches or a vote inside a vote."
            )
        scenario = self.functions.current
        caveats = [caveat for twin in twins for caveat in self.caveats(twin, scenario)]
        for caveat in dict.fromkeys(caveats):
            yield f"In its calculation, {caveat}."
        if caveats and current.method == "markov" and current.met:
            exact = self.calculator.evaluate(sif.with_groups(sif.groups, "exact"), scenario)
            if not exact.met and not exact.error:
                yield "It meets its limit by the Markov method, but not by the exact method."

    def _on_service(self, tags: list[Tag], absent: Sequence[str]) -> Iterator[str]:
        if absent:
            yield f"Its figures rely on tags that are not installed: {', '.join(absent)}."
        day = self.plant.as_of
        idle = [t.name for t in tags if t.out_of_service and not t.in_service_on(day)]
        if idle := [name for name in idle if name not in absent]:
            yield f"Its figures rely on tags that are out of service: {', '.join(idle)}."

    def _achieved(self, sif: Sif, parts: Sequence[Part], tags: list[Tag], sil: int) -> Achieved:
        timed = sif.max_response_seconds is not None
        key = (
            (sif.demand_mode, sif.max_response_seconds, sif.mrt_hours, sif.mttr_hours),
            *[part.form for part in parts],
            *[group.subsystem for group in sif.groups],
            *[(tag.type, tag.response_seconds) if timed else tag.type for tag in tags],
        )
        if key not in self.assessments:
            self.assessments[key] = assess_sil(self.functions.study(sif), sil)
        return achieved_by(sif, self.assessments[key].with_sil(sil))

    def _confidence(self, sif: Sif, twins: Sequence[Part]) -> Confidence | None:
        try:
            drawn = [self._draws(twin)[sif.high_demand] for twin in twins]
        except ValueError:  # Too large for ``exact``: the averages stand without it.
            return None
        if sif.high_demand or twins[0].method in FORMULAS:
            return confidence_of(np.minimum(sum(drawn), 1.0), sif.limit)
        # Leaves out that pieces tested together are down together: an error of order PFD².
        return confidence_of(1 - np.prod(1 - np.array(drawn), axis=0), sif.limit)

    def _draws(self, part: Part) -> tuple[np.ndarray, np.ndarray]:
        if part in self.draws:
            return self.draws[part]
        current, estimates = self.functions.current, self.functions.estimates
        key = self.calculator.key(part, current)
        if key not in self.drawn:
            types = {self.plant.tags[name].type for name in part.tags}
            rates = {name: draw_rates(name, estimates[name].posterior) for name in types}
            self.drawn[key] = self.calculator.sweep_part(part, current, rates)
        return self.draws.setdefault(part, self.drawn[key])
