"""The rules for actions."""

from collections.abc import Mapping

from django import forms
from django.core.exceptions import PermissionDenied
from django.db.models import Q, QuerySet
from django.dispatch import Signal
from django.utils import timezone

from sisapp.accounts.audit import Actor
from sisapp.accounts.models import Role, User
from sisapp.records.filters import ActionFilters
from sisapp.records.models import Action
from sisapp.records.resources.base import VOIDING, RecordResource
from sisapp.records.resources.files import RecordFiles
from sisapp.records.tables.actions import ActionTable
from sisapp.records.tables.base import State
from sisapp.register.changes import Change
from sisapp.register.models import Facility
from sisapp.register.navigation import Tab
from sisapp.register.resources import Batch, Draft

# Sent inside the transaction, with `facility` and the open `actions` whose owners must be told.
actions_assigned = Signal()
CLOSING = ("closed", "closing_note")


class ActionFiles(RecordFiles[Action]):
    order = 90  # After the failure reports that actions are raised from.


class Actions(RecordResource[Action]):
    model = Action
    singular, plural, prefix = "action", "actions", "A"
    adding = "Raise an action"
    filters, table, files = ActionFilters, ActionTable, ActionFiles()
    tab = Tab("alerts", "Actions", 5)
    empty = "No actions yet. Raise one here, or from a failure report, an alert or a doubt."
    columns = (
        "reference", "title", "owner", "priority", "date", "due", "tag", "sif", "failure", "origin",
        "origin_reference", *CLOSING, "description", *VOIDING,
    )  # fmt: skip
    sections = {
        "": ["title", "owner", "priority", "due", "description"],
        "What it is about": [
            "tag", "sif", "failure", "date", "reference", "origin", "origin_reference"
        ],
        "Closing": CLOSING,
    }  # fmt: skip
    later_dates = ("closed",)
    dated_in_service = False  # A tag that has been removed may still need a root cause analysis.
    voiding_help = "It is no longer listed as open. This needs the engineer role."
    not_in_details = ("title", "origin_reference")

    def state(self, record: Action) -> State:
        if record.closed:
            return State("muted", "Closed")
        if record.due < timezone.localdate():
            return State("bad", "Overdue")
        return State("info", "Open") if record.owner else State("warn", "No owner")

    def page_context(self, record: Action, actor: Actor) -> Mapping[str, object]:
        return {
            "may_edit": actor.can_engineer and not record.voided,
            "may_close": may_close(record, actor) and not (record.closed or record.voided),
        }

    def adapt_form(self, form: forms.BaseForm, facility: Facility, record: Action | None) -> None:
        fields = form.fields
        names = {user.username: user.get_full_name() for user in owners_in(facility)}
        if record and record.owner:
            names.setdefault(record.owner, "")
        choices = [(name, f"{full} ({name})" if full else name) for name, full in names.items()]
        fields["owner"].widget = forms.Select(choices=[("", "Nobody yet"), *choices])
        fields["date"].label = "Raised on"
        fields["title"].widget = forms.Textarea({"rows": 2, "maxlength": 200})
        fields["origin"].widget = fields["origin_reference"].widget = forms.HiddenInput()
        if not (record and record.closed):
            del fields["closed"], fields["closing_note"]

    def check(self, batch: Batch[Action]) -> None:
        super().check(batch)
        owners = {user.username.casefold(): user.username for user in owners_in(batch.facility)}
        for draft in batch.drafts:
            action = draft.new
            if action.failure:
                action.origin = action.origin or Action.Origin.FAILURE
                action.tag = action.tag or action.failure.tag
            if action.due < action.date:
                draft.refuse(
                    "due", f"Must be on or after {action.date}, when the action was raised."
                )
            if action.closed and not action.closing_note:
                draft.refuse("closing_note", "Say what was done, to close the action.")
            _check_owner(draft, owners)
            if draft.old and not batch.actor.can_engineer:
                self._allow_only_closing(draft, draft.old, batch.actor)

    def follow(self, change: Change, drafts: list[Draft[Action]]) -> None:
        news = ("owner", "due", "closed", "voided")
        changed = [draft.new for draft in drafts if draft.old is None or draft.changes(*news)]
        if actions := [a for a in changed if a.owner and not (a.closed or a.voided)]:
            actions_assigned.send(Action, facility=change.facility, actions=actions)

    def mark_void(self, change: Change, record: Action, reason: str) -> None:
        if not change.actor.can_engineer:
            raise PermissionDenied("Only an engineer voids an action. Its owner can close it.")
        super().mark_void(change, record, reason)

    def _allow_only_closing(self, draft: Draft[Action], old: Action, actor: Actor) -> None:
        """A reporter must not take an overdue action off the overview by moving its date."""
        before, after = self.row(old), self.row(draft.new)
        for column in (name for name in self.columns if before[name] != after[name]):
            if column not in CLOSING:
                draft.refuse(column, "Only an engineer changes this once the action is raised.")
            elif not may_close(old, actor):
                draft.refuse(column, "Only the action's owner or an engineer closes it.")


def owners_in(facility: Facility) -> QuerySet[User]:
    """The people who can own an action, which are those who can close it."""
    members = facility.memberships.exclude(role=Role.VIEWER).values("user")
    people = User.objects.filter(is_active=True, is_service=False)
    return people.filter(Q(pk__in=members) | Q(is_superuser=True)).order_by("username")


def may_close(action: Action, actor: Actor) -> bool:
    return actor.can_engineer or (actor.can_report and actor.name == action.owner)


def _check_owner(draft: Draft[Action], owners: Mapping[str, str]) -> None:
    """An action that is done with keeps any name, since its owner may have left."""
    action = draft.new
    if action.owner not in owners.values():
        action.owner = owners.get(action.owner.casefold(), action.owner)
    assigned = action.owner and (draft.old is None or draft.changes("owner", "closed"))
    if assigned and not (action.closed or action.voided or action.owner in owners.values()):
        draft.refuse("owner", f"“{action.owner}” is not a reporter, engineer or approver here.")


ACTIONS = Actions()
