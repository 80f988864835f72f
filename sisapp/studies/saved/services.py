"""Saving a study, and applying its result to a SIF or to tags."""

from collections.abc import Sequence
from contextlib import suppress
from copy import copy
from itertools import product
from typing import Any, NamedTuple

from django.db.models import Q, QuerySet
from django.utils.timezone import localdate

from calc.engine.sil import meets, sil_limit
from sisapp.accounts.audit import Actor
from sisapp.core.errors import Problem, Refused
from sisapp.followup.status.services import stored_status
from sisapp.register.changes import change
from sisapp.register.models import EquipmentType, Facility, Sif, Tag
from sisapp.register.models.facility import fold
from sisapp.register.resources import SIFS, TAGS, Batch, Draft, Outcome, Resource, Row
from sisapp.studies.models import SavedStudy
from sisapp.studies.saved import Values
from sisapp.studies.saved.filters import StudyFilters
from sisapp.studies.saved.techniques import TECHNIQUES

READ_ONLY = ("result", "findings", "together", "today")


class Studies(Resource[SavedStudy]):
    model = SavedStudy
    singular, plural = "study", "studies"
    filters = StudyFilters
    columns = ("reference", "kind", "title", "description", "sif", "inputs", "withdrawn")
    derived = ("summary", "applied")
    affects_status = False
    in_files = False

    def all(self, facility: Facility) -> QuerySet[SavedStudy]:
        stored_status(facility)  # A study reads its SIF's status, which must be there.
        of_sif = (f"sif__{name}" for name in ("demands", "tags", "studies", "status"))
        return super().all(facility).prefetch_related(*of_sif)

    def save(self, *, rows: Sequence[Row], **options: Any) -> Outcome[SavedStudy]:
        # So that what the API sends out can be sent back.
        rows = [{k: v for k, v in row.items() if k not in READ_ONLY} for row in rows]
        self.calculate_ahead(rows, options["facility"], options["actor"])
        return super().save(rows=rows, **options)

    def calculate_ahead(self, rows: Sequence[Row], facility: Facility, actor: Actor) -> None:
        """Run the slow techniques before the facility is locked. They remember their results."""
        actor.require(self.role)
        # A row that changes a saved study need not name its technique, so each one is tried.
        for technique, row in product(TECHNIQUES.values(), rows):
            if technique.slow:
                with suppress(Refused):  # `check` reports the refusal, with its row.
                    technique.run(row.get("inputs"), facility)

    def check(self, batch: Batch[SavedStudy]) -> None:
        for draft in batch.drafts:
            study = draft.new
            if "/" in study.reference:
                draft.refuse("reference", "Cannot contain a slash.")
            if draft.changes("sif_id") and draft.old and draft.old.is_source:
                message = f"This study set the target of {draft.old.sif}. Copy it for another SIF."
                draft.refuse("sif", message)
            if draft.changes("kind"):
                draft.refuse("kind", "Cannot be changed. Add a new study.")
            elif not study.technique.slow or not draft.old or draft.changes("inputs"):
                _calculate(draft, batch.facility)

    def saved(self, batch: Batch[SavedStudy], outcome: Outcome[SavedStudy]) -> None:
        """Recalculate the studies that follow a calibration that was saved."""
        for draft in batch.drafts:  # A result can change while its row, and its summary, do not.
            if draft.old and draft.old.result != draft.new.result:
                draft.new.updated_at = batch.change.at
                draft.new.save(update_fields=["result", "updated_at"])
        moved = [study for study in outcome.added + outcome.changed if study.technique.calibrates]
        held = SavedStudy.objects.filter(facility=batch.facility)
        for name, calibration in {study.kind: study for study in reversed(moved)}.items():
            if len(in_use := held.filter(kind=name, withdrawn=False)) > 1:
                other = next((study for study in in_use if study not in moved), in_use[0])
                raise Refused(f"This facility has the calibration {other}. Edit or withdraw that.")
            batch.change.flush()  # so that the audit trail has the cause before its effects
            rows = list(held.filter(kind=calibration.technique.calibrates).values("reference"))
            reason = f"Calibration {calibration} changed."
            try:
                self.save(facility=batch.facility, actor=batch.actor, rows=rows, reason=reason)
            except Refused as refusal:
                raise Refused(
                    Problem(f"Change study {rows[p.index or 0]['reference']} first. {p.message}")
                    for p in refusal.problems
                ) from None
        for study in outcome.entries if moved else ():
            study.refresh_from_db(fields=["summary", "result", "updated_at"])


def _calculate(draft: Draft[SavedStudy], facility: Facility) -> None:
    study = draft.new
    technique = study.technique
    try:
        study.inputs, study.result = technique.run(study.inputs, facility)
        if technique.sets == "tags":
            _tags_named(study)
    except Refused as refusal:
        if study.withdrawn and draft.old and not draft.changes("inputs"):
            return  # What it refers to may be gone. It keeps its last result, and can be withdrawn.
        for problem in refusal.problems:
            draft.refuse(problem.field or "inputs", problem.message)
    else:
        study.summary = study.result["summary"]
        if study.result.get("calibration"):
            study.summary += f", by {study.result['calibration']}"
        if draft.changes("sif_id") and technique.sets == "sif":
            study.applied = None


STUDIES = Studies()


