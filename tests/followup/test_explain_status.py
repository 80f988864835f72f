"""What the pages, alerts and files say of the small plants in test_stories.py."""

import io
import re
from datetime import timedelta

import pytest
from django.utils.html import strip_tags
from python_calamine import CalamineWorkbook

from sisapp.accounts.audit import COMMAND_LINE
from sisapp.accounts.models import AuditEntry
from sisapp.followup.status.services import refresh, status_json
from sisapp.records.resources import BYPASSES, DEMANDS
from sisapp.register.resources import SIFS
from sisapp.register.services.facilities import update_facility
from tests.conftest import flat, submit
from tests.followup.helpers import API, TODAY, command, fail
from tests.followup.test_issue_report import issued
from tests.followup.test_stories import BYPASS, STORIES, Story, ago, build, vote

pytestmark = pytest.mark.usefixtures("go_to")
FAILED_DEMAND = {"sif": "SIF-1", "date": ago(1), "result": "fail"}
ROUNDS = {"compensating_measure": "Rounds"}


def small(facility, **changes):
    """Two valves, and a SIF of one of them. At the design rate, its PFD is 8.76e-3."""
    build(facility, Story((), [], valves=2, **changes))


@pytest.fixture
def read(client_as):
    client = client_as("engineer")

    def text(path):
        answer = client.get(path if path.startswith("/") else f"/f/NORTH/{path}")
        assert answer.status_code == 200
        return " ".join(strip_tags(answer.text.replace("<", " <")).split())

    return text


def sheet(client, name):
    content = client.get("/f/NORTH/export/status.xlsx").content
    headings, *rows = (
        CalamineWorkbook.from_filelike(io.BytesIO(content)).get_sheet_by_name(name).to_python()
    )
    return [dict(zip(headings, row, strict=True)) for row in rows]


def alerts(facility):
    refresh(facility)
    return list(
        facility.alert_set.filter(subject="SIF-1").reverse().values_list("message", flat=True)
    )


@pytest.mark.parametrize(
    ("changes", "sentence"),
    [
        ({}, "Meets SIL 2, at 88\xa0% of its limit."),
        (
            {"tested": (6, 4, 2, 0)},
            "Misses SIL 2 because XV-001 is tested every 24\xa0months and not every 12; "
            "testing on time would restore it.",
        ),
        (
            # λ = 2/(500,000 + 140,160 h) is 1.56 times 2e-6, which allows 6 months.
            {"failed": [(2, 3)]},
            "Misses SIL 2 because the failure rate of Valve is 1.6 times the design rate; "
            "the proposed test intervals would restore it.",
        ),
        (
            {"sifs": [vote(1, 1, sil=1, pfd_target=0.005)]},
            "Misses its PFD target of 5.00e-3 even by design, where its final elements take "
            "175\xa0% of the limit; it needs shorter test intervals than those proposed, or "
            "another design.",
        ),
        (
            {"more": {"bypasses": [BYPASS | {"compensating_measure": "Rounds"}]}},
            "Cannot act because XV-001 is bypassed; it is restored when the bypass is ended.",
        ),
        (
            {"tested": ()},
            "Meets SIL 2 only on paper, because tests of XV-001 are due and not on record; "
            "record those tests, or confirm that they are kept elsewhere.",
        ),
    ],
)
def test_one_sentence_says_why_on_the_page_and_in_the_json(facility, read, changes, sentence):
    small(facility, **changes)
    assert status_json(facility)["sifs"][0]["reason"] == sentence
    assert " ".join(sentence.split()) in read("sifs/SIF-1/").replace(" ,", ",")


def test_a_missed_pfd_target_is_never_shown_beside_a_bare_sil(facility, read):
    small(facility, sifs=[vote(1, 1, sil=1, pfd_target=0.005)])
    text = read("sifs/SIF-1/")
    assert "SIL achieved" not in text
    assert "Own PFD target Missed" in text
    assert "own limit" in command("status")


