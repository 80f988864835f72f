"""Schemathesis over the whole schema. FUZZ_EXAMPLES and FUZZ_SEED make it search further."""

import os
import re
from itertools import cycle

import pytest
import schemathesis
import yaml
from django.core.wsgi import get_wsgi_application
from django.utils.timezone import localdate
from hypothesis import HealthCheck, Phase, given, seed, settings
from hypothesis import strategies as st
from schemathesis import GenerationMode
from schemathesis.checks import not_a_server_error
from schemathesis.core.failures import FailureGroup
from schemathesis.specs.openapi import checks

from sisapp.accounts.audit import COMMAND_LINE
from sisapp.accounts.models import Role, User
from sisapp.accounts.services.tokens import create_token
from sisapp.exchange.imports.services import recording
from sisapp.records.resources import OUTAGES
from sisapp.register.models import Facility, Sif, Tag
from tests.pages.field_work import add_field_work
from tests.studies.saved_inputs import INPUTS, add_two_sifs, study

EXAMPLES, SEED = int(os.environ.get("FUZZ_EXAMPLES", 3)), int(os.environ.get("FUZZ_SEED", 0))
ROOT = "/api/v1/facilities/NORTH/"
# Addresses that take the key of another list.
KEYED_BY = {"effect": "failures", "dossiers": "populations"}
KEYS = ("reference", "sif", "tag", "type")  # a row goes by the first of these that it has
CHECKS = [
    not_a_server_error,
    checks.status_code_conformance,
    checks.content_type_conformance,
    checks.response_schema_conformance,
]


@pytest.fixture
def token(plant):
    user = User.objects.create_superuser("administrator")
    return create_token(actor=COMMAND_LINE, user=user, facility="", role=Role.APPROVER)


@pytest.fixture
def known(api_as):
    """Adds one of everything, and gives values that the facility knows, by field or address."""
    add_two_sifs(Facility.objects.get())
    api, tag, sif = api_as("approver"), Tag.objects.filter(parent=None)[0], str(Sif.objects.first())
    values = {"tag": str(tag), "sif": sif, "type": str(tag.type), "date": "2025-01-01"}
    record = {"reference": "R-1", "tag": str(tag), "date": "2025-01-01"}
    schedule = {"tag": str(tag), "test_months": 1}
    bypass = {"expires": "2025-01-09", "reason": "Repair", "compensating_measure": "Watch"}
    for name, body in {
        "tests": record | {"result": "pass"},
        "demands": {"reference": "R-1", "sif": sif, "date": "2025-01-01"},
        "bypasses": record | bypass,
        "outages": record,
        "reports": {"start": "2024-01-01", "end": "2024-12-31"},
        "revisions": {"title": "Shorter", "reason": "Failures", "schedules": [schedule]},
        "studies": [study(kind, kind, sif) for kind in INPUTS],
        "replacements": record,
    }.items():
        answer = api.post(f"{ROOT}{name}/", body)
        assert answer.status_code in (200, 201), answer.text
    attachment = add_field_work(tag.facility, "R-1", str(tag), "Invented")
    with recording(tag.facility, COMMAND_LINE, "outages.csv") as imported:
        row = {"reference": "R-2", "tag": "PT", "date": localdate()}
        OUTAGES.save_one(facility=tag.facility, actor=COMMAND_LINE, row=row)
    return values | {
        "/attached/": {"kind": "tags", "key": str(tag)},
        "/attachments/": {"key": str(attachment)},
        "/imports/": {"number": imported.number},
    }


def row_under(path, api):
    """The first row of the list that the path is, or whose `{key}` it takes."""
    name = re.search(r"([\w-]+)/\{key\}", path) or re.search(r"\{code\}/([\w-]+)/$", path)
    answer = name and api.get(f"{ROOT}{KEYED_BY.get(name[1], name[1])}/")
    listed = answer.json() if answer and answer.get("Content-Type") == "application/json" else []
    rows = listed.get("results") if isinstance(listed, dict) else listed
    return rows[0] if rows else {}


def with_known(body, known):
    if isinstance(body, list):
        return [with_known(row, known) for row in body]
    if isinstance(body, dict):
        return {name: known.get(name, value) for name, value in body.items()}
    return body


