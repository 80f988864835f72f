"""The wheel alone, outside the checkout. Its dependencies are borrowed from this environment."""

import os
import re
import subprocess
import sys
import sysconfig
import venv

import pytest

from tests.operations.processes import ROOT

pytestmark = pytest.mark.services


def run(*command):
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout.strip()


def test_an_installed_wheel_serves_the_demo_with_styles_and_charts(new_site, tmp_path):
    run(sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", tmp_path, ROOT)
    (wheel,) = tmp_path.glob("*.whl")
    venv.create(home := tmp_path / "venv")
    scripts = home / ("Scripts" if os.name == "nt" else "bin")
    pip = [sys.executable, "-m", "pip", "--python", home]
    run(*pip, "install", "--no-index", "--no-deps", wheel)
    # A folder named in a .pth file lends its packages, but not its own link to the checkout.
    (packages,) = home.glob("**/site-packages")
    (packages / "borrowed.pth").write_text(sysconfig.get_path("purelib"))

    site = new_site()
    site.command = [scripts / "sisapp"]
    del site.env["PYTHONPATH"], site.env["DJANGO_SETTINGS_MODULE"]
    where = "import calc, sisapp; print(calc.__file__, sisapp.__file__)"
    assert site.run("shell", "-c", where).count(str(packages)) == 2
    password = site.serve("--demo").wait_for(r"Password: (\S+)")[1]
    _, session = site.log_in("admin", password)

    assert "/f/EXAMPLE/" in site.request("/", headers=session).text
    sifs = site.request("/f/DEMO/sifs/", headers=session).text
    page = site.request(re.search(r'href="(/f/DEMO/sifs/[^/"]+/)"', sifs)[1], headers=session).text
    assert 'class="chart"' in page
    assets = set(re.findall(r'"(/static/[^"]+)"', page))
    assert {"/static/css/sisapp.css", "/static/plotly.min.js"} <= assets
    for asset in assets:
        assert site.request(asset).status == 200, asset

    assert "/manual/pictures/" in site.request("/manual/status/", headers=session).text
    assert site.request("/manual/pictures/sif.png", headers=session).status == 200
