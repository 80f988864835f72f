import json

import pytest
from django.core.management import CommandError

from sisapp.accounts.models import AuditEntry
from tests.followup.helpers import command


def test_settings_are_changed_audited_and_printed_as_the_command_takes_them(facility):
    changes = ["all_tests_recorded=yes", "records_from=2020-01-01", "interval_months=0.5,12"]
    printed = command("settings", *changes).splitlines()
    assert {"all_tests_recorded=true", *changes[1:], "records_to="} <= set(printed)
    assert AuditEntry.objects.first().after["records_from"] == "2020-01-01"
    assert command("settings", *printed).splitlines() == printed
    assert json.loads(command("settings", "records_from=", "--json"))["records_from"] is None


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ("colour=red", "Unknown setting"),
        ("records_to=soon", "records_to: Must be a date"),
        ("interval_months=often", "numbers with commas"),
        ("records_to", "NAME=VALUE"),
    ],
)
def test_a_bad_setting_is_named_and_nothing_is_saved(facility, change, message):
    with pytest.raises(CommandError, match=message):
        command("settings", "name=Renamed", change)
    facility.refresh_from_db()
    assert facility.name == "North platform"
