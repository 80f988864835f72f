"""Runs the examples of docs/api.md against a live server."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

from sisapp.accounts.audit import COMMAND_LINE
from sisapp.accounts.models import Role
from sisapp.accounts.services.tokens import create_token
from tests.browser_fixtures import absent

MANUAL = (Path(__file__).parents[2] / "docs" / "api.md").read_text(encoding="utf-8")


def blocks(language):
    return re.findall(rf"```{language}\n(.*?)```", MANUAL, re.DOTALL)


def test_every_example_runs_and_does_what_the_page_says(live_server, plant, user):
    if not (shutil.which("curl") and shutil.which("sh")):
        absent("curl")
    token = create_token(actor=COMMAND_LINE, user=user("engineer"), facility="", role=Role.ENGINEER)
    api = f"{live_server.url}/api/v1/facilities/NORTH"
    env = os.environ | {"API": api, "TOKEN": token, "no_proxy": "*"}

    def run(*command):
        return subprocess.run(command, env=env, stdout=subprocess.PIPE, check=True).stdout

    status, failure, tests, intervals, lopa = (json.loads(run("sh", "-c", b)) for b in blocks("sh"))
    assert len(status["sifs"]) == plant.sif_set.count()
    assert (failure["reference"], tests["added"]) == ("N-1001", 2)
    assert [row["test_months"] for row in intervals["results"]] == [6]
    assert lopa["result"]["pfd_target"] == 0.005
    [script] = blocks("python")
    assert run(sys.executable, "-c", script).splitlines() == [b"231 tags", b"1 added", b"0 changed"]


def test_an_error_looks_as_the_page_shows_it(api_as):
    row = {"reference": "N-1", "tag": "PT-0", "date": "2025-03-04"}
    answer = api_as("reporter").post("/api/v1/facilities/NORTH/failures/", row)
    assert [answer.json()] == [json.loads(block) for block in blocks("json")]
