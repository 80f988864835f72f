"""1.0.0.backup was made by that version, and is never made again.

It holds the example plant, with invented records of every kind, two users, a token, a review, a
closed period, an approved revision, an issued report and saved studies.
"""

import gzip
import io
import json
from datetime import date
from pathlib import Path

import pytest
from django.core.management import call_command

from sisapp.accounts.models import User
from sisapp.followup.status.services import status_json
from sisapp.register.models import DetectionMethod, Facility
from tests.conftest import PASSWORD

BACKUP = Path(__file__).with_name("1.0.0.backup")
EXPECTED = json.loads((BACKUP.parents[1] / "data/example-plant/expected.json").read_text())
pytestmark = pytest.mark.django_db(transaction=True)


def tables(file):
    """The rows of each model, by field."""
    found = {}
    for line in map(json.loads, gzip.decompress(file.read_bytes()).splitlines()):
        if isinstance(line, dict) and "model" in line:
            fields, rows = line["fields"], found.setdefault(line["model"], [])
        elif isinstance(line, list):
            rows.append(dict(zip(fields, line, strict=True)))
    return found


def test_it_restores_whole_and_gives_the_same_status(tmp_path, client, settings):
    again = tmp_path / "again.backup"
    call_command("restore", BACKUP, force=True, stdout=io.StringIO())
    call_command("backup", again, stdout=io.StringIO())
    then, now = tables(BACKUP), tables(again)
    assert len(then["register.tag"]) == 231
    del then["followup.facilitystatus"]  # A cache, which is computed again in its new shape.
    for model, rows in then.items():
        kept = zip(rows, now[model][: len(rows)], strict=True)
        assert [{field: new[field] for field in old} for old, new in kept] == rows, model
    assert DetectionMethod.objects.get(code=DetectionMethod.Code.TEST).name == "Functional test"

    status = status_json(Facility.objects.get(code="NORTH"), date(2025, 12, 31))
    assert {sif["sif"]: sif["current"]["pfd_avg"] for sif in status["sifs"]} == pytest.approx(
        {sif["sif"]: sif["current"]["pfd_avg"] for sif in EXPECTED["sifs"]}, rel=1e-6
    )
    settings.PASSWORD_HASHERS = ["django.contrib.auth.hashers.PBKDF2PasswordHasher"]
    engineer = User.objects.get(username="engineer")
    assert engineer.check_password(PASSWORD)
    client.force_login(engineer)
    assert then["followup.report"][0]["html"] in client.get("/f/NORTH/reports/FR-0001/").text
    for study in then["studies.savedstudy"]:
        assert study["title"] in client.get(f"/f/NORTH/studies/saved/{study['reference']}/").text
