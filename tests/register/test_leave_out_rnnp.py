from datetime import date

import pytest

from sisapp.accounts.audit import COMMAND_LINE
from sisapp.followup.reports.services import draft_pages
from sisapp.register.resources import TAGS
from sisapp.register.services.facilities import update_facility


@pytest.mark.parametrize(
    ("type_name", "setting", "shown"),
    [
        ("Shutdown valve", "auto", False),
        ("Blowdown valve", "auto", True),  # Its generic type has an RNNP category.
        ("Blowdown valve", "no", False),
        ("Shutdown valve", "yes", True),
    ],
)
def test_rnnp_appears_only_where_it_is_used(facility, client_as, type_name, setting, shown):
    row = {"tag": "V-1", "type": type_name, "installed": "2020-01-01", "test_months": 12}
    TAGS.save_one(facility=facility, actor=COMMAND_LINE, row=row)
    update_facility(facility=facility, actor=COMMAND_LINE, values={"rnnp": setting})
    client = client_as("engineer")
    pages = ("tags/V-1/edit", "types/Blowdown valve", "new/type", "bulk/tags/edit")
    texts = [client.get(f"/f/NORTH/{page}/?all=1").text for page in pages]
    texts = [text.partition("<h2>Changes")[0] for text in texts]  # The audit trail hides nothing.
    texts.append(draft_pages(facility, start=date(2024, 1, 1), end=date(2024, 12, 31))[0])
    assert ["RNNP" in text for text in texts] == [shown] * 5
