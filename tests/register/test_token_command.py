from io import StringIO

import pytest
from django.core.management import CommandError, call_command

from sisapp.accounts.audit import COMMAND_LINE
from sisapp.accounts.models import Token
from sisapp.accounts.services.tokens import revoke_token
from sisapp.register.services.facilities import create_facility

REPORT = {"reference": "1", "tag": "27-XSV-0001", "date": "2025-01-01", "failure_mode": "FTC"}


def token(role, facility="NORTH"):
    out = StringIO()
    call_command("token", "sap", facility=facility, role=role, stdout=out)
    return {"Authorization": f"Bearer {out.getvalue().strip()}"}


def report(client, headers):
    address = "/api/v1/facilities/NORTH/failures/"
    return client.post(address, REPORT, "application/json", headers=headers).status_code


def test_a_token_works_until_it_is_revoked_and_is_not_stored(plant, client):
    headers = token("reporter")
    assert report(client, headers) == 201
    assert headers["Authorization"].split()[1] not in str(Token.objects.values().get())
    revoke_token(actor=COMMAND_LINE, token=Token.objects.get())
    assert report(client, headers) == 401


def test_a_token_keeps_its_own_role_and_facility(plant, client):
    create_facility(actor=COMMAND_LINE, values={"code": "SOUTH"})
    viewer, reporter, elsewhere = token("viewer"), token("reporter"), token("approver", "SOUTH")
    assert [report(client, headers) for headers in (viewer, reporter, elsewhere)] == [403, 201, 404]


def test_an_unknown_facility_is_named(facility):
    with pytest.raises(CommandError, match=r"Unknown facility “EAST”.*NORTH"):
        token("viewer", "EAST")
