"""E-mail for alerts, through an outbox, so that a mail server that is down loses nothing."""

import logging
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from datetime import timedelta
from smtplib import SMTPRecipientsRefused
from typing import Any

from django.conf import settings
from django.core.mail import get_connection, send_mail
from django.db import transaction
from django.urls import reverse
from django.utils import timezone

from sisapp.accounts.models import Role
from sisapp.followup.models.alerts import Alert, AlertMail
from sisapp.followup.status.states import DISPUTED, ON_PAPER
from sisapp.register.models import Facility

log = logging.getLogger(__name__)
LINES = 50
BATCH = 50
RETRY = timedelta(minutes=10)
NO_SUCH_MAILBOX = b"5.1.1"  # The status code of RFC 3463.
SMTP = "django.core.mail.backends.smtp.EmailBackend"


def post(facility: Facility, alerts: Sequence[Alert]) -> None:
    """One message for each engineer and approver, however many alerts came together."""
    members = facility.memberships.filter(
        role__in=[Role.ENGINEER, Role.APPROVER], user__is_active=True
    )
    addresses = set(members.values_list("user__email", flat=True)) - {""}
    first = alerts[0]
    but = {ON_PAPER: " (only on paper)", DISPUTED: " (but disputed)"}.get(first.occasion, "")
    what = f"{first.get_kind_display()}{but}: {first.subject}"
    more = f", and {len(alerts) - 1} more" if alerts[1:] else ""
    lines = [f"New in {facility.name}:", "", *(f"- {alert.message}" for alert in alerts[:LINES])]
    if alerts[LINES:]:
        lines.append(f"- And {len(alerts) - LINES} more.")
    inbox = settings.SITE_URL and settings.SITE_URL + reverse("alerts", args=[facility.code])
    lines += ["", f"Read and acknowledge them under Alerts in sisapp. {inbox}".strip()]
    queue(addresses, f"[{facility.code}] {what}{more}", lines)
    transaction.on_commit(send_waiting, robust=True)


def queue(addresses: Iterable[str], subject: str, lines: Sequence[str]) -> None:
    """Put a message in the outbox for each address, if the site has a mail server."""
    if settings.EMAIL_BACKEND == SMTP and not settings.EMAIL_HOST:
        return
    subject = " ".join(subject.split())
    AlertMail.objects.bulk_create(
        AlertMail(
            recipient=address, subject=subject, body="\n".join(lines), next_try=timezone.now()
        )
        for address in sorted(addresses)
    )


def send_waiting(**kwargs: Any) -> None:
    """Send what is due. Moving a message's next try claims it, so two workers never both send."""
    now = timezone.now()
    claimed = [
        message
        for message in AlertMail.objects.filter(next_try__lte=now).order_by("id")[:BATCH]
        if AlertMail.objects.filter(pk=message.pk, next_try__lte=now).update(next_try=now + RETRY)
    ]
    if not claimed:
        return
    # One connection, so that a server that is down costs one time-out and not one for each.
    with _tried_again("The mail server"), get_connection() as server:
        for message in claimed:
            with _tried_again(f"Mail to {message.recipient}"):
                _send(message, server)
                message.delete()


def _send(message: AlertMail, server: Any) -> None:
    try:
        send_mail(message.subject, message.body, None, [message.recipient], connection=server)
    except SMTPRecipientsRefused as refusal:
        # Other refusals, such as for want of a login, are the site's fault and can be mended.
        if not all(text.startswith(NO_SUCH_MAILBOX) for _, text in refusal.recipients.values()):
            raise
        log.error("The mail server knows no %s. Correct that user's address.", message.recipient)


@contextmanager
def _tried_again(what: str) -> Iterator[None]:
    try:
        yield
    except Exception as error:  # Each backend has errors of its own.
        log.warning("%s failed, and will be tried again: %s", what, error)
