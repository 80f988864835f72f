import pytest
from django.core.management import CommandError, call_command

from sisapp.core.errors import Refused
from sisapp.followup.status.services import status_json
from sisapp.records.models import ProofTest
from sisapp.records.resources import BYPASSES, DEMANDS
from sisapp.records.services.credit import credit_demand
from sisapp.register.resources import SIFS, TAGS, TYPES
from sisapp.register.services.names import rename
from tests.conftest import flat

API = "/api/v1/facilities/NORTH"
DEMAND = {"reference": "D1", "sif": "SIF-1", "date": "2025-03-01"}
ACTED = {"acted_tags": ["PT-1", "XV-1"]}


def demand(desk, role="reporter", **values):
    return DEMANDS.save_one(**desk.by(role), row=DEMAND | values)


def credit(desk):
    return credit_demand(**desk.by("engineer"), key="D1")


def live_tests():
    tests = ProofTest.objects.filter(voided=False)
    return sorted((str(test.tag), test.kind, str(test.date)) for test in tests)


@pytest.mark.parametrize("given", [["xv-1", "PT-1"], "XV-1; PT-1", "XV-1, pt-1,", "XV-1\nPT-1"])
def test_the_tags_are_stored_by_their_own_names(desk, given):
    assert demand(desk, acted_tags=given).acted_tags == ["PT-1", "XV-1"]


@pytest.mark.parametrize(
    ("values", "field"),
    [
        ({"acted_tags": ["XV-9"]}, "acted_tags"),
        ({"acted_tags": {"XV-1": True}}, "acted_tags"),
        ({"failed_tags": [["XV-1"]]}, "failed_tags"),
        ({**ACTED, "failed_tags": ["XV-1"], "result": "fail"}, "failed_tags"),
        ({"failed_tags": ["XV-1"]}, "result"),
    ],
)
def test_tags_that_cannot_be_right_are_refused(desk, values, field):
    with pytest.raises(Refused) as refusal:
        demand(desk, **values)
    assert [problem.field for problem in refusal.value.problems] == [field]


def test_the_tags_follow_a_rename_and_come_back_from_an_export(desk, tmp_path):
    demand(desk, **ACTED, cause="Blocked outlet")
    rename(resource=TAGS, **desk.by("engineer"), key="XV-1", name="XV-1, inlet")
    path = str(tmp_path / "demands.csv")
    call_command("export", "demands", path, "--facility", "NORTH")
    demand(desk, acted_tags=[])
    call_command("import", "demands", path, "--facility", "NORTH")
    assert DEMANDS.get(desk.facility, "D1").acted_tags == ["PT-1", "XV-1, inlet"]


def test_a_tag_that_a_demand_names_cannot_be_deleted(desk, api_as):
    demand(desk, acted_tags="XV-2")
    answer = api_as("engineer").delete(f"{API}/tags/XV-2/")
    assert (answer.status_code, "D1" in answer.text) == (400, True)


def test_a_failed_demand_leads_straight_to_its_failure_report(desk, client_as):
    client = client_as("reporter")
    sent = DEMAND | {"kind": "demand", "result": "fail", "failed_tags": ["XV-1"]}
    page = client.post("/f/NORTH/new/demand/", sent, follow=True)
    assert "Now report what was wrong with XV-1" in page.text
    filled = page.context["form"].initial
    assert (str(filled["date"]), filled["detection"]) == ("2025-03-01", "Demand")
    waiting = "1 demand in which a tag failed that has no failure report"
    desk.report(reference="harmless", failure_mode="ELU")
    assert waiting in client_as("engineer").get("/f/NORTH/").text

    client.post(page.redirect_chain[-1][0], filled | {"failure_mode": "FTC", "working": "yes"})
    (reference,) = desk.du()
    assert reference in client.get("/f/NORTH/demands/D1/").text
    assert waiting not in client_as("engineer").get("/f/NORTH/").text


def test_a_failed_demand_with_no_tag_offers_the_tags_of_its_sif(desk, client_as):
    sent = DEMAND | {"kind": "demand", "result": "fail"}
    page = client_as("reporter").post("/f/NORTH/new/demand/", sent, follow=True)
    assert "?tag=XV-1&amp;demand=D1" in page.text


@pytest.mark.parametrize("change", [{"result": "pass"}, {"kind": "spurious"}, {"voided": True}])
def test_only_an_engineer_takes_a_failed_demand_back(desk, change):
    demand(desk, result="fail")
    with pytest.raises(Refused, match="only an engineer"):
        demand(desk, **change)
    with pytest.raises(Refused, match="only an engineer"):
        DEMANDS.void(**desk.by("reporter"), key="D1", reason="It looks bad")
    assert not demand(desk, "engineer", **change).is_failed_demand


