from django.db import models
from django.utils import timezone

from sisapp.accounts.models import User
from sisapp.followup.revisions.shapes import Effect
from sisapp.register.models import Entry, Facility, Schedule

CHECKLIST = {
    "data_quality": "Data quality: the failures and tests are all reported and classified",
    "vendor_advice": "Vendor advice: the new intervals agree with it, or the reason says why not",
    "ageing": "Ageing: nothing suggests wear that the past failure rate does not show",
    "systematic_causes": "Systematic causes: repeated and common cause failures are dealt with",
}


class Revision(Entry):
    """A request to change test intervals or the register, and what became of it."""

    KEY, RESOURCE = "reference", "revisions"

    class State(models.TextChoices):
        WAITING = "waiting"
        APPROVED = "approved"
        REJECTED = "rejected"
        WITHDRAWN = "withdrawn"
        CANCELLED = "cancelled"

    # The default name of the reverse relation is taken by `Facility.revision`.
    facility = models.ForeignKey(Facility, models.PROTECT, "interval_revisions", db_index=False)
    reference = models.CharField(max_length=20)
    title = models.CharField(max_length=200)
    reason = models.TextField(max_length=5000)
    state = models.CharField(max_length=10, choices=State, default=State.WAITING)
    effective = models.DateField(
        "takes effect", null=True, blank=True, help_text="Blank: on the day of approval."
    )
    new_schedules = models.JSONField(help_text="By tag: full months, partial months, coverage.")
    rows = models.JSONField(default=dict, help_text="By resource: the columns that it changes.")
    correction = models.BooleanField(
        default=False, help_text="The register was wrong, so earlier days change too."
    )
    checklist = models.JSONField(default=list)
    justification = models.TextField(
        max_length=5000, blank=True, help_text="Why a SIF may go past its limit."
    )
    author = models.CharField(max_length=150)
    author_account = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    raised_at = models.DateTimeField(default=timezone.now)
    raised_effect = models.JSONField(help_text="What the author saw.")
    effect = models.JSONField(help_text="The latest check. After approval, what the approver saw.")
    decided_by = models.CharField(max_length=150, blank=True)
    decided_at = models.DateTimeField(null=True)
    decision_note = models.TextField(max_length=5000, blank=True)
    approval_caveat = models.TextField(
        blank=True, help_text="Why the approval does not prove that a second person took part."
    )

    class Meta(Entry.Meta):
        ordering = ["-id"]

    @property
    def schedules(self) -> dict[str, Schedule]:
        return {tag: Schedule(*values) for tag, values in self.new_schedules.items()}

    @property
    def first_effect(self) -> Effect:
        return Effect.read(self.raised_effect)

    @property
    def latest_effect(self) -> Effect:
        return Effect.read(self.effect)

    @property
    def coming(self) -> bool:
        """Approved, and not yet in force."""
        approved = self.state == self.State.APPROVED
        return approved and self.effective is not None and self.effective > timezone.localdate()

    @property
    def badge(self) -> tuple[str, str]:
        if self.state == self.State.WAITING:
            return "warn", "Awaits approval"
        if self.state == self.State.APPROVED:
            return ("info", "Approved, not yet in force") if self.coming else ("good", "Approved")
        return "muted", self.get_state_display()
