"""The rules for test procedures: what one is for, and when a change makes a new version."""

from django.utils import timezone

from sisapp.core.errors import Refused
from sisapp.records.filters import ProcedureFilters
from sisapp.records.models import Procedure, ProcedureVersion
from sisapp.records.services.steps import STEP_FIELDS, clean_steps
from sisapp.register.navigation import TABS, Tab
from sisapp.register.resources import Batch, Outcome, Resource
from sisapp.register.resources.files import FileRules


class ProcedureFiles(FileRules[Procedure]):
    list_column, list_fields = "steps", STEP_FIELDS


class Procedures(Resource[Procedure]):
    model = Procedure
    singular, plural = "procedure", "procedures"
    filters = ProcedureFilters
    files = ProcedureFiles()
    affects_status = False  # A test holds the coverage of the version that it followed.
    columns = (
        "reference", "title", "type", "sif", "kind", "leak_test", "coverage", "description",
        "withdrawn", "steps",
    )  # fmt: skip
    derived = carried = ("version",)

    def check(self, batch: Batch[Procedure]) -> None:
        for draft in batch.drafts:
            procedure = draft.new
            if bool(procedure.type) == bool(procedure.sif):
                draft.refuse("type", "Give either an equipment type or a SIF.")
            try:
                steps = clean_steps(procedure.steps)
            except Refused as refusal:
                draft.refuse("steps", refusal.problems[0].message)
                continue
            if procedure.sif and any(step.response_time for step in steps):
                draft.refuse(
                    "sif",
                    "A response time is one tag's. For a SIF, give the step a high limit instead.",
                )
            procedure.steps = [step._asdict() for step in steps]
            if draft.changes(*Procedure.VERSIONED):
                procedure.version += 1

    def saved(self, batch: Batch[Procedure], outcome: Outcome[Procedure]) -> None:
        ProcedureVersion.objects.bulk_create(
            ProcedureVersion(
                procedure=draft.new,
                since=timezone.localdate(),
                **{name: getattr(draft.new, name) for name in ("version", *Procedure.VERSIONED)},
            )
            for draft in batch.drafts
            if draft.old is None or draft.changes("version")
        )


PROCEDURES = Procedures()
TABS[PROCEDURES.name] = Tab("tests", "Procedures", 7)
