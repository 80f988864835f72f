from concurrent.futures import ThreadPoolExecutor

import pytest
from django.db import connection
from django.utils import timezone

from sisapp.accounts.audit import COMMAND_LINE
from sisapp.accounts.models import Role, Token
from sisapp.register.changes import change

TAGS = "/api/v1/facilities/NORTH/tags/"


@pytest.mark.django_db(transaction=True)
def test_a_token_s_first_read_of_the_day_does_not_wait_for_a_writer(facility, api_as):
    api = api_as("viewer")

    def read():
        try:
            return api.get(TAGS).status_code
        finally:
            connection.close()

    with ThreadPoolExecutor() as pool, change(facility, COMMAND_LINE, Role.ENGINEER):
        assert pool.submit(read).result(timeout=30) == 200
    api.get(TAGS)
    assert Token.objects.get().last_used_on == timezone.localdate()