@pytest.mark.parametrize(
    ("more", "caveat"),
    [
        ({"bypasses": [BYPASS | {"compensating_measure": "Rounds"}]}, "only when it can act"),
        ({"demands": [FAILED_DEMAND]}, "SIL achieved In doubt"),
    ],
)
def test_an_impaired_or_unverified_sif_shows_no_chance_of_being_met(facility, read, more, caveat):
    """With λ0 = 2e-6 and T = 140,160 h, the chance is 1 − exp(−640,160 × 0.01/4,380) = 77 %."""
    small(facility, more=more)
    assert status_json(facility)["sifs"][0]["current"]["probability_met"] == pytest.approx(
        0.768, abs=0.001
    )
    assert caveat in read("sifs/SIF-1/")
    shown = read("sifs/SIF-1/"), read("sifs/"), command("status"), issued(facility).html
    assert not any(re.search(r"\b77\s%", text) for text in shown)


def test_a_wait_for_repair_that_a_replacement_ends_counts_as_repair_time(facility):
    """The valve waited 200 days for its new unit."""
    replaced = {"tag": "XV-002", "date": ago(0, -165)}
    waiting = {"repaired": None, "awaiting_repair": True}
    sifs = [vote(1, 1, sil=1, pfd_target=0.02)]
    small(facility, failed=[(2, 1)], report=waiting, sifs=sifs, more={"replacements": [replaced]})
    status = status_json(facility)
    rate = status["populations"][0]["lambda_in_use"]
    doubt = {"code": "repair_time", "value": pytest.approx(rate * (4380 + 200 * 24))}
    assert status["sifs"][0]["doubts"] == [doubt]


def test_met_on_paper_is_never_green_and_is_counted_apart(facility, read, client_as):
    small(facility, tested=())
    client = client_as("viewer")
    for path in (
        "/",
        "/f/NORTH/",
        "/f/NORTH/sifs/",
        "/f/NORTH/tags/XV-001/",
        "/f/NORTH/budget-sheet/",
    ):
        page = flat(client.get(path))
        assert "n paper" in page, path
        assert "badge good" not in page, path
    assert "SIFs on target 0 of 1 1 more only on paper" in read("")
    assert "SIF-1" in read("sifs/?state=on_paper")
    assert "SIF-1" not in read("sifs/?state=met")
    assert sheet(client, "SIFs")[0]["Status"] == "Met on paper"
    assert "on paper" in command("status")
    counts = status_json(facility)["counts"]
    assert (counts["met"], counts["met_on_paper"]) == (1, 1)


@pytest.mark.parametrize(
    "changes",
    [
        # SIL 2 allows 3.65 days of a year.
        {"more": {"bypasses": [BYPASS | ROUNDS | {"date": ago(1, 1), "ended": ago(1, 6)}]}},
        {"more": {"demands": [{"sif": "SIF-1", "date": ago(0, -days)} for days in (9, 99)]}},
        {
            "sifs": [vote(1, 1, demands_per_year=0.001)],
            "more": {"demands": [{"sif": "SIF-1", "date": ago(3)}]},
        },
    ],
    ids=["long bypass", "two demands in a year", "more demands than assumed"],
)
def test_a_disputed_sif_is_not_green_and_is_counted_apart(facility, read, client_as, changes):
    small(facility, **changes)
    client = client_as("viewer")
    for path in ("/", "/f/NORTH/", "/f/NORTH/sifs/?state=disputed"):
        page = flat(client.get(path))
        assert ("isputed" in page, "badge good" in page) == (True, False), path
    assert "SIFs on target 0 of 1" in read("")
    assert "SIF-1" not in read("sifs/?state=met")
    status = status_json(facility)
    assert (status["sifs"][0]["disputed"], status["counts"]["met_disputed"]) == (True, 1)
    assert "Chance the target is met" not in read("sifs/SIF-1/")


