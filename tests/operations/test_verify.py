"""Somebody with access to the database, or to a backup, alters what sisapp wrote."""

import gzip
import hashlib
import io
import json
import re
import threading
from datetime import UTC, date, datetime

import pytest
from django.core.management import CommandError, call_command
from django.db import DatabaseError, connection, transaction

from sisapp.accounts.audit import COMMAND_LINE, protect_trail, unprotect_trail
from sisapp.accounts.hashing import row_hash
from sisapp.accounts.models import AuditChain, AuditEntry, Role
from sisapp.accounts.services.users import add_user
from sisapp.followup.models import Report
from sisapp.followup.reports.services import issue_report
from sisapp.register.changes import change
from sisapp.register.services.facilities import create_facility

API = "/api/v1/facilities/NORTH/"


def run(*arguments):
    said = io.StringIO()
    call_command(*map(str, arguments), stdout=said, stderr=said)
    return said.getvalue()


def head_in(text):
    return re.search("[0-9a-f]{64}", text)[0]


def note(facility, key, **values):
    with change(facility, COMMAND_LINE, Role.ENGINEER) as current:
        current.log("changed", "tags", key, after=values)


@pytest.fixture
def trail(facility):
    """Rows A, B and C, with nothing to stop a change to them."""
    for key in "ABC":
        note(facility, key, test_months=6)
    unprotect_trail()
    yield AuditEntry.objects.filter(kind="tags")
    protect_trail()


@pytest.fixture
def report(facility):
    period = {"start": date(2024, 1, 1), "end": date(2024, 12, 31)}
    return issue_report(facility=facility, actor=COMMAND_LINE, conclusion="Poor", **period)


def test_a_hash_is_sha256_of_the_values_as_the_manual_lists_them():
    row = COMMAND_LINE.entry("added", "tags", "Å", after={"b": 6.0, "a": 1e-6}, facility="N")
    row.at = datetime(2025, 1, 2, 3, 4, 5, tzinfo=UTC)
    text = (
        '["ab","2025-01-02T03:04:05.000000+00:00","N","command line","command","added","tags",'
        '"\\u00c5","",null,{"a":1e-06,"b":6}]'
    )
    assert row_hash("ab", row) == hashlib.sha256(text.encode()).hexdigest()


def test_values_that_a_database_writes_in_its_own_way_still_verify(facility):
    note(facility, "A", z=1e22, y=-0.0, x=[1.5e-7, 2.0, 10**20], w={3: date(2024, 1, 1)}, v="λ\n")
    assert "No alteration" in run("verify")


@pytest.mark.parametrize(
    ("alter", "place"),
    [
        (lambda rows: rows.filter(key="B").update(after={"test_months": 48}), "tags B"),
        (lambda rows: rows.filter(key="B").update(actor="another"), "tags B"),
        (lambda rows: rows.filter(key="B").update(hash=""), "tags B"),
        (lambda rows: rows.filter(key="B").delete(), "tags C"),
        (lambda rows: rows.filter(key="C").delete(), "NORTH does not end"),
        (lambda rows: rows.bulk_create([AuditEntry(facility="NORTH", key="D")]), " D"),
    ],
)
def test_an_altered_missing_or_added_row_is_named(trail, alter, place):
    alter(trail)
    with pytest.raises(CommandError, match=place):
        run("verify")


def test_a_trail_rewritten_whole_fails_only_against_a_kept_head(trail, facility):
    kept = [head_in(run("verify")), AuditChain.head_of("NORTH")]
    note(facility, "D")
    for head in kept:
        assert "confirms the audit trail" in run("verify", "--head", head.upper())
    trail.filter(key="B").update(after={"test_months": 48})
    head = ""
    for row in AuditEntry.objects.filter(facility="NORTH").order_by("id"):
        head = row_hash(head, row)
        AuditEntry.objects.filter(pk=row.pk).update(hash=head)
    AuditChain.objects.filter(pk="NORTH").update(head=head)
    assert "cannot tell if the whole trail" in run("verify")
    for head, message in *((head, "does not lead") for head in kept), ("", "empty"), ("1", "64"):
        with pytest.raises(CommandError, match=message):
            run("verify", "--head", head)


