"""The results of the last issued report, as far as every release has written them."""

from datetime import date
from typing import NamedTuple

import msgspec

from sisapp.core.shapes import Shape
from sisapp.followup.reports.seal import altered_in
from sisapp.register.models import Facility


class _View(Shape, frozen=True):
    pfd_avg: float | None
    pfh: float | None


class EarlierSif(Shape, frozen=True):
    sif: str
    state: str
    demand_mode: str
    limit: float | None
    current: _View
    evidence: str = ""
    """Release 1.0.0 did not judge it."""


class _Population(Shape, frozen=True):
    type: str
    du_failures: int
    lambda_in_use: float


class _Results(Shape, frozen=True):
    sifs: list[EarlierSif]
    populations: list[_Population]


class _DataFile(Shape, frozen=True):
    results: _Results
    disputed: tuple[str, ...] = ()


class Earlier(NamedTuple):
    reference: str
    end: date
    version: str
    results: _Results | None
    """None if the report is no longer as it was issued."""
    disputed: tuple[str, ...] = ()


def last_report(facility: Facility, before: date) -> Earlier | None:
    """The one with the latest last day before this one. Of two for one day, the later issued."""
    reports = facility.report_set.filter(end__lt=before).defer("html", "workbook")
    if not (report := reports.order_by("-end", "-id").first()):
        return None
    if altered_in(report, ["data"]):
        return Earlier(report.reference, report.end, report.version, None)
    data = msgspec.json.decode(report.data, type=_DataFile)
    return Earlier(report.reference, report.end, report.version, data.results, data.disputed)