def test_the_first_steps_lead_to_confirming_tests_or_importing_them(facility, read, client_as):
    small(facility, tested=())
    assert "Say where your proof tests are kept" in read("")
    client, address = client_as("engineer"), "/f/NORTH/test-records/"
    assert "Give the last day" in submit(client, address, {"kept": "elsewhere"}).text
    submit(client, address, {"kept": "elsewhere", "records_to": TODAY})
    assert "SIFs on target 1 of 1" in read("")
    assert submit(client, address, {"kept": "here"}).url == "/f/NORTH/import/?kind=tests"
    assert "is tested every 96 months" in read("sifs/SIF-1/")


def test_tags_much_older_than_the_records_are_warned_of_until_a_start_is_set(facility, read):
    small(facility, installed=ago(25), tested=range(4), failed=[(2, 3)])
    warning = f"is from {ago(3)}, but 2 tags were installed long before it, from {ago(25)}"
    assert warning in read("")
    assert warning in status_json(facility)["warnings"][0]
    command("settings", f"records_from={ago(2)}")
    assert status_json(facility)["warnings"] == []
    text = read("populations/Valve/")
    assert f"DU failures that do not count These are from before {ago(2)}" in text
    assert f"failures-0 ({ago(3)})" in text


def test_a_population_shows_calendar_examined_and_assumed_time(facility, read):
    build(facility, STORIES["the feed stopped"])
    text = read("populations/Valve/")
    assert "Examined time 1,314,000 h Of 3,504,000 h in service" in text
    assert "Observed rate (per hour) 4.57e-6" in text  # 6/1,314,000 h
    assert "always the type's own prior. 1.75e-6 /h" in text  # 7/4,004,000 h


def test_a_doubt_links_to_its_records_is_settled_and_comes_back(facility, client_as):
    small(facility, more={"demands": [FAILED_DEMAND]})
    client, settle = client_as("engineer"), "/f/NORTH/sifs/SIF-1/settle/?doubt=failed_demand"
    assert 'href="/f/NORTH/demands/demands-0/"' in client.get("/f/NORTH/sifs/SIF-1/").text
    assert client_as("reporter").get(settle).status_code == 403
    seen = client.get(settle).context["held"].seen
    assert "required" in client.post(settle, {"seen": seen, "reason": " "}).text
    client.post(settle, {"seen": seen, "reason": "The <b>relay</b> was replaced"})
    assert status_json(facility)["sifs"][0]["state"] == "met"
    assert status_json(facility, TODAY - timedelta(1))["sifs"][0]["state"] == "unverified"
    assert "The &lt;b&gt;relay" in client.get("/f/NORTH/doubts/").text
    assert AuditEntry.objects.first().reason == "The <b>relay</b> was replaced"
    assert sheet(client, "Doubts")[0]["Settled by"] == "engineer"
    assert "A doubt on it was settled by engineer: “" in alerts(facility)[-1]
    assert facility.alert_set.first().badge == ("info", "Doubt settled")

    DEMANDS.save_one(facility=facility, actor=COMMAND_LINE, row=FAILED_DEMAND | {"reference": "2"})
    refused = client.post(settle, {"seen": seen, "reason": "As before"}).text
    assert "have changed" in refused
    assert status_json(facility)["sifs"][0]["state"] == "unverified"
    (seen,) = re.findall(r'name="seen" value="(\w+)"', refused)
    assert client.post(settle, {"seen": seen, "reason": "Both are explained"}).status_code == 302


def test_the_api_and_the_command_settle_and_reopen_doubts_all_or_nothing(facility, api_as):
    small(facility, sifs=[vote(1, 1), vote(1, 2), vote(1, 1, 2)])
    fail(facility, "XV-002", ago(1), mode="")
    api = api_as("engineer")
    doubts = api.get(f"{API}/doubts/").json()
    assert [(d["sif"], d["code"], d["references"]) for d in doubts] == [
        (sif, "unclassed_reports", [f"XV-002/{ago(1)}"]) for sif in ("SIF-1", "SIF-2")
    ]
    wanted = {"code": "unclassed_reports", "reason": "A painting job"}
    refused = api.post(f"{API}/doubts/settle/", wanted | {"sifs": ["SIF-1", "SIF-3"]})
    assert "SIF-3 has no such doubt" in refused.json()["detail"]
    for settled in ["SIF-1", "SIF-2"], []:
        answer = api.post(f"{API}/doubts/settle/", wanted | {"sifs": ["sif-1", "SIF-2"]})
        assert answer.json() == {"sifs": settled}
    printed = command("doubts", "--reopen", "unclassed_reports", "--sif", "SIF-2")
    assert "SIF-2 unclassed_reports: open" in printed
    assert "SIF-1 unclassed_reports: settled" in printed


