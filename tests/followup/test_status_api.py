import jsonschema
import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from drf_spectacular.generators import SchemaGenerator

from sisapp.accounts.audit import COMMAND_LINE
from sisapp.followup.status.services import refresh
from sisapp.register.resources import SIFS, TAGS

ROOT = "/api/v1/facilities/NORTH/"
FAILURE = {"tag": "27-XSV-0011", "date": "2025-11-01", "failure_mode": "FTC"}


def valve_failures(status):
    return next(p for p in status["populations"] if p["type"] == "Shutdown valve")["du_failures"]


def assert_described(body, name):
    """By a JSON Schema validator, after turning OpenAPI's `nullable` into what it means."""

    def strict(schema):
        if isinstance(schema, list):
            return list(map(strict, schema))
        if not isinstance(schema, dict):
            return schema
        plain = {key: strict(value) for key, value in schema.items() if key != "nullable"}
        if "required" in schema:
            plain["additionalProperties"] = False
        return {"anyOf": [plain, {"type": "null"}]} if schema.get("nullable") else plain

    components = strict(SchemaGenerator().get_schema(request=None, public=True)["components"])
    jsonschema.validate(body, {"$ref": f"#/components/schemas/{name}", "components": components})


def test_the_schema_describes_what_is_sent(plant, api_as):
    api = api_as("reporter")
    reports = [{**FAILURE, "reference": n, "tag": f"27-XSV-001{n}"} for n in "12"]
    api.post(ROOT + "failures/", [*reports, {**FAILURE, "reference": "3"}])
    test = {"reference": "T", "tag": "27-XSV-0032", "date": "2024-01-01", "result": "pass"}
    api.post(ROOT + "tests/", test)
    status = api.get(ROOT + "status/").json()
    assert all(status[key] for key in ("overdue_tests", "repeat_failures", "common_causes"))
    assert_described(status, "Status")
    one = api.get(ROOT + "status/sifs/SIF-101/").json()
    assert_described(one, "SifCalculation")


def test_a_stale_status_is_brought_up_to_date_or_called_stale(plant, api_as, settings):
    api = api_as("reporter")
    refresh(plant)
    settings.REDIS_URL = "a broker whose worker is behind"
    api.post(ROOT + "failures/", {"reference": "F", **FAILURE})
    old = api.get(ROOT + "status/?wait=false").json()
    assert (old["stale"], valve_failures(old)) == (True, 0)
    new = api.get(ROOT + "status/").json()
    assert (new["stale"], valve_failures(new), new["revision"]) == (False, 1, old["revision"] + 1)


@pytest.mark.parametrize("address", ["status/", "populations/", "status/sifs/SIF-029/"])
def test_a_bad_date_is_refused_by_name_and_any_real_one_is_answered(plant, api_as, address):
    api = api_as("viewer")
    refused = api.get(f"{ROOT}{address}?as_of=2025-02-30")
    assert (refused.status_code, refused.json()["problems"][0]["field"]) == (400, "as_of")
    for day in "0001-01-01", "9999-12-31":
        assert api.get(f"{ROOT}{address}?as_of={day}").status_code == 200


def test_a_population_by_name(plant, api_as):
    api = api_as("viewer")
    found = api.get(ROOT + "populations/i/o card/?as_of=2025-12-31").json()
    assert (found["service_hours"], found["intervals"][0]["proposed_months"]) == (6867840, 24)
    assert api.get(ROOT + "populations/Relay/").status_code == 404


def test_a_sifs_calculation(plant, api_as):
    found = api_as("viewer").get(ROOT + "status/sifs/sif-029/?as_of=2025-12-31").json()
    assert found["trend"][-1] == {"date": "2025-12-31", "value": pytest.approx(0.005855534)}
    design = found["calculations"]["design"]
    assert design["result"]["pfd_avg"] == pytest.approx(0.0086724)
    assert [b["value"] for b in design["budgets"]] == pytest.approx([1.095e-3, 2.1024e-3, 5.475e-3])


def test_a_sif_without_groups_is_an_error_and_an_empty_facility_has_a_status(facility, api_as):
    api = api_as("viewer")
    assert api.get(ROOT + "status/").json()["sifs"] == []
    SIFS.save_one(
        facility=facility, actor=COMMAND_LINE, row={"sif": "S", "name": "S", "sil_target": 1}
    )
    found = api.get(ROOT + "status/sifs/S/").json()
    assert (found["state"], found["current"]["met"], found["trend"]) == ("error", False, [])
    assert api.get(ROOT + "status/sifs/T/").status_code == 404


def test_queries_do_not_grow_with_the_plant(plant, api_as):
    api = api_as("viewer")

    def queries():
        refresh(plant)
        with CaptureQueriesContext(connection) as captured:
            for address in "status/", "status/?as_of=2025-12-31", "status/sifs/SIF-029/":
                assert api.get(ROOT + address).status_code == 200
        return len(captured)

    queries()  # A token's first use is noted.
    before, names = queries(), [f"N{n}" for n in range(20)]
    tag = {"type": "Relay", "installed": "2020-01-01", "test_months": 12}
    TAGS.save(facility=plant, actor=COMMAND_LINE, rows=[{"tag": name, **tag} for name in names])
    groups = {n: [{"subsystem": "final", "voting": "1oo1", "channels": [[n]]}] for n in names}
    rows = [{"sif": n, "name": n, "sil_target": 1, "groups": groups[n]} for n in names]
    SIFS.save(facility=plant, actor=COMMAND_LINE, rows=rows)
    assert queries() == before