def fuzz(operation, row, known, headers):
    """The statuses that were answered, and the faults."""
    statuses, faults, path = set(), [], operation.path
    # In turn rather than drawn, so that every operation is tried with keys that exist.
    ways = cycle(["known keys", "one odd field", "as generated"])
    cases = st.one_of(operation.as_strategy(generation_mode=mode) for mode in GenerationMode)

    @seed(SEED)
    @settings(max_examples=EXAMPLES, phases=[Phase.generate], suppress_health_check=HealthCheck)
    @given(cases, st.integers(0, 99))
    def send(case, pick):
        way, real = next(ways), {"code": "NORTH"}
        if row and way != "as generated":
            real["key"] = next((row[name] for name in KEYS if name in row), "")
        if way != "as generated":
            real |= next((known[part] for part in known if part[0] == "/" and part in path), {})
        case.path_parameters = with_known(case.path_parameters, real)
        if way == "known keys":
            case.body = with_known(case.body, known)
        elif way == "one odd field" and row and isinstance(case.body, dict) and case.body:
            # Wholly generated rows are refused early, and this one gets as far as saving.
            fields = list(case.body.items())
            case.body = row | dict([fields[pick % len(fields)]])
        try:
            response = case.call(headers=headers)
            statuses.add(response.status_code)
            case.validate_response(response, checks=CHECKS)
        except (Exception, FailureGroup) as fault:
            causes = getattr(fault, "exceptions", [fault])
            sent = f"{case.path_parameters!a} {case.query!a} {case.body!a:.600}"
            faults.append(f"{operation.label} {sent}\n{type(causes[0])} {causes[0]!s:.600}")

    send()
    return statuses, faults[:1]


@pytest.mark.django_db(transaction=True)
def test_no_request_ends_in_a_server_error_or_breaks_the_schema(token, known, api_as):
    api, headers = api_as("approver"), {"Authorization": f"Bearer {token}", "Host": "localhost"}
    described = api.get("/api/schema/", HTTP_ACCEPT="application/json").json()
    schema = schemathesis.openapi.from_dict(described)
    schema.app = get_wsgi_application()
    operations = [each.ok() for each in schema.get_all_operations()]
    rows = {path: row_under(path, api) for path in described["paths"]}
    faults = []
    # Reading comes first, while the facility is whole.
    for operation in sorted(operations, key=lambda each: each.method != "get"):
        statuses, found = fuzz(operation, rows[operation.path], known, headers)
        faults += found
        if not statuses - {401, 403, 404}:
            faults.append(f"{operation.label} was never reached: add its key to `known`")
    if faults:
        pytest.fail("\n\n".join(faults), pytrace=False)


@pytest.mark.django_db(transaction=True)
def test_answers_that_random_bodies_never_earn_fit_the_schema(token, known, api_as):
    api = api_as("approver")
    described = api.get("/api/schema/", HTTP_ACCEPT="application/json").json()
    schema = schemathesis.openapi.from_dict(described)
    schema.app = get_wsgi_application()
    root = "/api/v1/facilities/{code}/"
    valve = {
        "elements": {"XV": {"lambda_du": 1e-6, "test_hours": 8760}},
        "subsystems": {"final": "XV"},
    }
    shorter = {"schedules": [{"tag": "27-XSV-0002", "test_months": 1}]}
    rows = "".join(f"N{n},27-XSV-0001,2025-01-0{n},FTC\n" for n in range(1, 8))
    file = f"reference,tag,date,mode\n{rows}N9,OTHER,2025-01-01,FTC".encode()
    requests = [
        ("/api/v1/calculations/", valve),
        (f"{root}revision-preview/", shorter),
        (f"{root}revisions/", shorter | {"title": "Shorter", "reason": "Failures"}),
        (f"{root}periods/", {"type": "Shutdown valve", "date": "2025-06-30"}),
        *((f"{root}study-preview/", {"kind": k, "inputs": each}) for k, each in INPUTS.items()),
        (f"{root}import/{{kind}}/", {"file": file, "dry_run": "true", "skip_unknown": "true"}),
    ]
    for path, body in requests:
        case = schema[path]["POST"].Case(
            path_parameters={"code": "NORTH", "kind": "failures"},
            body=body,
            media_type="multipart/form-data" if "import" in path else "application/json",
        )
        response = case.call(headers={"Authorization": f"Bearer {token}", "Host": "localhost"})
        assert response.status_code in (200, 201), f"{path}: {response.text}"
        case.validate_response(response, checks=CHECKS)


def test_the_schema_comes_in_the_format_asked_for(client):
    as_json = client.get("/api/schema/", headers={"Accept": "application/json"}).json()
    as_yaml = client.get("/api/schema/").text
    assert "/api/v1/facilities/{code}/status/" in as_json["paths"]
    assert as_yaml.startswith("openapi:")
    assert yaml.safe_load(as_yaml) == as_json
