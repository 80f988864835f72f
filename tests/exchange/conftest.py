import io

import pytest
from django.core.management import call_command


@pytest.fixture
def run(db):
    def command(*arguments):
        output = io.StringIO()
        call_command(*map(str, arguments), stdout=output)
        return output.getvalue()

    return command


@pytest.fixture
def load(run, tmp_path):
    """`load("failures", text, "--dry-run")` runs the import command and returns what it prints."""

    def imported(kind, content, *options, facility="NORTH"):
        path = tmp_path / "file.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return run("import", kind, path, "--facility", facility, *options)

    return imported
