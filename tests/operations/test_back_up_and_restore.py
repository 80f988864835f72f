"""On the database that the suite runs on. test_move_site.py goes between the two kinds."""

import gzip
import io
import json
import os
import sys
import threading

import pytest
from django.apps import apps
from django.core.management import CommandError, call_command
from django.db import DatabaseError, connection, transaction
from django.db.migrations.recorder import MigrationRecorder
from django.test import Client

from sisapp.accounts.audit import COMMAND_LINE
from sisapp.accounts.models import AuditChain, AuditEntry, User
from sisapp.exchange.models import Upload
from sisapp.followup.status.services import refresh, status_json
from sisapp.operations.models import Process
from sisapp.operations.services import backup, presence
from sisapp.records.resources import FAILURES
from sisapp.register.resources import TAGS
from sisapp.register.services.facilities import create_facility
from tests.accounts.conftest import logs_in

pytestmark = pytest.mark.django_db(transaction=True)


def run(*arguments):
    call_command(*map(str, arguments), stdout=io.StringIO())


def everything():
    models = apps.get_models(include_auto_created=True)
    return {
        model._meta.label: list(model._base_manager.order_by("pk").values())
        for model in models
        if model._meta.app_label not in ("sessions", "axes") and model is not AuditChain
    }


def restored():
    """Everything but the audit row of the restore itself."""
    rows = everything()
    assert rows["accounts.AuditEntry"].pop()["action"] == "restored"
    return rows


def report(facility, reference):
    row = {"reference": reference, "tag": "27-XSV-0011", "date": "2025-11-01"}
    row |= {"failure_mode": "FTC", "description": 'Ventil på "B"\n\u2028λ ✓'}
    FAILURES.save(facility=facility, actor=COMMAND_LINE, rows=[row])


def rewritten(file, change):
    lines = [json.loads(line) for line in gzip.decompress(file.read_bytes()).splitlines()]
    return gzip.compress("".join(f"{json.dumps(line)}\n" for line in change(lines)).encode())


@pytest.fixture
def file(tmp_path):
    return tmp_path / "site.backup"


def back_up_while_a_report_is_saved(plant, file):
    """The report comes after the audit trail has been copied, and before the reports are."""
    fields = backup._fields

    def write():
        report(plant, "MEANWHILE")
        connection.close()

    def interrupted(model):
        if model._meta.label == "records.FailureReport":
            writer = threading.Thread(target=write)
            writer.start()
            writer.join(30)
        return fields(model)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(backup, "_fields", interrupted)
        run("backup", file)
    assert AuditEntry.objects.first().key == "MEANWHILE", "The backup held up the writer."


def test_a_restored_site_is_that_of_one_moment_to_the_microsecond_and_works_on(
    plant, api_as, client_as, file
):
    """One test holds all this, because a restore runs every migration."""
    api, session = api_as("viewer"), client_as("viewer").session.session_key

    def intervals(since):
        query = {"changed_since": since, "tag": "27-XSV-0011"}
        return api.get("/api/v1/facilities/NORTH/intervals/", query).json()

    months = intervals("")["results"][0]["test_months"]
    report(plant, "BEFORE")
    refresh(plant)
    before, status = everything(), status_json(plant)
    assert any(entry["at"].microsecond % 1000 for entry in before["accounts.AuditEntry"])
    back_up_while_a_report_is_saved(plant, file)
    assert session.encode() not in gzip.decompress(file.read_bytes())
    assert os.name != "posix" or file.stat().st_mode & 0o077 == 0
    create_facility(actor=COMMAND_LINE, values={"code": "LATER"})
    TAGS.save_one(facility=plant, actor=COMMAND_LINE, row={"tag": "27-XSV-0011", "test_months": 1})
    since = intervals("")["next_changed_since"]
    assert intervals(since).items() >= {"count": 0, "restored_at": None}.items()

    changed = everything()
    with pytest.raises(CommandError, match="--force"):
        run("restore", file)
    assert everything() == changed
    run("restore", file, "--force")

    assert restored() == before
    assert status_json(plant) == status
    assert (api.get("/api/v1/facilities/NORTH/").status_code, logs_in("viewer")) == (200, 302)
    # A program that keeps a copy learns that the interval went back.
    answer = intervals(since)
    assert [tag["test_months"] for tag in answer["results"]] == [months] != [1]
    assert answer["restored_at"]
    assert intervals(answer["next_changed_since"])["count"] == 0
    report(plant, "NEXT")
    assert AuditEntry.objects.first().key == "NEXT"
    with pytest.raises(DatabaseError, match="append-only"), transaction.atomic():
        AuditEntry.objects.update(actor="someone else")


