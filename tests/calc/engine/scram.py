"""Runs SCRAM on an exported fault tree, with the command that the file itself gives."""

import shutil
import subprocess
from xml.etree import ElementTree

from tests.browser_fixtures import absent


def pfd_by_scram(document, folder):
    if not shutil.which("scram"):
        absent("SCRAM")
    file = folder / "tree.xml"
    file.write_text(document, encoding="utf-8")
    command = ElementTree.parse(file).find(".//attribute[@name='check-with']").get("value").split()
    run = subprocess.run([*command[:-1], file], capture_output=True, check=False)
    assert run.returncode == 0, run.stderr
    return float(
        ElementTree.fromstring(run.stdout).find(".//safety-integrity-levels").get("PFD-avg")
    )