def test_an_engineer_credits_it_once_as_a_partial_test_and_never_a_full_one(desk, api_as):
    demand(desk, **ACTED, credited_by="forged")
    assert live_tests() == []
    assert api_as("reporter").post(f"{API}/demands/D1/credit/").status_code == 403
    for _ in range(2):
        assert api_as("engineer").post(f"{API}/demands/D1/credit/").json()["credited_by"]
    assert live_tests() == [("PT-1", "partial", "2025-03-01"), ("XV-1", "partial", "2025-03-01")]
    assert "XV-1" in status_json(desk.facility)["never_tested"]


def test_the_command_credits_a_demand(desk, capsys):
    demand(desk, **ACTED)
    with pytest.raises(CommandError, match="has no demand or trip “D9”"):
        call_command("credit", "D9", "--facility=NORTH")
    call_command("credit", "d1", "--facility=NORTH")
    assert capsys.readouterr().out == "D1 is credited as a partial test of PT-1, XV-1.\n"
    assert live_tests() == [(tag, "partial", "2025-03-01") for tag in ("PT-1", "XV-1")]


def test_a_demand_that_took_too_long_has_failed(desk):
    SIFS.save_one(**desk.by("engineer"), row={"sif": "SIF-1", "max_response_seconds": 30})
    assert DEMANDS.state(demand(desk, response_seconds=30)) == ("good", "Reached safe state")
    assert DEMANDS.state(demand(desk, response_seconds=31)) == ("bad", "Too slow")
    with pytest.raises(Refused, match="only an engineer"):
        demand(desk, response_seconds=29)
    with pytest.raises(Refused, match="only an engineer"):
        DEMANDS.void(**desk.by("reporter"), key="D1", reason="It closed in the end")
    assert not demand(desk, "engineer", response_seconds=29).is_failed_demand


def test_the_credit_moves_the_next_partial_test(desk, client_as, api_as):
    TAGS.save_one(**desk.by("engineer"), row={"tag": "XV-1", "partial_test_months": 3})
    seen = demand(desk, **ACTED).updated_at.isoformat()
    page = client_as("engineer").post("/f/NORTH/demands/D1/credit/", {"seen": seen}, follow=True)
    assert "engineer credited it as a partial test" in flat(page)
    (due,) = api_as("viewer").get(f"{API}/due-tests/?kind=partial&search=XV-1").json()["results"]
    assert due["due"] == "2025-05-31"


@pytest.mark.parametrize(
    "change", [{"result": "fail"}, {"date": "2025-06-01"}, {"acted_tags": []}, {"voided": True}]
)
def test_the_credit_falls_when_the_demand_changes(desk, change):
    demand(desk, **ACTED)
    credit(desk)
    assert demand(desk, cause="More words").credited_by == "engineer"
    assert (demand(desk, **change).credited_by, live_tests()) == ("", [])


def test_no_credit_is_given_against_the_other_records(desk):
    why = {"reason": "Work", "compensating_measure": "Watch", "expires": "2025-03-02"}
    row = {"reference": "B1", "tag": "PT-1", "date": "2025-02-28", **why}
    BYPASSES.save_one(**desk.by("reporter"), row=row)
    desk.report()
    for tags, words in (("XV-2", "not a tag of"), ("XV-1", "was failed"), ("PT-1", "was bypassed")):
        demand(desk, acted_tags=tags)
        with pytest.raises(Refused, match=words):
            credit(desk)
    demand(desk, acted_tags="XY-1", result="fail")
    with pytest.raises(Refused, match="did not reach"):
        credit(desk)
    assert live_tests() == []


def test_spurious_trips_stand_against_the_sum_of_the_safe_rates(desk, api_as, client_as):
    """Two tags in series trip at 1e-6 + 3e-6 per hour, which is 0.03504 a year.

    Over the 5.5 years up to mid-2025, one trip or more has a chance of 18 %, and two of 1.6 %.
    """

    def rate():
        (row,) = api_as("viewer").get(f"{API}/demand-rates/?as_of=2025-07-01").json()
        return row["predicted_trips_per_year"], row["trips_above_predicted"]

    demand(desk, kind="spurious", failed_tags=["PT-1"])
    assert rate() == (None, False)
    safe = {"Pressure transmitter": 1e-6, "Shutdown valve": 3e-6}
    TYPES.save(**desk.by("engineer"), rows=[{"type": t, "lambda_su": r} for t, r in safe.items()])
    assert rate() == (pytest.approx(0.03504), False)
    demand(desk, reference="D2", kind="spurious")
    assert rate() == (pytest.approx(0.03504), True)
    assert "0.035" in client_as("viewer").get("/f/NORTH/trip-rates/").text


def test_a_search_for_the_failed_tag_keeps_the_demand(desk, client_as):
    demand(desk, result="fail")
    client, address = client_as("reporter"), "/f/NORTH/new/failure/"
    assert 'name="demand" value="D1"' in client.get(f"{address}?sif=SIF-1&demand=D1").text
    form = client.get(f"{address}?demand=D1&q=XV-1", follow=True).context["form"]
    assert form.initial["description"] == "Failed in demand D1."
