"""The rules for equipment types and tags."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from typing import Any

from django.db.models import QuerySet

from calc.engine.inputs import listed
from sisapp.core.errors import Problem, Refused
from sisapp.register.changes import Change
from sisapp.register.filters import TagFilters, TypeFilters
from sisapp.register.models import EquipmentType, Facility, FormerKey, Schedule, Tag
from sisapp.register.models.facility import fold
from sisapp.register.resources.base import Batch, Outcome, Resource
from sisapp.register.resources.declaration import M
from sisapp.register.resources.drafts import Draft
from sisapp.register.resources.files import TagFiles, TypeFiles
from sisapp.register.values import clean_value


class Equipment(Resource[M]):
    def in_use(self, facility: Facility, column: str) -> bool:
        return column != "rnnp_category" or facility.uses_rnnp


class Types(Equipment[EquipmentType]):
    model = EquipmentType
    singular, plural = "equipment type", "equipment types"
    filters = TypeFilters
    files = TypeFiles()
    columns = (
        "type", "group", "lambda_du", "beta", "lambda_ce", "beta_d", "lambda_dd", "lambda_su",
        "lambda_sd", "mrt_hours", "mttr_hours", "hardware_type", "systematic_capability",
        "response_seconds", "interval_method", "pfd_budget", "test_effort_hours", "rnnp_category",
        "manufacturer", "model", "source", "source_reference", "useful_life_years",
    )  # fmt: skip
    calculated = (
        "group", "lambda_du", "beta", "lambda_ce", "beta_d", "lambda_dd", "lambda_su", "lambda_sd",
        "mrt_hours", "mttr_hours", "hardware_type", "systematic_capability", "response_seconds",
        "interval_method", "pfd_budget", "useful_life_years",
    )  # fmt: skip
    bulk_columns = (
        "manufacturer", "source", "source_reference", "useful_life_years", "beta", "mrt_hours",
        "mttr_hours", "interval_method", "test_effort_hours", "rnnp_category",
    )  # fmt: skip

    def for_approval(self, batch: Batch[EquipmentType]) -> Iterator[Problem]:
        """A new type changes no figure until a tag has it."""
        return super().for_approval(Batch(batch.change, [d for d in batch.drafts if d.old]))

    def check(self, batch: Batch[EquipmentType]) -> None:
        for draft in batch.drafts:
            new = draft.new
            if new.lambda_du < 1e-12:
                draft.refuse("lambda_du", "Must be above zero: no failure could raise a rate of 0.")
            if new.lambda_ce is not None and new.lambda_ce <= new.lambda_du:
                draft.refuse("lambda_ce", "Must be above the design rate.")
            if new.interval_method == new.IntervalMethod.BUDGET and new.pfd_budget is None:
                draft.refuse("pfd_budget", "The budget method needs a PFD budget.")
            if draft.changes("group_id") and _has_units(new):
                draft.refuse("group", "A type that has tags keeps its group. Add a new type.")


def _has_units(equipment_type: EquipmentType) -> bool:
    users = (equipment_type.tags, equipment_type.first_in_tags, equipment_type.replacements)
    return any(user.exists() for user in users)


class Tags(Equipment[Tag]):
    model = Tag
    singular, plural = "tag", "tags"
    filters = TagFilters
    files = TagFiles()
    hints = ("type__type", "description")
    columns = (
        "tag", "type", "installed", "removed", "test_months", "partial_test_months",
        "partial_test_coverage", "parent", "design_test_months", "test_coverage", "description",
        "external_id", "interval_locked", "size_inches", "response_seconds", "rnnp_category",
        "area", "serial", "first_type", "first_serial",
    )  # fmt: skip
    calculated = (
        "type", "installed", "removed", "test_months", "partial_test_months",
        "partial_test_coverage", "parent", "design_test_months", "test_coverage", "size_inches",
        "response_seconds", "first_type",
    )  # fmt: skip
    # Not the type: for each tag that is either a replacement or a correction.
    bulk_columns = (
        "area", "installed", "removed", "test_months", "design_test_months", "partial_test_months",
        "partial_test_coverage", "test_coverage", "response_seconds", "interval_locked",
        "rnnp_category",
    )  # fmt: skip
    # Apps that keep records on tags add checks that a changed tag still fits them.
    guards: list[Callable[[Batch[Tag]], None]] = []

    def all(self, facility: Facility) -> QuerySet[Tag]:
        return super().all(facility).prefetch_related("interval_changes")

    def row(self, entry: Tag) -> dict[str, Any]:
        return super().row(entry) | entry.schedule()._asdict()

    def check(self, batch: Batch[Tag]) -> None:
        for draft in batch.drafts:
            tag = draft.new
            tag.folded_external_id = fold(tag.external_id)
            if tag.removed and tag.removed < tag.installed:
                draft.refuse(
                    "removed", f"The tag was installed on {tag.installed}, which is later."
                )
            if not _keep_revised_schedule(draft, batch.change):
                _check_schedule(draft)
        _check_parents(batch)
        _check_external_ids(batch)
        for guard in self.guards:
            guard(batch)

    def for_approval(self, batch: Batch[Tag]) -> Iterator[Problem]:
        yield from super().for_approval(batch)
        for draft in batch.drafts:
            for column, value in _new_schedule(draft, batch.change).items():
                yield Problem("this can be changed", column, value, draft.index)

    def saved(self, batch: Batch[Tag], outcome: Outcome[Tag]) -> None:
        if not batch.change.by_revision:
            outcome.warnings += _warnings(batch)
            return
        # A rehearsal reads its edits from the audit rows, and a revised schedule is not in the row.
        for draft in batch.drafts:
            if wanted := _new_schedule(draft, batch.change):
                held = draft.new.schedule()._asdict()
                batch.change.log("changed", self.name, draft.new, before=held, after=wanted)

    def insert(self, entries: list[Tag]) -> None:
        # A parent needs its id before an auxiliary can point to it.
        auxiliaries = [tag for tag in entries if tag.parent]
        super().insert([tag for tag in entries if not tag.parent])
        super().insert(auxiliaries)


def _warnings(batch: Batch[Tag]) -> Iterator[str]:
    """Where an edit does more, or less, than its sender may think."""
    retyped, designs, typed = [], defaultdict(list), batch.actor.source == "page"
    for draft in batch.drafts:
        tag = draft.new
        if draft.changes("type_id", "first_type_id") and not typed:  # The form asks beforehand.
            retyped.append(str(tag))
        design_given = draft.changes("design_test_months") or (
            not typed and draft.row.get("design_test_months")
        )
        differs = tag.design_test_months not in (None, tag.test_months)
        if draft.changes("test_months") and differs and not design_given:
            designs[tag.design_test_months].append(str(tag))
    if retyped:
        yield (
            f"The type of {listed(retyped, 20)} is corrected for past days too, so earlier service "
            "time and failures count for the new type. If a new unit went in, keep the old type "
            "here and record a replacement."
        )
    for months, tags in designs.items():
        yield (
            f"The design interval stays {months:g} months for {listed(tags, 20)}. If that figure "
            "was a mistake, correct it too: the design PFD and the proposals rest on it."
        )


def _new_schedule(draft: Draft[Tag], current: Change) -> dict[str, float | None]:
    """What a row asks to change in a revised schedule. An old file may repeat an old one."""
    if draft.old is None or not (changes := list(draft.old.interval_changes.all())):
        return {}
    typed = current.actor.source in ("page", "revision")
    past = [draft.old.registered_schedule, *(change.schedule for change in changes)]
    harmless = [draft.old.schedule()] if typed else past
    wanted = {}
    for column in filter(draft.row.__contains__, Schedule._fields):
        sent = clean_value(TAGS.fields[column], draft.row[column])
        meant = sent is not None or (typed and column == "partial_test_months")
        if meant and sent not in [getattr(schedule, column) for schedule in harmless]:
            wanted[column] = sent
    return wanted


def _keep_revised_schedule(draft: Draft[Tag], current: Change) -> bool:
    """Once revised, a schedule changes only by revision."""
    tag, old = draft.new, draft.old
    if old is None or not (changes := list(old.interval_changes.all())):
        return False
    past = [old.registered_schedule, *(change.schedule for change in changes)]
    # A locked register refuses through `for_approval`, and so offers to raise the revision.
    if not (current.by_revision or current.facility.locked):
        why = f"Revision {changes[-1].revision} set this. Raise a new revision to change it."
        for column in _new_schedule(draft, current):
            draft.refuse(column, why)
    for column in Schedule._fields:
        setattr(tag, column, getattr(old, column))
    tag.design_test_months = tag.design_test_months or old.design_test_months
    if tag.parent:
        draft.refuse("parent", "A tag with an approved interval cannot become an auxiliary.")
    # A revision's coverage holds from its day, so the revision checks it against that day's tests.
    corrected = draft.changes("test_coverage") and not current.by_revision
    if corrected and any((one.partial_test_coverage or 0) > tag.test_coverage for one in past):
        draft.refuse("test_coverage", "Cannot be below the partial test's coverage.")
    return True


def _check_schedule(draft: Draft[Tag]) -> None:
    tag = draft.new
    full = tag.parent.schedule().test_months if tag.parent else tag.test_months
    if tag.parent:
        if draft.row.get("test_months") and tag.test_months != full:
            draft.refuse("test_months", f"Leave it blank: this tag is tested with {tag.parent}.")
        tag.test_months = tag.design_test_months = None
    elif tag.design_test_months is None:
        # A blank never moves the design interval of a tag that has one: proposals scale with it.
        tag.design_test_months = (draft.old and draft.old.design_test_months) or full
    if tag.partial_test_months is None and (
        draft.changes("partial_test_months") or not draft.row.get("partial_test_coverage")
    ):
        tag.partial_test_coverage = None  # The coverage goes when the partial test does.
    if tag.parent and not full:  # The parent's own row is refused.
        return
    try:
        checked = tag.registered_schedule._replace(test_months=full).checked(tag.test_coverage)
        tag.partial_test_coverage = checked.partial_test_coverage
    except Refused as refusal:
        for problem in refusal.problems:
            draft.refuse(problem.field or "test_months", problem.message)


def _check_parents(batch: Batch[Tag]) -> None:
    for draft in batch.drafts:
        if not (parent := draft.new.parent):
            continue
        if parent is draft.new:
            draft.refuse("parent", "A tag cannot be its own parent.")
        elif parent.parent:
            draft.refuse("parent", f"{parent} is an auxiliary itself. Name {parent.parent}.")
        elif draft.old and not draft.old.parent_id and draft.old.auxiliaries.exists():
            draft.refuse("parent", "This tag is a parent, so it cannot have one.")


def _check_external_ids(batch: Batch[Tag]) -> None:
    """A record that names a tag must never fit two."""
    if not any(not d.old or d.changes("folded_external_id") for d in batch.drafts):
        return
    held = Tag.objects.filter(facility=batch.facility).order_by()
    ids = dict(held.values_list("folded_key", "folded_external_id"))
    ids |= {draft.new.folded_key: draft.new.folded_external_id for draft in batch.drafts}
    names = {key: {key, external_id} for key, external_id in ids.items()}
    for old, now in FormerKey.names(batch.facility, Tag):
        names[fold(now)].add(fold(old))
    uses = Counter(name for own in names.values() for name in own if name)
    for draft in batch.drafts:
        if uses[draft.new.folded_external_id] > 1:
            draft.refuse("external_id", "Another tag has this as its id or its name.")
        elif uses[draft.new.folded_key] > 1:
            draft.refuse("tag", "Another tag has this as its id in the maintenance system.")


TYPES = Types()
TAGS = Tags()
