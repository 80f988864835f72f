from dataclasses import replace
from datetime import date

import pytest
from django.core.exceptions import PermissionDenied

from sisapp.accounts.audit import COMMAND_LINE
from sisapp.accounts.models import AuditEntry
from sisapp.core.errors import Refused
from sisapp.register.models import IntervalChange, Tag
from sisapp.register.resources import TAGS, TYPES
from tests.followup.helpers import command

VALVE = {"tag": "XV-1", "type": "Shutdown valve", "installed": "2020-01-01", "test_months": 6}
SOLENOID = {"tag": "XY-1", "type": "Solenoid valve", "installed": "2020-01-01", "parent": "XV-1"}


def save(facility, *rows, kind=TAGS):
    return kind.save(facility=facility, actor=COMMAND_LINE, rows=rows)


def refusal(facility, *rows, kind=TAGS):
    with pytest.raises(Refused) as caught:
        save(facility, *rows, kind=kind)
    return [(problem.index, problem.field) for problem in caught.value.problems]


def test_an_auxiliary_may_come_before_its_parent(facility):
    save(facility, SOLENOID, VALVE)
    assert Tag.objects.get(tag="XY-1").parent.tag == "XV-1"


def test_saving_raises_the_revision_and_writes_the_audit_row(facility):
    revision = facility.revision
    save(facility, VALVE)
    save(facility, {"tag": "xv-1", "test_months": 12})
    assert facility.revision == revision + 2
    assert AuditEntry.objects.first().changes == [("test_months", 6, 12)]


def test_the_same_rows_again_change_nothing(facility):
    save(facility, VALVE, SOLENOID)
    before = facility.revision, AuditEntry.objects.count()
    exported = [TAGS.row(tag) for tag in TAGS.all(facility)]
    assert save(facility, VALVE, SOLENOID).unchanged == save(facility, *exported).unchanged == 2
    assert (facility.revision, AuditEntry.objects.count()) == before


def test_a_longer_interval_in_force_leaves_the_design_interval(facility):
    save(facility, VALVE)
    save(facility, VALVE | {"test_months": 12, "design_test_months": None})
    assert Tag.objects.values_list("design_test_months", "test_months").get() == (6, 12)


def test_a_partial_test_takes_the_usual_coverage(facility):
    assert save(facility, VALVE | {"partial_test_months": 1}).added[0].partial_test_coverage == 0.65


@pytest.mark.parametrize(
    ("fault", "field"),
    [
        ({"type": "Teapot"}, "type"),
        ({"installed": "31.12.2020"}, "installed"),
        ({"installed": None}, "installed"),
        ({"removed": "2019-01-01"}, "removed"),
        ({"test_months": None}, "test_months"),
        ({"test_months": -6}, "test_months"),
        ({"test_months": float("nan")}, "test_months"),
        ({"test_months": True}, "test_months"),
        ({"test_months": 4380}, "test_months"),
        ({"partial_test_months": 12}, "partial_test_months"),
        ({"partial_test_coverage": 0.6}, "partial_test_months"),
        ({"partial_test_months": 1, "partial_test_coverage": 65}, "partial_test_coverage"),
        ({"parent": "XV-2", "test_months": None}, "parent"),
        ({"parent": "XV-1", "test_months": 12}, "test_months"),
        ({"external_id": "xv-1"}, "external_id"),
        ({"description": "a\x00b"}, "description"),
        ({"tag": ".."}, "tag"),
        ({"tag": "XV-1", "test_months": 3}, "tag"),
        ({"colour": "red"}, "colour"),
    ],
)
def test_one_bad_row_is_named_and_saves_nothing(facility, fault, field):
    assert (1, field) in refusal(facility, VALVE, VALVE | {"tag": "XV-2"} | fault)
    assert not Tag.objects.exists()


def test_a_bad_parent_row_does_not_hide_behind_its_auxiliary(facility):
    assert refusal(facility, SOLENOID, VALVE | {"type": "Teapot"}) == [(1, "type")]


def test_a_reporter_cannot_change_the_register(facility, actor):
    with pytest.raises(PermissionDenied):
        TAGS.save(facility=facility, actor=actor("reporter"), rows=[VALVE])


def test_an_old_file_does_not_undo_an_approved_interval(facility):
    tag = save(facility, VALVE).added[0]
    IntervalChange.objects.create(tag=tag, effective="2024-01-01", test_months=12, revision="R-1")
    assert save(facility, VALVE).unchanged == 1
    tag = TAGS.get(facility, "XV-1")
    assert TAGS.row(tag)["test_months"] == 12
    assert tag.schedule(date(2023, 12, 31)).test_months == 6
    assert refusal(facility, VALVE | {"test_months": 24}) == [(0, "test_months")]
    with pytest.raises(Refused, match="Raise a new revision"):
        TAGS.save_one(facility=facility, actor=replace(COMMAND_LINE, source="page"), row=VALVE)


@pytest.mark.parametrize(
    ("change", "field"),
    [
        ({"installed": "2023-06-01"}, "installed"),
        ({"removed": "2023-01-01"}, "removed"),
        ({"type": "Relay"}, "type"),
    ],
)
def test_a_tag_cannot_move_away_from_its_reports(plant, change, field):
    assert refusal(plant, {"tag": "27-PST-0017", **change}) == [(0, field)]


@pytest.mark.parametrize(
    ("change", "field"),
    [
        ({"lambda_du": -5e-7}, "lambda_du"),
        ({"lambda_du": 0}, "lambda_du"),
        ({"lambda_du": 0.5}, "lambda_du"),
        ({"lambda_ce": 4e-7}, "lambda_ce"),
        ({"beta": 6}, "beta"),
        ({"interval_method": "budget"}, "pfd_budget"),
        ({"group": 8}, "group"),
    ],
)
def test_a_type_with_impossible_figures_is_refused(plant, change, field):
    assert refusal(plant, {"type": "Pressure transmitter", **change}, kind=TYPES) == [(0, field)]


@pytest.mark.parametrize(("inches", "limit"), [(10, 20), (21, 42), (22, 43), (36, 43)])
def test_a_valve_gets_two_seconds_an_inch_up_to_43(facility, inches, limit):
    assert save(facility, VALVE | {"size_inches": inches}).added[0].response_limit == limit


def test_a_file_and_the_api_say_that_another_type_corrects_the_past(facility, api_as, tmp_path):
    save(facility, VALVE)
    address, api = "/api/v1/facilities/NORTH/tags/XV-1/", api_as("engineer")
    answer = api.patch(address, {"type": "Blowdown valve", "test_months": 3}).json()
    retyped, design = answer["warnings"]
    assert retyped.startswith("The type of XV-1 is corrected for past days too")
    assert design.startswith("The design interval stays 6 months for XV-1")
    assert api.put(address, answer).json().keys() == answer.keys() - {"warnings"}
    (file := tmp_path / "tags.csv").write_text("tag,type\nXV-1,Shutdown valve\n")
    assert "record a replacement" in command("import", "tags", file)
