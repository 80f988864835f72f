"""A dossier's failure reports, as plain rows because a large population has thousands."""

from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from datetime import date
from typing import NamedTuple

from django.db.models import QuerySet

from sisapp.followup.reports.document import FAILURE, TAG, Column, Section, Table, figure, key
from sisapp.records.models import FailureClass, FailureReport
from sisapp.records.models.replacements import in_population
from sisapp.register.models import DetectionMethod, EquipmentType, FailureMode, Tag

PRINTED = 200  # Rows of one table, or about four pages. The workbook has all.


class Reported(NamedTuple):
    date: date
    reference: str
    tag: str
    counted_as: str
    needs_review: bool
    description: str
    mode: FailureMode | None
    cause: str
    found_by: str | None

    @property
    def is_du(self) -> bool:
        return self.counted_as == FailureClass.DU


def reported_of(equipment_type: EquipmentType, tags: QuerySet[Tag], day: date) -> list[Reported]:
    """Oldest first. `tags` are those that have ever held a unit of the type."""
    reports = FailureReport.objects.filter(
        in_population(equipment_type), tag__in=tags, voided=False, date__lte=day
    )
    rows = reports.order_by("date", "id").values_list(
        "date", "reference", "tag__tag", "counted_as", "needs_review", "description",
        "failure_mode", "cause", "detection",
    )  # fmt: skip
    modes = FailureMode.objects.in_bulk({row[-3] for row in rows})
    causes = dict(FailureReport.Cause.choices)
    ways = dict(DetectionMethod.objects.values_list("pk", "name"))
    return [
        Reported._make((*row, modes.get(mode), causes.get(cause, ""), ways.get(way)))
        for *row, mode, cause, way in rows
    ]


def failures(reports: Sequence[Reported]) -> Section:
    columns = (key("Date"), FAILURE, TAG, *map(Column, ("Mode", "Cause", "Description")))
    dangerous = [
        (r.date, r.reference, r.tag, r.mode and r.mode.code, r.cause, r.description)
        for r in reports
        if r.is_du
    ]
    tables = [
        _breakdown(reports, "Mode", lambda report: report.mode and report.mode.label),
        _breakdown(reports, "Cause", lambda report: report.cause),
        _breakdown(reports, "Way found", lambda report: report.found_by),
        Table("DU failures", columns, dangerous, most=PRINTED),
    ]
    return Section(
        "Failures",
        tables,
        "D is dangerous and S safe; U is undetected and D detected. NA is no failure of the safety "
        "function.",
    )


def _breakdown(
    reports: Sequence[Reported], heading: str, name_of: Callable[[Reported], object]
) -> Table:
    classes = [*FailureClass.values, ""]
    counts: dict[str, Counter[str]] = defaultdict(Counter)
    for report in reports:
        counts[str(name_of(report) or "Not given")][report.counted_as] += 1
    ordered = sorted(counts.items(), key=lambda pair: (-pair[1]["DU"], -pair[1].total(), pair[0]))
    return Table(
        f"By {heading.lower()}",
        (Column(heading, "name"), *(figure(c or "No class") for c in classes), figure("All")),
        [(name, *(count[c] for c in classes), count.total()) for name, count in ordered],
    )
