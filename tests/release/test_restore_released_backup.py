"""Each backup was made by the version in its name, and is never made again.

1.0.0.backup holds the example plant, with invented records of every kind, two users, a token, a
review, a closed period, an approved revision, an issued report and saved studies. 1.1.0.backup
holds the same after the upgrade, an import, the invented demo plants and a countersigned report.
"""

import gzip
import io
import json
import re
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
HEAD_OF_1_1_0 = "fb5ec553643e12046591917f23901a9b5f9115aee679daba90f7cf588cfc6321"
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


def run(*arguments):
    said = io.StringIO()
    call_command(*map(str, arguments), stdout=said, stderr=said)
    return said.getvalue()


def restored_whole(backup, folder):
    """Restores the backup, compares every field with a new backup, and gives the old rows."""
    again = folder / "again.backup"
    assert "Warning" not in run("restore", backup, "--force")
    head = re.search("[0-9a-f]{64}", run("backup", again))[0]
    then, now = tables(backup), tables(again)
    reports = len(then["followup.report"])
    assert f"Issued follow-up reports: {reports}" in run("verify", "--head", head)
    del then["followup.facilitystatus"]  # A cache, which is computed again in its new shape.
    then.pop("accounts.auditchain", None)  # The restore is logged, which moves the head.
    for model, rows in then.items():
        kept = zip(rows, now[model][: len(rows)], strict=True)
        assert [{field: new[field] for field in old} for old, new in kept] == rows, model
    return then


def test_1_1_0_restores_whole_with_its_trail_and_its_signed_report(tmp_path, client):
    then = restored_whole(BACKUP.with_name("1.1.0.backup"), tmp_path)
    assert (len(then["register.tag"]), len(then["records.attachedfile"])) == (1360, 2)
    assert "No alteration was found" in run("verify", "--head", HEAD_OF_1_1_0)
    client.force_login(User.objects.get(username="engineer"))
    assert "Countersigned" in client.get("/f/DEMO/reports/FR-0002/").text


def test_1_0_0_restores_whole_and_is_judged_as_it_was_operated(tmp_path, client, settings):
    then = restored_whole(BACKUP, tmp_path)
    assert len(then["register.tag"]) == 231
    assert DetectionMethod.objects.get(code=DetectionMethod.Code.TEST).name == "Functional test"

    status = status_json(Facility.objects.get(code="NORTH"), date(2025, 12, 31))
    figures = {sif["sif"]: sif for sif in status["sifs"]}
    for then_sif in EXPECTED["sifs"]:
        design, current = (figures[then_sif["sif"]][v]["pfd_avg"] for v in ("design", "current"))
        assert design == pytest.approx(then_sif["design"]["pfd_avg"], rel=1e-6)
        # One valve of 37 was last tested 305 days before, so 0.75 % of their time is not examined.
        if then_sif["sif"] != "SIF-029":
            assert 1 - 1e-6 < current / then_sif["current"]["pfd_avg"] < 1.005
    # That valve and its solenoid are late, and count as tested every 7,320 h and not every 4,380 h.
    valve = 1 / (1 / 1.9e-6 + 972_360 - 7_320)
    by_hand = 4.917194e-7 * 2190 + 1.524641e-7 * 13_140 + (valve + 6e-7) * 7_320 / 2
    assert figures["SIF-029"]["current"]["pfd_avg"] == pytest.approx(by_hand, rel=1e-6)
    settings.PASSWORD_HASHERS = ["django.contrib.auth.hashers.PBKDF2PasswordHasher"]
    engineer = User.objects.get(username="engineer")
    assert engineer.check_password(PASSWORD)
    client.force_login(engineer)
    assert then["followup.report"][0]["html"] in client.get("/f/NORTH/reports/FR-0001/").text
    for study in then["studies.savedstudy"]:
        assert study["title"] in client.get(f"/f/NORTH/studies/saved/{study['reference']}/").text
