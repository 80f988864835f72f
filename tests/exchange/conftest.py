import io
import json
from pathlib import Path
from tempfile import mkdtemp

import pytest
from django.core.management import call_command

from sisapp.accounts.audit import COMMAND_LINE
from sisapp.exchange.reading import base, formats, workbook
from sisapp.register.resources import SIFS, TAGS
from tests.database_fixtures import write_once


@pytest.fixture
def few_tags(facility):
    """A corner of the example plant, without its records: SIF-029, and a few more tags."""

    def write():
        def tags(type_name, *names, **more):
            usual = {"type": type_name, "installed": "2023-01-01", "test_months": 6}
            return [{"tag": name, **usual, **more} for name in names]

        rows = tags("Shutdown valve", *(f"27-XSV-000{n}" for n in range(1, 9)))
        rows += tags("Pressure transmitter", *(f"27-PST-000{n}" for n in "1245"))
        for n in "124":
            rows += tags("Solenoid valve", f"27-XY-000{n}", parent=f"27-XSV-000{n}", test_months="")
        groups = [
            {"subsystem": "sensor", "voting": "1oo1", "channels": [["27-PST-0001"]]},
            {"subsystem": "final", "voting": "1oo1", "channels": [["27-XSV-0001", "27-XY-0001"]]},
        ]
        sif = {"sif": "SIF-029", "name": "High pressure", "sil_target": 2, "groups": groups}
        TAGS.save(facility=facility, actor=COMMAND_LINE, rows=rows)
        SIFS.save(facility=facility, actor=COMMAND_LINE, rows=[sif])

    write_once(write)
    facility.refresh_from_db()
    return facility


@pytest.fixture
def no_child_process(monkeypatch, tmp_path):
    """Open sound workbooks in this process. The tests of reading use the child process."""

    def opened(data):
        limits = base.MAX_UNPACKED_BYTES, base.MAX_ROWS, base.MAX_CELLS
        return workbook.read(data, Path(mkdtemp(dir=tmp_path)), *limits)

    monkeypatch.setattr(formats, "_opened", opened)


@pytest.fixture
def run(db):
    def command(*arguments):
        output = io.StringIO()
        call_command(*map(str, arguments), stdout=output)
        return output.getvalue()

    return command


@pytest.fixture
def load(run, tmp_path, no_child_process):
    """`load("failures", text, "--dry-run")` runs the import command and returns what it prints."""

    def imported(kind, content, *options, facility="NORTH"):
        path = tmp_path / "file.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return run("import", kind, path, "--facility", facility, *options)

    return imported


@pytest.fixture
def summary(load):
    """Like `load`, but it returns the import summary's JSON."""
    return lambda *arguments: json.loads(load(*arguments, "--json"))
