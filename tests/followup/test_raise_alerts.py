import socket
from datetime import date, timedelta
from email import message_from_bytes, policy

import pytest
from aiosmtpd.controller import Controller
from django.core import mail
from environ import Env

from sisapp.accounts.audit import COMMAND_LINE
from sisapp.core.jobs import swept
from sisapp.followup.models import Alert, AlertMail
from sisapp.followup.revisions.services import approve
from sisapp.followup.status.services import refresh, status_json
from sisapp.records.resources import BYPASSES
from sisapp.register.resources import SIFS
from sisapp.register.services.facilities import update_facility
from tests.database_fixtures import write_once
from tests.followup.helpers import API, TODAY, fail, raised
from tests.operations.processes import free_port

pytestmark = pytest.mark.usefixtures("go_to")

LOST = (
    "SIF-029 misses SIL 2 because the planned test interval of 27-XSV-0001 is longer than by "
    "design: PFD 1.14e-2 against a limit of 1.00e-2."
)


@pytest.fixture
def news(plant, django_capture_on_commit_callbacks):
    """Recomputes and commits, and gives the alerts that are new. SIF-007 misses from the start."""

    def recompute():
        known = Alert.objects.count()
        with django_capture_on_commit_callbacks(execute=True):
            refresh(plant)
        return [(a.kind, a.subject) for a in Alert.objects.order_by("number")[known:]]

    write_once(lambda: refresh(plant))
    assert list(Alert.objects.values_list("kind", "subject")) == [("sif_lost", "SIF-007")]
    return recompute


def revise(plant, actor, months):
    revision = raised(plant, actor("engineer"), {"27-XSV-0001": months}, justification="Trial")
    approve(revision=revision, actor=actor("approver"), note="Trial")


def test_a_sif_alerts_once_each_time_it_leaves_or_regains_its_target(plant, actor, news):
    for months, kind in (
        (18, "sif_lost"),
        (24, None),
        (6, "sif_regained"),
        (4, None),
        (18, "sif_lost"),
    ):
        revise(plant, actor, months)
        assert news() == ([(kind, "SIF-029")] if kind else [])
    assert Alert.objects.first().message == LOST


def test_retiring_a_sif_is_not_regaining_its_target(plant, news):
    SIFS.save_one(facility=plant, actor=COMMAND_LINE, row={"sif": "SIF-007", "retired": TODAY})
    assert news() == [("sif_edited", "SIF-007")]
    assert Alert.objects.get(kind="sif_lost").ended_at


def test_a_status_for_another_day_raises_nothing(plant, news):
    status_json(plant, date(2023, 1, 2))
    assert Alert.objects.count() == 1


def test_a_population_alerts_when_the_chance_falls_under_five_percent(plant, news):
    # 1.03 are expected, so the Poisson chance is 8.7 % for three and 2.1 % for four.
    alerted = []
    for number in (30, 31, 32, 33):
        fail(plant, f"27-PST-00{number}", TODAY, "NOO")
        alerted.append(("population", "Pressure transmitter") in news())
    assert alerted == [False, False, True, False]


def test_each_repeat_alerts_once(plant, news):
    for day, alerts in ((date(2024, 1, 1), 0), (date(2025, 1, 1), 1), (TODAY, 1)):
        fail(plant, "27-XSV-0020", day)
        assert news().count(("repeat", "27-XSV-0020")) == alerts


def test_a_bypass_alerts_the_day_after_it_expires_and_again_if_extended(plant, news, go_to):
    row = {"reference": "B1", "tag": "27-PST-0001", "date": TODAY, "reason": "Repair"}
    for expires in (TODAY, TODAY + timedelta(5)):
        values = {**row, "compensating_measure": "Watch", "expires": expires}
        BYPASSES.save_one(facility=plant, actor=COMMAND_LINE, row=values)
        impaired = [("sif_lost", "SIF-029")] if expires == TODAY else []
        for days, expected in enumerate((impaired, [("bypass", "B1")], [])):
            go_to(expires + timedelta(days))
            assert news() == expected


