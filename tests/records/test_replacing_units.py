"""XV-1 is an "Old make" from 2020, until a "New make" goes in on 1 January 2023."""

import json
from datetime import date, timedelta
from random import Random

import pytest
from django.utils import timezone

from sisapp.accounts.audit import COMMAND_LINE
from sisapp.core.errors import Refused
from sisapp.followup.status.loading import load_estimate
from sisapp.followup.status.services import status_json
from sisapp.records.models import FailureReport
from sisapp.records.resources import DEFERRALS, FAILURES, PROCEDURES, REPLACEMENTS, TESTS
from sisapp.records.services.impairments import ex_defects
from sisapp.register.resources import SIFS, TAGS, TYPES
from sisapp.register.resources.locks import Locked
from sisapp.register.services.facilities import update_facility
from sisapp.register.services.names import rename
from tests.conftest import flat, submit

API = "/api/v1/facilities/NORTH"
SWAP = {"reference": "R1", "tag": "XV-1", "date": "2023-01-01", "type": "New make", "serial": "B"}
XV1 = {"tag": "XV-1", "type": "Old make", "installed": "2020-01-01", "test_months": 12}


@pytest.fixture
def save(facility):
    def saved(resource, **row):
        return resource.save_one(facility=facility, actor=COMMAND_LINE, row=row)

    valves = {"group": "Shutdown valves", "beta": 0.05}
    saved(TYPES, type="Old make", lambda_du=2e-6, useful_life_years=4, **valves)
    saved(TYPES, type="New make", lambda_du=1e-6, useful_life_years=30, **valves)
    saved(TAGS, **XV1, serial="A")
    group = {"subsystem": "final", "voting": "1oo1", "channels": [["XV-1"]]}
    saved(SIFS, sif="S1", name="Close", sil_target=1, groups=[group])
    return saved


def fail(save, reference, day, **more):
    return save(FAILURES, reference=reference, tag="XV-1", date=day, failure_mode="FTC", **more)


def experience(facility, day):
    populations = status_json(facility, date.fromisoformat(day))["populations"]
    return {p["type"]: (p["service_hours"] / 24, p["du_failures"]) for p in populations}


def present(facility):
    row = TAGS.row(TAGS.get(facility, "XV-1"))
    return row["type"], row["serial"]


def test_service_time_and_failures_stay_with_the_unit_that_had_them(save, facility, api_as):
    fail(save, "same-day", "2023-01-01")
    before = status_json(facility, date(2022, 6, 1))
    save(REPLACEMENTS, **SWAP)
    fail(save, "next-day", "2023-01-02")
    # 2020 to 2022 are 1,096 days, and 2023 and 2024 are 731.
    assert experience(facility, "2025-01-01") == {"Old make": (1096, 1), "New make": (731, 1)}
    assert load_estimate(TYPES.get(facility, "Old make"), date(2025, 1, 1)).du_failures == 1
    after = status_json(facility, date(2022, 6, 1))
    assert (after["sifs"], after["populations"]) == (before["sifs"], before["populations"])
    assert present(facility) == ("New make", "B")
    listed = api_as("viewer").get(f"{API}/failures/?type=old+make").json()["results"]
    assert [report["reference"] for report in listed] == ["same-day"]


def test_the_new_unit_starts_as_tested_and_ends_the_wait_for_repair(save, facility):
    save(TESTS, reference="T1", tag="XV-1", date="2021-01-01", result="pass")
    report = fail(save, "F1", "2022-12-01", awaiting_repair=True)
    save(REPLACEMENTS, **SWAP)
    eve, later = (status_json(facility, day) for day in (date(2022, 12, 31), date(2023, 6, 1)))
    assert (eve["sifs"][0]["pfd_today"], len(eve["overdue_tests"])) == (1, 1)
    assert (later["sifs"][0]["tags_down"], later["overdue_tests"]) == ([], [])
    assert not report.needs_repair
    REPLACEMENTS.void(facility=facility, actor=COMMAND_LINE, key="R1", reason="Wrong tag")
    assert report.needs_repair
    assert present(facility) == ("Old make", "A")


def test_a_blank_type_is_that_of_the_unit_before(save, facility):
    save(REPLACEMENTS, reference="R2", tag="XV-1", date="2024-01-01")
    assert present(facility) == ("Old make", "")
    save(REPLACEMENTS, **SWAP)
    assert present(facility) == ("New make", "")
    with pytest.raises(Refused, match="another replacement on 2024-01-01"):
        save(REPLACEMENTS, reference="R1", date="2024-01-01")