def only_of(labels, lines):
    """A sound backup of these apps alone, which has few migrations to run before it is read."""
    kept, rows = [], 0
    for line in lines[1:-1]:
        if isinstance(line, dict):
            wanted = line["model"].partition(".")[0] in labels
        if wanted:
            kept.append(line)
            rows += isinstance(line, list)
    migrations = [key for key in lines[0]["migrations"] if key[0] in labels]
    return [lines[0] | {"migrations": migrations}, *kept, {"rows": rows}]


def test_a_bad_file_changes_nothing(plant, file):
    run("backup", file)
    whole = rewritten(file, lambda lines: only_of(("auth", "contenttypes"), lines))
    report(plant, "AFTER")
    before = everything()
    file.write_bytes(whole)

    def without_a_row_that_others_need(lines):
        assert lines[-2][1] in apps.app_configs  # It is a content type, which has permissions.
        return [*lines[:-2], {"rows": lines[-1]["rows"] - 1}]

    def from_later(lines):
        return [lines[0] | {"migrations": [["register", "9999_later"]]}, *lines[1:]]

    for content, message in [
        (b"", "not made by"),
        (b"tag,type\n", "not made by"),
        (rewritten(file, from_later), "newer version"),
        (whole[: len(whole) * 9 // 10], "damaged"),
        (whole[:-8] + bytes(4) + whole[-4:], "damaged"),  # only the checksum tells
        (rewritten(file, lambda lines: [*lines[:-2], lines[-1]]), "damaged"),
        (rewritten(file, without_a_row_that_others_need), "foreign key"),
    ]:
        file.write_bytes(content)
        with pytest.raises(CommandError, match=message):
            run("restore", file, "--force")
        assert everything() == before
    with pytest.raises(DatabaseError, match="append-only"), transaction.atomic():
        AuditEntry.objects.all().delete()


def test_an_abandoned_upload_stays_out_of_a_backup(facility, user, file):
    for state in "checked", "saved":
        name = f"{state}.csv"
        Upload.objects.create(facility=facility, user=user("reporter"), name=name, state=state)
    run("backup", file)
    written = gzip.decompress(file.read_bytes())
    assert (b"checked.csv" in written, b"saved.csv" in written) == (False, True)


def test_the_row_of_a_server_that_was_killed_stops_no_restore(monkeypatch):
    monkeypatch.setattr(presence, "BEAT_SECONDS", 0.05)
    Process.objects.create(name="killed")
    assert presence.running_process() is None


LATER_MIGRATION = """
from django.db import migrations, models

class Migration(migrations.Migration):
    dependencies = [("accounts", "{last}")]
    operations = [
        migrations.RenameField("user", "last_name", "surname"),
        migrations.AddField("user", "shout", models.TextField(null=True)),
        migrations.RunSQL("UPDATE accounts_user SET shout = UPPER(surname)"),
    ]
"""


def test_a_later_version_loads_this_backup_and_migrates_it(user, file, tmp_path, monkeypatch):
    user("viewer")
    User.objects.update(last_name="Viewer")
    run("backup", file)
    last = MigrationRecorder.Migration.objects.filter(app="accounts").latest("id").name
    (tmp_path / "9999_later.py").write_text(LATER_MIGRATION.format(last=last))
    package = sys.modules["sisapp.accounts.migrations"]
    try:
        with monkeypatch.context() as patch:
            patch.setattr(package, "__path__", [*package.__path__, str(tmp_path)])
            patch.setattr("django.db.migrations.loader.reload", lambda module: module)
            run("restore", file, "--force")
        with connection.cursor() as cursor:
            cursor.execute("SELECT surname, shout FROM accounts_user")
            assert cursor.fetchall() == [("Viewer", "VIEWER")]
        with pytest.raises(CommandError, match="newer version"):
            run("backup", tmp_path / "other")
        for command in ["status", "--facility", "NORTH"], ["serve", "--port", 0]:
            with pytest.raises(CommandError, match="newer version"):
                run(*command)
        assert Client().get("/healthz").json().items() >= {"database": "newer"}.items()
    finally:
        run("restore", file, "--force")  # which is also the way back from an upgrade
    assert User.objects.get().last_name == "Viewer"


def test_a_backup_replaces_only_a_backup_and_only_with_a_whole_one(facility, file, monkeypatch):
    file.write_text("Someone's notes")
    with pytest.raises(CommandError, match="not a backup"):
        run("backup", file)
    assert file.read_text() == "Someone's notes"
    file.unlink()
    run("backup", file)
    run("backup", file)
    good = file.read_bytes()

    def full(descriptor):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(CommandError, match="No space"):
        run("backup", file)
    assert [each.read_bytes() for each in file.parent.iterdir()] == [good]
