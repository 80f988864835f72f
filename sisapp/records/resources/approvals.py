"""The rules for a record that a second person approves: a deferral, or a bypass's permit.

An approval is of the record's terms as the approver saw them. It falls when any of them changes.
"""

from collections.abc import Mapping
from datetime import datetime
from typing import ClassVar, TypeVar

from sisapp.accounts.audit import COMMAND_LINE, Actor
from sisapp.accounts.models import Role, User
from sisapp.core.errors import Refused
from sisapp.records.models.approvals import ApprovedRecord
from sisapp.records.resources.base import RecordResource
from sisapp.records.services.editing import editing
from sisapp.register.changes import change, history_of
from sisapp.register.models import Facility
from sisapp.register.resources import Batch, Draft

A = TypeVar("A", bound=ApprovedRecord)


class ApprovedResource(RecordResource[A]):
    derived = not_in_details = ("approved_by", "approved_at")
    terms: ClassVar[tuple[str, ...]]  # the fields that an approval is of (`tag_id` for a link)

    def too_late(self, record: A) -> str:
        """Why the record has nothing left to approve. Blank if it has."""
        raise NotImplementedError

    def changes_terms(self, draft: Draft[A]) -> bool:
        return draft.changes(*self.terms)

    def check(self, batch: Batch[A]) -> None:
        super().check(batch)
        person = batch.actor.person
        author = [batch.actor.name, person and person.pk]
        for draft in batch.drafts:
            if draft.old is None or self.changes_terms(draft):
                record = draft.new
                if author not in record.authors:
                    record.authors = [*record.authors, author]
                record.approved_by, record.approved_at = "", None

    def mark_restored(self, record: A) -> None:
        super().mark_restored(record)
        record.approved_by, record.approved_at = "", None

    def page_context(self, record: A, actor: Actor) -> Mapping[str, object]:
        waits = not (record.approved_at or record.voided or self.too_late(record))
        own = waits and actor.can_approve and self._wrote(record, actor)
        return {"waits": waits, "own": own, "may_approve": waits and actor.can_approve and not own}

    def approve(
        self,
        *,
        facility: Facility,
        actor: Actor,
        key: str,
        seen: datetime | None = None,
        note: str = "",
    ) -> A:
        """`seen` is the record's `updated_at` as the approver read it. A first approval stands."""
        with change(facility, actor, Role.APPROVER) as current:
            record = self.named(facility, key)
            if record.voided:
                raise Refused(f"{record} is voided.")
            if record.approved_at:
                return record
            if self._wrote(record, actor):
                who = "The command line" if actor is COMMAND_LINE else "You"
                raise Refused(
                    f"{who} wrote or changed {record}, so another approver must accept it."
                )
            if seen and seen != record.updated_at:
                raise Refused(f"{record} changed after you read it, so it was not approved.")
            if why := self.too_late(record):
                raise Refused(why)
            with editing(current, record, "approved", note):
                record.approved_by, record.approved_at = actor.name, current.at
        return record

    def _wrote(self, record: A, actor: Actor) -> bool:
        """A record from release 1.0.0 does not name its first author, but the audit trail does."""
        accounts = User.objects.in_bulk([pk for _, pk in record.authors if pk])
        authors = [(accounts.get(pk), name) for name, pk in record.authors]
        first = history_of(record).filter(action="added").values("actor")
        authors += [(user, user.username) for user in User.objects.filter(username__in=first)]
        return any(actor.is_same_person(account, name) for account, name in authors)