def test_an_old_or_new_equipment_list_does_not_rewrite_the_units(save, facility):
    save(REPLACEMENTS, **SWAP)
    expected = experience(facility, "2025-01-01")
    for listed in ("Old make", "New make"):
        save(TAGS, **XV1 | {"type": listed, "serial": "A"})
        assert (present(facility), experience(facility, "2025-01-01")) == (
            ("New make", "B"),
            expected,
        )
    with pytest.raises(Refused, match="Replacement R1 sets it"):
        save(TAGS, tag="XV-1", type="Shutdown valve")
    save(TAGS, tag="XV-1", first_type="Shutdown valve")
    assert experience(facility, "2025-01-01")["Shutdown valve"] == (1096, 0)


def test_a_du_failure_that_a_late_replacement_moves_goes_to_review(save, facility):
    fail(save, "F1", "2024-01-01", classification="DU")
    assert not FailureReport.objects.get().needs_review
    with pytest.raises(Refused, match="F1 of 2024-01-01 was classed for Old make"):
        save(REPLACEMENTS, **SWAP | {"type": "Blowdown valve"})  # There, FTC is not dangerous.
    save(REPLACEMENTS, **SWAP)
    report = FailureReport.objects.get()
    assert (report.is_du, report.needs_review) == (True, True)
    assert report.review_note == "Replacement R1 moved it from Old make to New make."


def test_a_report_is_classed_by_the_group_of_its_own_unit(save):
    save(REPLACEMENTS, **SWAP | {"type": "Blowdown valve"})
    assert fail(save, "old", "2022-01-01").counted_as == "DU"
    assert fail(save, "new", "2024-01-01").counted_as == "NA"


def test_in_a_locked_register_only_a_unit_of_the_same_type_goes_in_without_approval(
    save, facility, client_as
):
    save(REPLACEMENTS, **SWAP)
    update_facility(facility=facility, actor=COMMAND_LINE, values={"locked": True})
    save(REPLACEMENTS, reference="R2", tag="XV-1", date="2024-01-01", type="New make")
    for row in ({"reference": "R2", "type": "Old make"}, {"reference": "R1", "date": "2021-01-01"}):
        with pytest.raises(Locked):
            save(REPLACEMENTS, **row)
    with pytest.raises(Locked):
        REPLACEMENTS.void(facility=facility, actor=COMMAND_LINE, key="R1", reason="No")
    with pytest.raises(Locked):
        save(TAGS, tag="XV-1", first_type="New make")
    answer = client_as("engineer").post("/f/NORTH/replacements/R1/void/", {"reason": "Wrong day"})
    assert answer.url.startswith("/f/NORTH/new/revision/?draft=")
    assert not REPLACEMENTS.get(facility, "R1").voided


def test_giving_a_tag_with_records_another_type_asks_why(save, facility, client_as):
    fail(save, "F1", "2021-01-01")
    client, edit, form = (
        client_as("engineer"),
        "/f/NORTH/tags/XV-1/edit/",
        XV1 | {"type": "New make"},
    )
    assert "Replacement or correction?" in submit(client, edit, form).text
    answer = submit(
        client, edit, form | {"type_change": "replacement", "serial": "B", "area": "Deck"}
    )
    assert answer.url == "/f/NORTH/new/replacement/?tag=XV-1&type=New+make&serial=B"
    assert (present(facility), TAGS.get(facility, "XV-1").area) == (("Old make", "A"), "Deck")
    submit(client, edit, form | {"type_change": "correction"})
    assert experience(facility, "2025-01-01") == {"New make": (1827, 1)}


def test_a_tags_page_shows_its_units_in_turn(save, client_as):
    save(REPLACEMENTS, **SWAP, reason="Worn seat")
    page = client_as("viewer").get("/f/NORTH/tags/XV-1/")
    assert [(str(u.type), u.serial) for u in page.context["units"]] == [
        ("Old make", "A"),
        ("New make", "B"),
    ]
    assert "2020-01-01 to 2023-01-01" in flat(page)