class Effect(NamedTuple):
    """What applying a study does to one SIF or tag: {column: (now, then)}."""

    entry: Sif | Tag
    values: dict[str, tuple[Any, Any]]

    @property
    def loosens(self) -> bool:
        """Whether a SIF's target would ask for less than it does now, in SIL or in its limit."""
        if not isinstance(now := self.entry, Sif):
            return False
        then = copy(now)
        for column, (_, value) in self.values.items():
            setattr(then, column, value)
        return then.sil_target < now.sil_target or meets(_limit(now), _limit(then))


def _limit(sif: Sif) -> float:
    """The PFD, or in high demand the PFH, that the SIF must stay below."""
    own = sif.pfh_target if sif.demand_mode == Sif.DemandMode.HIGH else sif.pfd_target
    return own or sil_limit(sif.sil_target, sif.demand_mode)


def _tags_named(study: SavedStudy) -> QuerySet[Tag]:
    facility, type_, names = study.facility, study.inputs["type"], study.inputs["tags"]
    types = EquipmentType.lookup(facility, [fold(type_)])
    if type_ and not types:
        raise Refused(f"Unknown equipment type “{type_}”.", "inputs.type")
    study.inputs["type"] = str(types.get(fold(type_), ""))  # as the form's list spells it
    tags = Tag.lookup(facility, {fold(name) for name in names})
    if unknown := [name for name in names if fold(name) not in tags]:
        raise Refused(f"Unknown tag “{unknown[0]}”.", "inputs.tags")
    named = Q(pk__in=[tag.pk for tag in tags.values()])
    return TAGS.all(facility).filter(named | Q(type__in=types.values(), removed=None))


def effects_of(study: SavedStudy) -> list[Effect]:
    """What `apply_study` would change, or `Refused` with the reason why it cannot."""
    if not (target := study.technique.sets):
        raise Refused("A study by this technique sets nothing.")
    if study.withdrawn:
        raise Refused("The study is withdrawn.")
    if not (sets := study.conclusion.get("sets")):
        raise Refused(study.conclusion["cannot_set"])
    wanted = _for_sif(study, sets) if target == "sif" else _for_tags(study, sets)
    effects = [
        Effect(entry, {key: (now[key], new) for key, new in values.items() if now[key] != new})
        for entry, now, values in wanted
    ]
    return [effect for effect in effects if effect.values]


def _for_sif(study: SavedStudy, sets: Values) -> list[tuple[Any, Values, Values]]:
    if not (sif := study.sif):
        raise Refused("Name a SIF in the study first.")
    if sif.demand_mode == Sif.DemandMode.HIGH:
        if sets["pfd_target"]:
            raise Refused(f"{sif} is in high demand, and a LOPA gives a PFD.")
        sets = sets | {"pfh_target": None}
    return [(sif, SIFS.row(sif), sets | {"target_source": study.source_label})]


def _for_tags(study: SavedStudy, sets: Values) -> list[tuple[Any, Values, Values]]:
    if not (tags := _tags_named(study)):
        raise Refused("Name tags, or a type that has tags, in the study first.")
    wanted = []
    for tag in tags:
        now = TAGS.row(tag)
        values = sets if now["partial_test_months"] else {"test_coverage": sets["test_coverage"]}
        if revisions := list(tag.interval_changes.all()):
            partial = sets["partial_test_coverage"]
            coming = [
                revision.schedule for revision in revisions if revision.effective > localdate()
            ]
            if {s.partial_test_coverage for s in (tag.schedule(), *coming)} - {None, partial}:
                raise Refused(
                    f"An approved revision sets the partial test of {tag}. Raise an interval "
                    f"revision with a partial coverage of {partial:g} first, or leave the tag out."
                )
        wanted.append((tag, now, values))
    return wanted


def apply_study(
    *, facility: Facility, actor: Actor, reference: str, seen: str | None = None
) -> list[Effect]:
    """Give the SIF its target, or the tags their coverage. `seen` is the version that was read."""
    with change(facility, actor, STUDIES.role) as current:
        study = STUDIES.get(facility, reference)
        if seen is not None and seen != study.version:
            raise Refused("The study has changed since you opened it. Read it again.")
        effects = effects_of(study)
        resource = SIFS if study.technique.sets == "sif" else TAGS
        rows = [
            {resource.key: str(entry)} | {key: new for key, (_, new) in values.items()}
            for entry, values in effects
        ]
        try:
            resource.save(facility=facility, actor=actor, rows=rows, reason=study.source_label)
        except Refused as refusal:
            raise type(refusal)(
                Problem(f"{effects[problem.index or 0].entry}, {problem}")
                for problem in refusal.problems
            ) from None
        if effects or study.applied != study.conclusion["sets"]:
            study.applied, study.updated_at = study.conclusion["sets"], current.at
            study.save(update_fields=["applied", "updated_at"])
            current.log("applied", STUDIES.name, study, after=study.applied)
    return effects


def note_offered(*, facility: Facility, actor: Actor, reference: str) -> None:
    """A revision is to apply the study. Only its approval makes the study a target's source."""
    with change(facility, actor, STUDIES.role, affects_status=False) as current:
        study = STUDIES.get(facility, reference)
        if not study.is_source:
            study.applied = study.conclusion["sets"]
            study.save(update_fields=["applied"])
            current.log("offered", STUDIES.name, study, after=study.applied)
