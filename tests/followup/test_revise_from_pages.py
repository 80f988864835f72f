"""Every page that saves to the register can raise a revision, and does so when it is locked."""

import pytest
from django.urls import reverse

from sisapp.accounts.audit import Actor
from sisapp.accounts.services.users import add_user
from sisapp.followup.models import Alert, Revision
from sisapp.followup.revisions.services import approve
from sisapp.followup.status.services import refresh
from sisapp.records.resources import REPLACEMENTS
from sisapp.register.resources import SIFS, TAGS, TYPES
from sisapp.register.services.names import rename
from sisapp.studies.editor.inputs import name_for
from sisapp.studies.saved.services import STUDIES
from tests.conftest import flat, submit
from tests.database_fixtures import write_once
from tests.followup.helpers import TODAY, command, raised
from tests.followup.test_revise_register import (
    EVE,
    ONE,
    build,
    lock,
    pfd,
    save,
    voted,
)
from tests.workbench.test_edit_sif import one_valve


@pytest.fixture
def valves(facility, go_to):
    return build(facility)


def raise_draft(client, answer, query="", **values):
    """Follow a redirect to the page that raises the revision, and send its form."""
    address = answer.url + query
    assert "/new/revision/?draft=" in address
    seen = client.get(address).context["effect"].id
    values = {"title": "T", "reason": "R", "justification": "J", "seen": seen, **values}
    assert client.post(address, values).status_code == 302
    return Revision.objects.first()


def type_form(facility, **values):
    row = TYPES.row(TYPES.get(facility, "Shutdown valve"))
    return {name: value for name, value in row.items() if value is not None} | values


@pytest.mark.parametrize("locked", [True, False])
def test_an_edit_form_raises_only_what_differs_and_saves_nothing(valves, client_as, locked):
    client = client_as("engineer")
    address = reverse("types-edit", args=["NORTH", "Shutdown valve"])
    if locked:
        lock(valves)
    button = {} if locked else {"revise": "1"}
    answer = submit(client, address, type_form(valves, lambda_du=1e-6, **button))
    revision = raise_draft(client, answer)
    assert revision.rows == {"types": [{"type": "Shutdown valve", "lambda_du": 1e-6}]}
    assert pfd(valves) == ONE
    page = flat(client.get(revision.get_absolute_url()))
    assert "From 2e-6</span><br>to <strong>1e-6" in page
    assert "lambda_du" not in page


def test_the_author_can_mark_a_draft_as_a_correction(valves, client_as, actor):
    client = client_as("engineer")
    lock(valves)
    address = reverse("types-edit", args=["NORTH", "Shutdown valve"])
    answer = submit(client, address, type_form(valves, lambda_du=1e-6))
    approve(revision=raise_draft(client, answer, "&correction=1"), actor=actor("approver"))
    assert pfd(valves, EVE) == ONE / 2


def test_another_person_cannot_open_a_draft(valves, client_as):
    address = reverse("types-edit", args=["NORTH", "Shutdown valve"])
    answer = submit(client_as("engineer"), address, type_form(valves, beta=0.1, revise="1"))
    assert "no longer kept" in client_as("approver").get(answer.url, follow=True).text


def test_the_editor_raises_a_new_sif_with_its_new_tag_in_a_locked_register(
    valves, client_as, actor
):
    lock(valves)
    client = client_as("engineer")
    revision = raise_draft(client, client.post("/f/NORTH/new/sif/", one_valve("XV-7")))
    assert (SIFS.all(valves).count(), TAGS.all(valves).count()) == (1, 2)
    approve(revision=revision, actor=actor("approver"))
    assert [str(tag) for tag in SIFS.get(valves, "S/1").tags.all()] == ["XV-7"]


def test_what_if_raises_a_structure_and_its_intervals_together(valves, client_as):
    save(SIFS, valves, sif="A", groups=voted("2oo2", "XV-1", "XV-2"))
    client = client_as("engineer")
    trial = {"voting-0": "1oo2", name_for("months", "XV-1"): "6"}
    link = client.get("/f/NORTH/studies/what-if/A/", trial).context["to_revise"]
    address = f"{reverse('what-if-raise', args=['NORTH', 'A'])}?{link}"
    seen = client.get(address).context["effect"].id
    client.post(address, {"title": "T", "reason": "R", "seen": seen})
    revision = Revision.objects.get()
    assert revision.rows["sifs"][0]["groups"][0]["voting"] == "1oo2"
    assert revision.schedules == dict.fromkeys(["XV-1", "XV-2"], (6, None, None))


def test_a_study_sets_its_target_by_revision_in_a_locked_register(valves, client_as, actor):
    inputs = {"consequence": "CC", "occupancy": "FB", "avoidance": "PB", "demand_rate": "W1"}
    study = save(
        STUDIES, valves, reference="S", kind="risk_graph", title="Study", sif="A", inputs=inputs
    )
    lock(valves)
    client = client_as("engineer")
    answer = client.post(study.get_absolute_url(), {"seen": study.version})
    revision = raise_draft(client, answer)
    assert (SIFS.get(valves, "A").sil_target, STUDIES.get(valves, "S").is_source) == (1, False)
    approve(revision=revision, actor=actor("approver"), note="Yes")
    assert (SIFS.get(valves, "A").sil_target, STUDIES.get(valves, "S").is_source) == (2, True)


def drafted(client_as):
    """This year's follow-up report."""
    period = {"start": TODAY.replace(month=1, day=1), "end": TODAY, "action": "draft"}
    address = reverse("reports-new", args=["NORTH"])
    return flat(client_as("viewer").post(address, period, follow=True))


