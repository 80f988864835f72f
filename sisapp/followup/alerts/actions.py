"""Telling an action's owner by mail."""

from collections import defaultdict
from collections.abc import Sequence

from django.conf import settings
from django.db import transaction
from django.dispatch import receiver

from sisapp.core import jobs
from sisapp.followup.alerts import mail
from sisapp.records.models import Action
from sisapp.records.resources.actions import actions_assigned, owners_in
from sisapp.register.models import Facility


@receiver(actions_assigned)
def tell_owners(facility: Facility, actions: Sequence[Action], **kwargs: object) -> None:
    """One message for each owner, however many actions came together."""
    by_owner: dict[str, list[Action]] = defaultdict(list)
    for action in sorted(actions, key=lambda action: action.due):
        by_owner[action.owner].append(action)
    for owner in owners_in(facility).filter(username__in=by_owner).exclude(email=""):
        first, *others = owned = by_owner[owner.username]
        lines = [f"You own these actions in {facility.name}:", ""]
        for action in owned[: mail.LINES]:
            address = settings.SITE_URL and settings.SITE_URL + action.get_absolute_url()
            terms = f"Due {action.due}, {action.priority} priority."
            lines.append(f"- {action}: {action.title}\n  {terms} {address}".rstrip())
        if owned[mail.LINES :]:
            lines.append(f"- And {len(owned) - mail.LINES} more.")
        lines += ["", "Close each under Alerts > Actions in sisapp, with a note of what was done."]
        more = f", and {len(others)} more" if others else ""
        subject = f"[{facility.code}] Action {first}: {first.title[:100]}{more}"
        mail.queue([owner.email], subject, lines)
    if not jobs.is_running():  # Otherwise its sweep sends them, and no request waits for a server.
        transaction.on_commit(mail.send_waiting, robust=True)
