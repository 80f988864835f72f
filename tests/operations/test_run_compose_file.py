"""No Docker engine is used. The file is read, and its commands are run as plain processes."""

import re
import sys

import pytest
import yaml

from tests.operations.conftest import caught_up, failure, valve_failures
from tests.operations.processes import ROOT, eventually, program

TEXT = (ROOT / "docker-compose.yml").read_text()
COMPOSE = yaml.safe_load(TEXT)
SERVICES = COMPOSE["services"]
OURS = ["web", "worker", "beat"]


def test_every_service_is_checked_restarted_and_keeps_its_data_in_a_volume():
    assert SERVICES.keys() == {*OURS, "postgres", "redis"}
    for service in SERVICES.values():
        assert service["healthcheck"]["test"][0] == "CMD"
        assert service["restart"] == "unless-stopped"
        assert service.get("depends_on", {}).keys() <= SERVICES.keys()
    for name in *OURS, "postgres":
        assert SERVICES[name]["volumes"][0].split(":")[0] in COMPOSE["volumes"]


def test_the_database_image_names_its_system_so_that_a_pull_keeps_its_collation():
    assert re.fullmatch(r"postgres:\d+-[a-z]+", SERVICES["postgres"]["image"])


def test_no_secret_has_a_default_and_only_this_machine_reaches_a_port():
    assert all(":?" in variable for variable in re.findall(r"\$\{(.*?)\}", TEXT))
    assert SERVICES["postgres"]["environment"]["POSTGRES_PASSWORD"].startswith("${")
    assert "SECRET" not in TEXT + (ROOT / "Dockerfile").read_text()
    ports = [port for service in SERVICES.values() for port in service.get("ports", [])]
    assert ports == ["127.0.0.1:8000:8000"]


def test_the_image_copies_what_exists_and_does_not_run_as_root():
    image = (ROOT / "Dockerfile").read_text()
    let_in = re.findall(r"^!(\S+)", (ROOT / ".dockerignore").read_text(), re.MULTILINE)
    copied = " ".join(re.findall(r"^COPY (?!--)(.+) \S+$", image, re.MULTILINE)).split()
    assert sorted(copied) == sorted(let_in)
    assert all((ROOT / name).exists() for name in copied)
    assert re.findall(r"^USER (\S+)", image.rpartition("FROM ")[2], re.MULTILINE) == ["sisapp"]
    assert not any("user" in service for service in SERVICES.values())


@pytest.mark.services
def test_its_commands_and_health_checks_run_a_site(new_site, postgres, redis):
    """Only the addresses differ from the file's, and the sweep comes more often."""
    given = {"SISAPP_URL": "http://sis.example.org", "SISAPP_TIME_ZONE": "Europe/Oslo"}
    settings = {
        name: re.sub(r"\$\{(\w+):\?.*?\}", lambda found: given.get(found[1], ""), value)
        for name, value in SERVICES["web"]["environment"].items()
    }
    site = new_site("postgres", **settings | {"REDIS_URL": redis.url})
    ports = {"8000": site.port, "5432": postgres.port, "6379": redis.port}

    def local(words):
        return [re.sub("8000|5432|6379", lambda port: str(ports[port[0]]), w) for w in words]

    def healthy(name):
        first, *rest = local(SERVICES[name]["healthcheck"]["test"][1:])
        start = {"sisapp": site.command, "python": [sys.executable]}.get(first) or [program(first)]
        return not site.attempt(*start, *rest)[0]

    redis.process.kill()
    assert not any(map(healthy, ["redis", "web"]))
    assert SERVICES["redis"]["command"][0] == "redis-server"
    redis.start(local(SERVICES["redis"]["command"][1:]))
    assert all(map(healthy, ["postgres", "redis"]))
    for name in OURS:
        assert SERVICES[name]["environment"] == SERVICES["web"]["environment"]
        assert not healthy(name)
        first, *arguments = local(SERVICES[name]["command"])
        assert first == "sisapp"
        site.start(*arguments)
        eventually(lambda name=name: healthy(name), 120)
    assert site.api("failures/", failure("COMPOSED")).status == 201
    assert valve_failures(caught_up(site)) == 1
    assert site.request("/healthz").json["status"] == "ok"
