"""The rules for demands and spurious trips."""

from collections.abc import Mapping

from django.forms import BaseForm

from sisapp.accounts.audit import Actor
from sisapp.core.errors import Refused
from sisapp.records.filters import DemandFilters
from sisapp.records.forms.demands import offer_tags
from sisapp.records.models import Demand
from sisapp.records.resources.base import VOIDING, NextStep, RecordResource
from sisapp.records.services import credit
from sisapp.records.services.demand_tags import failed_tags, reporting_address, take_tags
from sisapp.records.tables.base import State
from sisapp.records.tables.demands import DemandTable
from sisapp.register.changes import Change
from sisapp.register.models import Facility
from sisapp.register.navigation import Tab
from sisapp.register.resources import Batch, Draft

_FOR_AN_ENGINEER = "A failed demand puts its SIF in doubt, so only an engineer can take it back."


class Demands(RecordResource[Demand]):
    model = Demand
    singular, plural, prefix = "demand or trip", "demands and trips", "D"
    filters, table = DemandFilters, DemandTable
    tab = Tab("demands", "Demands and trips", 0)
    empty = "No demands or spurious trips yet. Add one when a SIF acts."
    columns = (
        "reference", "sif", "date", "kind", "result", "response_seconds", "cause", "acted_tags",
        "failed_tags", "description", *VOIDING,
    )  # fmt: skip
    derived = ("credited_by",)
    sections = {
        "": [
            "sif", "date", "kind", "result", "cause", "response_seconds", "acted_tags",
            "failed_tags", "reference", "description",
        ]
    }  # fmt: skip
    form_template = "records/demand_form.html"
    not_in_details = ("acted_tags", "failed_tags", "credited_by")
    voiding_help = "It stops counting, as do the tests that it was credited as."

    def state(self, record: Demand) -> State:
        if record.result == Demand.Result.FAIL:
            return State("bad", "Failed")
        if record.slow:
            return State("bad", "Too slow")
        if record.failed_tags and record.kind == Demand.Nature.DEMAND:
            return State("warn", "A tag failed")
        return State("good", "Reached safe state")

    def adapt_form(self, form: BaseForm, facility: Facility, record: Demand | None) -> None:
        offer_tags(form, facility, record)

    def page_context(self, record: Demand, actor: Actor) -> Mapping[str, object]:
        creditable = actor.can_engineer and not (record.credited_by or credit.why_not(record))
        return {
            "failed": failed_tags([record]),
            "report_address": reporting_address(record),
            "may_credit": creditable,
            "credited": str(record.credited_tests.filter(voided=False).first() or "").split("/")[0],
        }

    def next_step(self, record: Demand) -> NextStep | None:
        if waiting := [row for row in failed_tags([record]) if not row.report]:
            return NextStep(waiting[0].address, f"Now report what was wrong with {waiting[0].tag}.")
        if record.result == Demand.Result.FAIL and not record.failed_tags:
            return NextStep(reporting_address(record), "Now report the tag that failed.")
        return None

    def check(self, batch: Batch[Demand]) -> None:
        super().check(batch)
        take_tags(batch)
        for draft in batch.drafts:
            if draft.old and draft.old.is_failed_demand and not batch.actor.can_engineer:
                timing = ["response_seconds"] if draft.old.slow else []
                for name in ("sif_id", "date", "kind", "result", "voided", *timing):
                    if draft.changes(name):
                        draft.refuse(name.removesuffix("_id"), _FOR_AN_ENGINEER)

    def mark_void(self, change: Change, record: Demand, reason: str) -> None:
        if record.is_failed_demand and not change.actor.can_engineer:
            raise Refused(_FOR_AN_ENGINEER)
        super().mark_void(change, record, reason)

    def follow(self, change: Change, drafts: list[Draft[Demand]]) -> None:
        for draft in drafts:
            if draft.new.credited_by and draft.changes(*credit.TERMS):
                credit.take_back(change, draft.new)


DEMANDS = Demands()