def test_engineers_and_approvers_get_one_mail_and_only_after_commit(
    plant, user, settings, django_capture_on_commit_callbacks
):
    settings.SITE_URL = "https://sisapp.example.org"
    for role in ("viewer", "reporter", "engineer", "approver"):
        user(role)
    with django_capture_on_commit_callbacks(execute=True):
        refresh(plant)
        assert mail.outbox == []
    swept.send(None)
    assert [sent.to for sent in mail.outbox] == [["approver@example.org"], ["engineer@example.org"]]
    assert mail.outbox[0].subject == "[NORTH] SIF off target: SIF-007"
    assert "https://sisapp.example.org/f/NORTH/alerts/" in mail.outbox[0].body


def test_mail_waits_while_the_server_is_down(plant, actor, news, settings, go_to):
    working = settings.EMAIL_BACKEND
    with socket.socket() as deaf:  # Bound and not listening, so it refuses.
        deaf.bind(("127.0.0.1", 0))
        settings.EMAIL_BACKEND = "django.core.mail.backends.smtp.EmailBackend"
        settings.EMAIL_HOST, settings.EMAIL_PORT = deaf.getsockname()
        revise(plant, actor, 18)
        assert news() == [("sif_lost", "SIF-029")]
    assert AlertMail.objects.count() == 2
    settings.EMAIL_BACKEND = working
    for days in (1, 2):
        go_to(TODAY + timedelta(days))
        swept.send(None)
        assert len(mail.outbox) == 2


class Mailbox:
    """A mail server's handler. It answers an address in `refusals` with that line."""

    def __init__(self):
        self.refusals, self.received = {}, []

    async def handle_RCPT(self, server, session, envelope, address, options):
        if address not in self.refusals:
            envelope.rcpt_tos.append(address)
        return self.refusals.get(address, "250 OK")

    async def handle_DATA(self, server, session, envelope):
        self.received.append(message_from_bytes(envelope.content, policy=policy.default))
        return "250 OK"


@pytest.fixture
def mailbox(settings):
    server = Controller(Mailbox(), hostname="127.0.0.1", port=free_port())
    server.start()
    for name, value in Env.email_url_config(f"smtp://127.0.0.1:{server.port}").items():
        setattr(settings, name, value)
    yield server.handler
    server.stop()


def test_a_mail_server_gets_each_message_once_and_whole(plant, actor, news, mailbox):
    update_facility(facility=plant, actor=COMMAND_LINE, values={"name": "Åsgård øst"})
    revise(plant, actor, 18)
    news()
    swept.send(None)
    first, second = mailbox.received
    assert (first["To"], second["To"]) == ("approver@example.org", "engineer@example.org")
    assert first["Subject"] == "[NORTH] SIF off target: SIF-029"
    assert first.get_content().splitlines()[:3] == [
        "New in Åsgård øst:",
        "",
        f"- {LOST}",
    ]
    assert not AlertMail.objects.exists()


@pytest.mark.parametrize(
    ("refusal", "later"),
    [("451 4.7.1 Try later", 1), ("554 5.7.1 Relay denied", 1), ("550 5.1.1 No such user", 0)],
)
def test_a_refused_address_holds_up_no_other_and_is_tried_again_unless_unknown(
    plant, actor, news, mailbox, go_to, refusal, later
):
    mailbox.refusals["approver@example.org"] = refusal
    revise(plant, actor, 18)
    news()
    assert [sent["To"] for sent in mailbox.received] == ["engineer@example.org"]
    mailbox.refusals.clear()
    go_to(TODAY + timedelta(1))
    swept.send(None)
    assert [sent["To"] for sent in mailbox.received[1:]] == ["approver@example.org"] * later
    assert not AlertMail.objects.exists()


def test_the_first_acknowledgement_stands_and_does_not_rearm_the_alert(plant, api_as, news):
    address, body = f"{API}/alerts/acknowledge/", {"numbers": [1], "note": "Known"}
    assert api_as("reporter").post(address, body).status_code == 403
    assert api_as("engineer").post(address, {"numbers": [1, 2]}).status_code == 400
    assert api_as("engineer").post(address, body).json() == {"acknowledged": 1}
    assert api_as("approver").post(address, body).json() == {"acknowledged": 0}
    fail(plant, "27-XSV-0020", TODAY, "ELU")
    assert news() == []
    assert api_as("viewer").get(f"{API}/alerts/?open=true").json()["count"] == 0
    (alert,) = api_as("viewer").get(f"{API}/alerts/").json()["results"]
    assert (alert["acknowledged_by"], alert["note"]) == ("engineer", "Known")