def test_becoming_unverified_or_impaired_raises_one_alert_each(facility, go_to):
    small(facility, more={"demands": [FAILED_DEMAND]})
    in_doubt = "SIF-1 is within its limit, but in doubt because it has failed on a real demand."
    assert alerts(facility) == [in_doubt]
    bypass = BYPASS | {"reference": "B", "compensating_measure": "Rounds"}
    for change in {}, {"reason": "Still sticks"}, {"ended": TODAY}:
        BYPASSES.save_one(facility=facility, actor=COMMAND_LINE, row=bypass | change)
        assert alerts(facility) == [in_doubt, "SIF-1 cannot act because XV-001 is bypassed."]


def test_a_sif_that_already_misses_its_target_alerts_when_it_cannot_act(facility):
    small(facility, sifs=[vote(1, 1, pfd_target=1e-3)])
    (missed,) = alerts(facility)
    bypass = BYPASS | {"reference": "B", "compensating_measure": "Rounds"}
    for change in {}, {"ended": TODAY}:
        BYPASSES.save_one(facility=facility, actor=COMMAND_LINE, row=bypass | change)
        assert alerts(facility) == [missed, "SIF-1 cannot act because XV-001 is bypassed."]


SIL_1 = {"sifs": [vote(1, 1, sil=1)]}


@pytest.mark.parametrize(
    ("story", "values", "topics"),
    [
        (SIL_1 | {"failed": [(2, 7), (2, 2)]}, {"records_from": ago(1)}, ["settings"]),
        ({"tested": ()}, {"records_to": TODAY}, ["settings"]),
        (
            {"tested": (), "settings": {"all_tests_recorded": True}},
            {"all_tests_recorded": False},
            ["sif_edited"],
        ),
        (
            {"type": {"mrt_hours": 240}, "settings": {"method": "iec61508"}},
            {"method": "pds"},
            ["settings"],
        ),
        ({}, {"records_from": ago(1)}, []),
    ],
)
def test_a_setting_that_improves_a_sif_is_told_in_an_alert_and_in_the_report(
    facility, read, story, values, topics
):
    small(facility, **story)
    refresh(facility)
    known = facility.alert_set.count()
    update_facility(facility=facility, actor=COMMAND_LINE, values=values)
    refresh(facility)
    new = facility.alert_set.filter(number__gt=known)
    assert [alert.kind for alert in new] == topics
    report, inbox = issued(facility).html, read("alerts/")
    assert ("and not the plant, improved" in report) == bool(topics)
    assert ("which no revision approved. Facility settings" in inbox) == bool(topics)


@pytest.mark.parametrize("method", ["pds", "exact"])
def test_the_budget_sheet_has_the_published_shares(plant, read, client_as, method):
    """SIF-029 by design takes 87 % of its limit: 11, 21 and 55."""
    SIFS.save_one(facility=plant, actor=COMMAND_LINE, row={"sif": "SIF-029", "method": method})
    text = read("budget-sheet/?sort=design")
    assert "11 + 21 + 55" in text
    assert ("87 % 11" if method == "pds" else "86 % 11") in text
    (row,) = [r for r in sheet(client_as("viewer"), "Budget sheet") if r["SIF"] == "SIF-029"]
    parts = ("sensors", "logic", "final elements", "whole sif")
    shares = [row[f"Design: {part} (share of limit)"] for part in parts]
    assert shares == pytest.approx([0.1095, 0.21024, 0.5475, 0.86724], rel=1e-2)
    exported = client_as("viewer").get("/f/NORTH/budget-sheet/?export=csv").text
    assert "Proposed: final elements (share of limit)" in exported
