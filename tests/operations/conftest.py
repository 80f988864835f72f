"""Sites made of real processes. Each starts from a copy of one seed: the example plant."""

import shutil

import pytest

from tests.conftest import EXAMPLE
from tests.operations.processes import Postgres, Redis, Site, eventually


@pytest.fixture(scope="session")
def postgres():
    with Postgres() as server:
        yield server


@pytest.fixture
def redis(tmp_path):
    server = Redis(tmp_path)
    server.start()
    yield server
    server.process.kill()


@pytest.fixture(scope="session")
def seed(tmp_path_factory):
    """Facility NORTH on SQLite, made by the commands, with a stored status and a token."""
    site = Site(tmp_path_factory.mktemp("seed"))
    for kind in "tags", "sifs", "failures":
        site.run("import", kind, EXAMPLE / f"{kind}.csv", "--facility", "NORTH")
    site.token = site.run("token", "maintenance", "--facility=NORTH", "--role=approver").strip()
    site.run("status", "--facility", "NORTH")
    return site


@pytest.fixture(scope="session")
def seed_on_postgres(seed, postgres, tmp_path_factory):
    site = Site(tmp_path_factory.mktemp("seed"), DATABASE_URL=postgres.new_database())
    seed.run("backup", site.folder / "seed.backup")
    site.run("restore", "seed.backup")
    return site.env["DATABASE_URL"]


@pytest.fixture
def new_site(request, tmp_path):
    """`new_site("sqlite")` or `("postgres")` holds the seed; `new_site()` is empty, on SQLite."""
    sites = []

    def made(database=None, **settings):
        site = Site(tmp_path / f"site{len(sites)}", **settings)
        sites.append(site)
        if database:
            seed = request.getfixturevalue("seed")
            site.token = seed.token
        if database == "sqlite":
            shutil.copytree(seed.folder, site.folder, dirs_exist_ok=True)
        elif database == "postgres":
            template = request.getfixturevalue("seed_on_postgres")
            site.env["DATABASE_URL"] = request.getfixturevalue("postgres").new_database(template)
        return site

    yield made
    for site in sites:
        site.close()


@pytest.fixture
def site(new_site, redis):
    """As in production, with the server started and no worker yet."""
    site = new_site("postgres", REDIS_URL=redis.url)
    site.serve()
    return site


def failure(reference, tag="27-XSV-0011"):
    """A dangerous undetected failure of a shutdown valve. The example plant has none."""
    found = {"failure_mode": "FTC", "detection": "Functional test"}
    return {"reference": reference, "tag": tag, "date": "2025-11-01", **found}


def stored(site, facility="NORTH"):
    """The status as the workers left it: this request computes nothing."""
    return site.api("status/?wait=false", facility=facility).json


def valve_failures(status):
    return next(p for p in status["populations"] if p["type"] == "Shutdown valve")["du_failures"]


def caught_up(site, facility="NORTH"):
    """The stored status, once it holds every change. That must take under a minute."""
    return eventually(lambda: (now := stored(site, facility)) and not now["stale"] and now, 60)


def references(site, prefix):
    found = site.api(f"failures/?search={prefix}&page_size=1000").json["results"]
    return sorted(each["reference"] for each in found)