def test_a_unit_past_its_useful_life_is_listed_and_doubted_until_it_is_replaced(
    save, facility, api_as, client_as
):
    def due(query=""):
        return [(u["due"], u["past"]) for u in api.get(f"{API}/replacements-due/{query}").json()]

    def doubts():
        return [doubt["code"] for doubt in status_json(facility)["sifs"][0]["doubts"]]

    api, yesterday = api_as("viewer"), timezone.localdate() - timedelta(1)
    assert (due(), doubts()) == ([("2024-01-01", True)], ["past_useful_life"])
    assert "Past useful life" in client_as("viewer").get("/f/NORTH/replacements-due/").text
    save(REPLACEMENTS, reference="R1", tag="XV-1", date=yesterday)
    assert (due(), doubts()) == ([(str(yesterday + timedelta(1461)), False)], [])
    assert due("?years=3") == []


def test_a_wait_for_repair_lasts_until_the_replacement_whatever_is_tested_meanwhile(save, facility):
    fail(save, "F1", "2022-10-20", awaiting_repair=True)
    save(TESTS, reference="T1", tag="XV-1", date="2022-10-21", result="pass")
    save(REPLACEMENTS, **SWAP)
    (sif,) = status_json(facility, date(2023, 6, 1))["sifs"]
    assert sif["share_defeated"] == pytest.approx(73 / 365, abs=0.003)


@pytest.mark.parametrize("seed", range(3))
def test_later_replacements_and_renames_move_no_earlier_days_figures(save, facility, seed):
    def figures(day):
        status = status_json(facility, day)
        return json.dumps([status["sifs"], sorted(status["populations"], key=str)])

    random, day, seen = Random(seed), date(2020, 6, 1), {}
    names = {TAGS: ["XV-1"], SIFS: ["S1"], TYPES: ["New make", "Old make"]}
    for step in range(6):
        # Records name things as they were first called.
        on = {"reference": f"R{step}", "tag": "XV-1"}
        fail(save, f"F{step}", day - timedelta(random.randrange(30)), awaiting_repair=step % 2 == 0)
        save(TESTS, **on, date=day - timedelta(random.randrange(30)), result="pass")
        seen[day] = figures(day)
        new_type = random.choice(["", *names[TYPES]])
        save(REPLACEMENTS, **on, date=day + timedelta(random.choice([1, 50])), type=new_type)
        resource = random.choice(list(names))
        old = str(resource.get(facility, random.choice(names[resource])))
        rename(resource=resource, facility=facility, actor=COMMAND_LINE, key=old, name=f"{old}x")
        seen = {earlier: text.replace(old, f"{old}x") for earlier, text in seen.items()}
        day += timedelta(random.randrange(90, 400))
    assert {earlier: figures(earlier) for earlier in seen} == seen


def test_a_new_unit_ends_an_ex_defect_and_uses_up_a_deferral(save, facility):
    before, after = date(2022, 12, 31), date(2023, 1, 1)
    defect = {"failure_mode": "DEX", "awaiting_repair": True}
    save(FAILURES, reference="N1", tag="XV-1", date="2022-12-01", **defect)
    why = {"reason": "No shutdown", "compensating_measure": "Weekly stroke"}
    save(DEFERRALS, reference="D1", tag="XV-1", date="2022-12-01", until="2023-06-01", **why)
    save(REPLACEMENTS, **SWAP)
    assert [len(ex_defects(facility, day)) for day in (before, after)] == [1, 0]
    waiting = DEFERRALS.model.objects.awaiting_approval
    assert [waiting(day).count() for day in (before, after)] == [1, 0]


@pytest.mark.parametrize(
    ("day", "fitting"),
    [("2022-12-31", ["Old"]), ("2023-01-01", ["Old", "New"]), ("2023-01-02", ["New"])],
)
def test_a_test_follows_a_procedure_of_the_unit_that_was_in_place(save, day, fitting):
    save(REPLACEMENTS, **SWAP)
    steps = {"title": "Test", "coverage": 1, "steps": [{"instruction": "Close it."}]}
    for make in ("Old", "New"):
        save(PROCEDURES, reference=make, type=f"{make} make", **steps)
        test = {"reference": make, "tag": "XV-1", "date": day, "result": "pass", "procedure": make}
        if make in fitting:
            assert save(TESTS, **test).procedure_version == 1
        else:
            with pytest.raises(Refused, match="and not for XV-1"):
                save(TESTS, **test)
