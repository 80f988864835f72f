"""Drafting a follow-up report, and issuing it so that it never changes again."""

import hashlib
import json
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Any

from django.core.serializers.json import DjangoJSONEncoder
from django.db.models import QuerySet
from django.template.loader import render_to_string
from django.utils import timezone

from sisapp import __version__
from sisapp.accounts.audit import Actor
from sisapp.accounts.models import AuditChain, Role
from sisapp.core import jobs
from sisapp.core.errors import Refused
from sisapp.core.shapes import to_json
from sisapp.followup.models import Report
from sisapp.followup.reports import advice, changes, operation, proof_tests, sifs
from sisapp.followup.reports.document import (
    Column,
    Place,
    Section,
    Table,
    footer,
    key,
    pages_of,
    workbook,
)
from sisapp.followup.reports.facts import Facts, gather
from sisapp.followup.reports.methods import methods
from sisapp.followup.reports.populations import populations
from sisapp.followup.reports.seal import seal_of
from sisapp.followup.reports.signing import with_countersignature
from sisapp.followup.reports.summary import summary
from sisapp.register.changes import change
from sisapp.register.inputs import cleaned, next_reference
from sisapp.register.models import Facility

TITLE = "SIL follow-up report"


@dataclass(frozen=True)
class Draft:
    """An unsaved report with the facts that it tells."""

    report: Report
    facts: Facts

    @cached_property
    def recommended(self) -> list[advice.Advice]:
        return advice.advice_on(self.facts)

    @cached_property
    def disputed(self) -> set[str]:
        return advice.disputed(self.facts, self.recommended)

    @cached_property
    def sections(self) -> list[Section]:
        facts, disputed = self.facts, self.disputed
        parts = (
            sifs.doubts, sifs.budget_sheet, populations, operation.failures, proof_tests.tests,
            operation.demands, operation.bypasses, changes.register, changes.actions,
            *([proof_tests.rnnp] if self.facts.facility.uses_rnnp else []), methods,
        )  # fmt: skip
        return [
            summary(facts, disputed),
            advice.recommendations(facts, self.recommended, self.report.reference),
            changes.since_last_report(facts, disputed),
            sifs.sifs(facts, disputed),
            *(part(facts) for part in parts),
        ]

    def cover(self) -> list[tuple[str, str]]:
        report, facility = self.report, self.facts.facility
        made = timezone.localtime(report.issued_at).strftime("%Y-%m-%d %H:%M %Z")
        issue = (
            f"{report}, {made}, by {report.issued_by}"
            if report.reference
            else f"Not yet. Draft of {made}"
        )
        lines = {
            "Facility": f"{facility.name} ({facility.code})\n{facility.description}".strip(),
            "Period": f"{report.start} to {report.end}, both days included",
            "Issued": issue,
            "Calculated by": f"sisapp {report.version}, from data version {report.data_revision}",
            "Data file SHA-256": report.sha256,
            "Last hash of the audit trail": report.audit_head,
        }
        return [(label, text) for label, text in lines.items() if text]

    def html(self) -> str:
        report, code = self.report, self.facts.facility.code
        number = report.reference or "Draft, not issued"
        context = pages_of(self.sections, Place(code, report.end)) | {
            "title": report.title if report.reference else f"Draft: {report.title}",
            "footer": footer(code, number, f"{report.start} to {report.end}"),
            "cover": self.cover(),
            "conclusion": report.conclusion,
            "contents": True,
        }
        return render_to_string("followup/reports/document.html", context)

    def workbook(self) -> bytes:
        rows = [*self.cover(), ("Engineer's conclusion", self.report.conclusion)]
        cover = Table("Report", (key("Title"), Column(self.report.title)), rows)
        tables = [table for section in self.sections for table in section.tables]
        return workbook([cover, *tables, *operation.all_records(self.facts)])

    def data(self) -> str:
        report = self.report
        content = {
            "facility": report.facility.code,
            **{name: getattr(report, name) for name in ("reference", "start", "end", "version")},
            "inputs": self.facts.inputs(),
            "results": to_json(self.facts.status),
            "disputed": sorted(self.disputed),
        }
        return json.dumps(content, cls=DjangoJSONEncoder, separators=(",", ":"))


def reports_of(facility: Facility) -> QuerySet[Report]:
    return with_countersignature(facility.report_set.defer(*Report.BULKY), facility)


def draft_report(
    *, facility: Facility, start: date, end: date, title: str = "", conclusion: str = ""
) -> Draft:
    values = cleaned(Report, {"start": start, "end": end, "title": title, "conclusion": conclusion})
    if values["end"] > timezone.localdate():
        raise Refused("Cannot be in the future.", "end")
    if values["start"] > values["end"]:
        raise Refused("Cannot be after the last day.", "start")
    facts = gather(facility, values["start"], values["end"])
    report = Report(
        facility=facility, version=__version__, data_revision=facts.facility.revision, **values
    )
    report.title = report.title or TITLE
    return Draft(report, facts)


@jobs.job
def draft_pages(facility: Facility, **values: Any) -> tuple[str, int]:
    """A draft's HTML, and the data version that it is from."""
    draft = draft_report(facility=facility, **values)
    return draft.html(), draft.report.data_revision


@jobs.job
def draft_workbook(facility: Facility, **values: Any) -> bytes:
    return draft_report(facility=facility, **values).workbook()


@jobs.job
def issue_report(
    *,
    facility: Facility,
    actor: Actor,
    start: date,
    end: date,
    title: str = "",
    conclusion: str = "",
    seen: int | None = None,
) -> Report:
    """`seen` is the data version of the draft that the engineer read, if any."""
    with change(facility, actor, Role.ENGINEER, affects_status=False) as current:
        if seen is not None and seen != facility.revision:
            raise Refused("The data have changed since the draft that you read. Read it again.")
        draft = draft_report(
            facility=facility, start=start, end=end, title=title, conclusion=conclusion
        )
        report = draft.report
        report.reference, report.folded_key = next_reference(Report, facility, "FR").values()
        report.issued_by, report.issued_at = actor.name, current.at
        report.audit_head = AuditChain.head_of(facility.code)
        report.data = draft.data()
        report.sha256 = hashlib.sha256(report.data.encode()).hexdigest()
        report.html, report.workbook = draft.html(), draft.workbook()
        report.save()
        current.log("issued", Report.RESOURCE, report, after=seal_of(report))
    return report