def test_a_viewer_checks_their_facility_on_a_page_and_by_api(trail, client_as, api_as):
    client, api = client_as("viewer"), api_as("viewer")
    head = api.get(API + "audit/").json()["results"][0]["hash"]
    assert api.get(API + "audit/verify/", {"head": head}).json().items() >= {
        "intact": True, "head": head
    }.items()  # fmt: skip
    assert "No alteration found" in client.get("/f/NORTH/audit/verify/?head=").text
    trail.filter(key="B").update(reason="Made up")
    assert not api.get(API + "audit/verify/").json()["intact"]
    assert "tags B) was altered" in client.get("/f/NORTH/audit/verify/?head=").text


def test_a_report_prints_the_head_and_the_database_refuses_to_change_it(report):
    assert report.audit_head == AuditEntry.objects.all()[1].hash
    assert report.audit_head in report.html
    for alter in lambda rows: rows.update(html=""), lambda rows: rows.delete():
        with pytest.raises(DatabaseError, match="cannot be changed"), transaction.atomic():
            alter(Report.objects.all())


@pytest.mark.parametrize(
    ("values", "part", "address"),
    [
        ({"html": "All is well"}, "pages", ""),
        ({"conclusion": "All is well"}, "details", ""),
        ({"workbook": b"All is well"}, "workbook", "?export=xlsx"),
        ({"data": "{}", "sha256": hashlib.sha256(b"{}").hexdigest()}, "data file", "?export=json"),
    ],
)
def test_a_report_altered_in_any_part_is_named_and_withheld(
    trail, report, client_as, values, part, address
):
    Report.objects.update(**values)
    with pytest.raises(CommandError, match=f"FR-0001 of NORTH was altered in its {part}"):
        run("verify")
    page = client_as("viewer").get(f"/f/NORTH/reports/FR-0001/{address}").text
    assert f"altered in its {part}" in page
    assert "All is well" not in page


def test_a_report_that_was_taken_out_is_missed(trail, report):
    report.delete()
    with pytest.raises(CommandError, match="FR-0001 of NORTH was issued, and is missing"):
        run("verify")


@pytest.mark.django_db(transaction=True)
def test_an_altered_backup_is_loaded_and_named(report, tmp_path):
    file = tmp_path / "site.backup"
    head = head_in(run("backup", file))
    assert "Issued follow-up reports: 1" in run("verify", "--head", head)
    lines = gzip.decompress(file.read_bytes())
    assert json.loads(lines.splitlines()[0])["head"] == head
    file.write_bytes(gzip.compress(lines.replace(b"<h2", b"<h3")))
    assert "FR-0001 of NORTH was altered in its pages" in run("restore", file, "--force")
    assert (AuditEntry.objects.first().action, AuditEntry.objects.first().after["faults"]) == (
        "restored", 1
    )  # fmt: skip


@pytest.mark.django_db(transaction=True)
def test_writers_in_two_facilities_and_the_site_keep_whole_chains(facility):
    south = create_facility(actor=COMMAND_LINE, values={"code": "SOUTH"})

    def write(place, name):
        for n in range(10):
            with change(place, COMMAND_LINE, Role.APPROVER):
                note(place, n)
                add_user(actor=COMMAND_LINE, username=f"{name}-{n}")
        connection.close()

    writers = [
        threading.Thread(target=write, args=[place, name])
        for place, name in zip([facility, south] * 2, "abcd", strict=True)
    ]
    for writer in writers:
        writer.start()
    meanwhile = head_in(run("verify"))
    for writer in writers:
        writer.join()
    assert AuditEntry.objects.filter(kind__in=["tags", "users"]).count() == 80
    assert "No alteration" in run("verify", "--head", meanwhile)