def test_a_replacement_that_needs_no_approval_is_shown_to_approver_and_auditor(
    valves, actor, client_as
):
    lock(valves)
    for reference, tag in (("R1", "XV-1"), ("R2", "XV-2")):
        save(REPLACEMENTS, valves, reference=reference, tag=tag, date=EVE)
    revision = raised(valves, actor("engineer"), {"XV-1": 6})
    page, words = flat(client_as("approver").get(revision.get_absolute_url())), "Replacement R"
    assert f"{words}1, a new unit in XV-1 on {EVE}, was added" in page
    assert f"{words}2" not in page
    assert drafted(client_as).count(words) == 2


@pytest.mark.parametrize(
    ("administrator", "password", "maker_approves", "shown"),
    [
        (False, "a long password", True, True),
        (False, "a long password", False, True),
        (True, "a long password", True, False),
        (False, None, False, False),
    ],
)
def test_an_approval_between_an_account_and_its_maker_says_so(
    valves, actor, client_as, administrator, password, shown, maker_approves
):
    maker = actor("approver")
    maker.user.is_superuser = administrator
    maker.user.save()
    account = add_user(actor=maker, username="second", password=password)
    second = Actor("second", "page", maker.role, account)
    author, approver = (second, maker) if maker_approves else (maker, second)
    revision = approve(revision=raised(valves, author, {"XV-1": 6}), actor=approver)
    assert revision.approval_caveat.startswith("approver made the account second") == shown
    if shown and maker_approves:
        assert revision.approval_caveat in flat(
            client_as("viewer").get(revision.get_absolute_url())
        )
        assert revision.approval_caveat in drafted(client_as)


class TestAlerts:
    @pytest.fixture(autouse=True)
    def off_target(self, valves):
        def write():
            save(SIFS, valves, sif="A", pfd_target=1e-3)
            refresh(valves)

        write_once(write)
        valves.refresh_from_db()

    def newest(self, facility):
        refresh(facility)
        return Alert.objects.first()

    @pytest.mark.parametrize(
        ("resource", "row", "words"),
        [
            (SIFS, {"sif": "A", "pfd_target": 0.01}, "A: PFD target from 0.001 to 0.01."),
            (SIFS, {"sif": "A", "retired": TODAY}, "is no longer followed up"),
            (TAGS, {"tag": "XV-1", "test_months": 1}, "XV-1: Test interval (months) from 12 to 1"),
            (TYPES, {"type": "Shutdown valve", "lambda_du": 1e-8}, "from 2e-6 to 1e-8"),
        ],
    )
    def test_an_edit_that_improves_a_sif_is_named(self, valves, resource, row, words):
        save(resource, valves, **row)
        alert = self.newest(valves)
        assert (alert.kind, alert.subject) == ("sif_edited", "A")
        assert words in alert.message
        assert not Alert.objects.filter(kind="sif_regained").exists()

    def test_a_spell_without_a_figure_does_not_hide_an_edit(self, valves):
        save(SIFS, valves, sif="A", pfd_target=0.01, groups=[])
        assert self.newest(valves).occasion == "error"
        save(SIFS, valves, sif="A", groups=voted("1oo1", "XV-1"))
        alert = self.newest(valves)
        assert alert.kind == "sif_edited"
        assert alert.message.startswith("A could not be calculated and now shows “Meets its")
        assert "PFD target from 0.001 to 0.01" in alert.message
        assert not Alert.objects.filter(kind="sif_regained").exists()

    def test_the_follow_up_report_repeats_it(self, valves, client_as):
        save(SIFS, valves, sif="A", pfd_target=None)
        refresh(valves)
        assert "which no revision approved" in drafted(client_as)

    def test_deleting_a_sif_that_is_off_target_is_told(self, valves, actor, client_as):
        SIFS.delete(facility=valves, actor=actor("engineer"), key="A")
        alert = self.newest(valves)
        assert (alert.kind, alert.subject) == ("sif_edited", "A")
        assert "by engineer, which no revision approved. The SIF A was deleted." in alert.message
        assert drafted(client_as).count("The SIF A was deleted") == 2
        assert "/f/NORTH/audit/?search=A" in client_as("viewer").get(alert.subject_url).text

    def test_a_new_name_does_not_hide_an_edit(self, valves, actor):
        save(SIFS, valves, sif="A", pfd_target=None)
        given = {"key": "A", "name": "Z", "keep_old_name": False}
        rename(resource=SIFS, facility=valves, actor=actor("engineer"), **given)
        assert "Z: PFD target from 0.001 to blank" in self.newest(valves).message

    def test_a_du_failure_that_an_undo_takes_away_is_told(self, valves, tmp_path, client_as):
        save(SIFS, valves, sif="A", pfd_target=0.01)
        (file := tmp_path / "f.csv").write_text(
            f"reference,tag,date,failure_mode,repaired\nF1,XV-2,{EVE},FTC,{EVE}\n"
        )
        command("import", "failures", file)
        refresh(valves)
        command("undo", 1)
        words = f"The DU failure F1 of XV-2 on {EVE} no longer counts"
        assert words in self.newest(valves).message
        assert drafted(client_as).count(words) == 2

    def test_a_revision_is_not_called_an_edit(self, valves, actor):
        save(SIFS, valves, sif="A", demands_per_year=0.1)
        refresh(valves)
        revision = raised(valves, actor("engineer"), {"XV-1": 1})
        approve(revision=revision, actor=actor("approver"))
        assert self.newest(valves).kind == "sif_regained"
