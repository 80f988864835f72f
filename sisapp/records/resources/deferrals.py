"""The rules for deferrals."""

from django.db.models import QuerySet
from django.forms import BaseForm
from django.utils import timezone

from sisapp.records.filters import DeferralFilters
from sisapp.records.models import Deferral, ProofTest
from sisapp.records.resources.approvals import ApprovedResource
from sisapp.records.resources.base import VOIDING
from sisapp.records.tables.base import State
from sisapp.records.tables.deferrals import DeferralTable
from sisapp.register.models import Facility, Tag
from sisapp.register.navigation import Tab
from sisapp.register.resources import Batch


class Deferrals(ApprovedResource[Deferral]):
    model = Deferral
    singular, plural, prefix = "deferral", "deferrals", "DF"
    adding = "Defer a test"
    filters, table = DeferralFilters, DeferralTable
    tab = Tab("tests", "Deferrals", 2)
    empty = "No deferrals yet. Ask for one when a test cannot be done by its due date."
    columns = (
        "reference", "tag", "kind", "date", "until", "reason", "compensating_measure",
        "description", *VOIDING,
    )  # fmt: skip
    terms = ("tag_id", "kind", "date", "until", "reason", "compensating_measure", "description")
    sections = {
        "": [
            "tag", "kind", "until", "reason", "compensating_measure", "date", "reference",
            "description",
        ]
    }  # fmt: skip
    form_template = "followup/deferrals/form.html"
    voiding_help = "Its test is due as it was before."

    def all(self, facility: Facility) -> QuerySet[Deferral]:
        deferrals = Deferral.objects.with_done(timezone.localdate()).filter(facility=facility)
        return deferrals.prefetch_related("facility", "tag")

    def state(self, record: Deferral) -> State:
        if record.done:
            return State("muted", "Test done")
        if record.until < timezone.localdate():
            return State("bad", "Expired")
        if record.approved_at:
            return State("info", "Approved")
        return State("warn", "Awaits approval")

    def adapt_form(self, form: BaseForm, facility: Facility, record: Deferral | None) -> None:
        form.fields["date"].label = "Asked for on"

    def too_late(self, record: Deferral) -> str:
        if record.done:
            return f"{record.tag} has been tested or replaced since {record.date}."
        return f"It expired on {record.until}." if record.until < timezone.localdate() else ""

    def check(self, batch: Batch[Deferral]) -> None:
        super().check(batch)
        for draft in batch.drafts:
            deferral = draft.new
            if deferral.until < deferral.date:
                draft.refuse(
                    "until", f"Must be on or after {deferral.date}, the day of the request."
                )
            named = draft.old is None or draft.changes("tag_id", "kind")
            if named and (why := has_no_such_test(deferral.tag, deferral.kind)):
                draft.refuse("tag", why)


def has_no_such_test(tag: Tag, kind: str) -> str:
    """Why the tag has no test of this kind to defer. Blank if it has."""
    if tag.parent_id and kind == ProofTest.Extent.FULL:
        return f"{tag} is tested with {tag.parent}. Defer the test of {tag.parent} instead."
    return ""


DEFERRALS = Deferrals()
