"""The tags that acted or failed in a demand, and the failure reports that the failed ones need."""

import re
from collections.abc import Iterable, Mapping, Sequence
from datetime import date, timedelta
from typing import NamedTuple

from django.db.models import Q, QuerySet
from django.urls import reverse

from calc.followup import Sif
from calc.followup.impairment import defeated
from sisapp.core.errors import Problem
from sisapp.records.models import Demand, FailureClass, FailureReport
from sisapp.register.models import Facility, Tag
from sisapp.register.models.facility import fold
from sisapp.register.resources import Batch, Draft
from sisapp.register.resources.deleting import in_use

LISTS = ("acted_tags", "failed_tags")
# sisapp's choices: no SIF has so many tags, and the cause of a failed demand is sought at once.
MOST_TAGS = 500
REPORTED_WITHIN = timedelta(days=7)


def _parts(given: object) -> list[str] | None:
    """A list as it is, or a cell split at semicolons and line ends. None if it is neither."""
    if isinstance(given, str):
        given = re.split(r"[;\n]", given)
    if not isinstance(given, list) or len(given) > MOST_TAGS:
        return None
    if not all(type(name) in (str, int) for name in given):
        return None
    return [name for part in given if (name := str(part).strip())]


def take_tags(batch: Batch[Demand]) -> None:
    """Write each list with the register's own names. Commas separate too, unless a tag has one."""
    changed = [
        (draft, column, _parts(getattr(draft.new, column)))
        for draft in batch.drafts
        for column in LISTS
        if getattr(draft.new, column) != getattr(draft.old, column, [])
    ]
    parts = {part for *_, names in changed for part in names or ()}
    keys = {fold(name) for part in parts for name in (part, *part.split(","))}
    known = Tag.lookup(batch.facility, keys - {""}) if keys else {}
    for draft, column, names in changed:
        if names is None:
            draft.refuse(column, f"Must be a list of at most {MOST_TAGS} tags.")
        setattr(draft.new, column, _named(draft, column, names or [], known))
    for draft in {draft.index: draft for draft, *_ in changed}.values():
        if both := sorted({*draft.new.acted_tags} & {*draft.new.failed_tags}):
            draft.refuse("failed_tags", f"{both[0]} cannot both have acted and have failed.")
    for draft in batch.drafts:
        if draft.old is None or draft.changes("failed_tags", "result", "kind", "sif_id"):
            _check_result(draft)


def _named(
    draft: Draft[Demand], column: str, parts: list[str], known: Mapping[str, Tag]
) -> list[str]:
    tags = set()
    for part in parts:
        for name in [part] if fold(part) in known else filter(str.strip, part.split(",")):
            if tag := known.get(fold(name)):
                tags.add(tag.tag)
            else:
                draft.refuse(column, f"Unknown tag “{name.strip()[:100]}”.")
    return sorted(tags)


def _check_result(draft: Draft[Demand]) -> None:
    """A blank result means pass, which must not hide a demand that its failed tags lost."""
    demand = draft.new
    passed = demand.kind == Demand.Nature.DEMAND and demand.result == Demand.Result.PASS
    if passed and demand.failed_tags:
        sif = Sif.from_json(demand.sif.sif, demand.sif.groups)
        if defeated(sif, demand.failed_tags):
            failed = ", ".join(demand.failed_tags)
            draft.refuse(
                "result", f"Must be Failed, since {demand.sif} cannot act without {failed}."
            )


def _naming_tags(facility_id: int) -> QuerySet[Demand]:
    return Demand.objects.filter(~Q(acted_tags=[]) | ~Q(failed_tags=[]), facility=facility_id)


def demands_using(entries: Sequence[Tag], **signal: object) -> list[Problem]:
    """A tag that a demand names cannot be deleted."""
    tags = {tag.tag: tag for tag in entries}
    return [
        in_use(tags[name], demand)
        for demand in _naming_tags(entries[0].facility_id)
        for name in tags.keys() & {*demand.acted_tags, *demand.failed_tags}
    ]


def rename_in_demands(entry: Tag, old: str, new: str, **signal: object) -> None:
    """A demand holds its tags by name."""
    for demand in _naming_tags(entry.facility_id):
        for column in LISTS:
            if old in (names := getattr(demand, column)):
                setattr(demand, column, sorted({*names, new} - {old}))
                demand.updated_at = entry.updated_at
                demand.save(update_fields=[column, "updated_at"])


class FailedTag(NamedTuple):
    demand: Demand
    tag: str
    report: str  # the reference of its failure report, or blank

    @property
    def address(self) -> str:
        return reporting_address(self.demand, self.tag)


def reporting_address(demand: Demand, tag: str = "") -> str:
    """The failure form, filled in from the demand. Without a tag it offers those of the SIF."""
    query = {"tag": tag} if tag else {"sif": str(demand.sif)}
    return reverse("failures-new", args=[demand.facility.code], query=query | {"demand": demand})


def failed_tags(demands: Iterable[Demand]) -> list[FailedTag]:
    """Each failed tag of these demands, which are of one facility, with its failure report.

    After a real demand, a harmless finding on the same tag is not that report.
    """
    if not (demands := [demand for demand in demands if demand.failed_tags]):
        return []
    reports = FailureReport.objects.filter(
        facility=demands[0].facility_id,
        tag__tag__in={tag for demand in demands for tag in demand.failed_tags},
        date__gte=min(demand.date for demand in demands),
        voided=False,
    )
    by_tag: dict[str, list[FailureReport]] = {}
    for report in reports.select_related("tag").order_by("date"):
        by_tag.setdefault(report.tag.tag, []).append(report)

    def answers(report: FailureReport, demand: Demand) -> bool:
        dangerous = report.counted_as in (FailureClass.DU, FailureClass.DD, "")
        fits = dangerous or report.decided or demand.kind == Demand.Nature.SPURIOUS
        return fits and demand.date <= report.date <= demand.date + REPORTED_WITHIN

    return [
        FailedTag(
            demand, tag, next((str(r) for r in by_tag.get(tag, ()) if answers(r, demand)), "")
        )
        for demand in demands
        for tag in demand.failed_tags
    ]


def unreported(facility: Facility, on: date) -> list[FailedTag]:
    """Tags that failed a real demand and have no failure report, so that no rate counts them."""
    real = Demand.objects.filter(
        facility=facility, kind=Demand.Nature.DEMAND, voided=False, date__lte=on
    )
    return [row for row in failed_tags(real.exclude(failed_tags=[])) if not row.report]
