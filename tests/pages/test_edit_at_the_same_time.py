"""A form that was left open must not undo what was saved meanwhile."""

import pytest
from playwright.sync_api import expect

from sisapp.accounts.audit import COMMAND_LINE
from sisapp.accounts.models import User
from sisapp.records.resources import REPLACEMENTS
from sisapp.register.resources import TYPES
from sisapp.studies.saved.services import STUDIES
from tests.accounts.test_guard_every_route import routes
from tests.pages.conftest import SIF, TAG, TYPE

VALVES = f"/f/NORTH/types/{TYPE}/edit/"
VALVE = {"group": "Shutdown valves", "lambda_du": "1.9e-6", "beta": "0.05"}
IN_ANOTHER_TAB = """async (box, value) => {
    const body = new FormData(box.form);
    body.set(box.name, value);
    return (await fetch(location, {method: "POST", body})).redirected;
}"""


@pytest.mark.browser
def test_every_edit_form_shows_the_other_change_and_asks_first(records, plant, user, page_as):
    User.objects.filter(pk=user("approver").pk).update(is_superuser=True)
    unit = {"reference": "R-1", "tag": TAG, "date": "2024-03-04"}
    REPLACEMENTS.save_one(facility=plant, actor=COMMAND_LINE, row=unit)
    words = "description", "Theirs", "Mine"
    edits = {
        f"types/{TYPE}": ("lambda_du", "3e-6", "2e-6"),
        f"tags/{TAG}": words,
        f"sifs/{SIF}": ("name", "Theirs", "Mine"),
        f"studies/saved/{STUDIES.all(plant).first()}": words,
        **{f"{kind}/R-1": ("reason", "Theirs", "Mine") for kind in ("bypasses", "deferrals")},
        **{f"{kind}/R-1": ("title", "Theirs", "Mine") for kind in ("actions", "procedures")},
        "replacements/R-1": words,
        **{f"{kind}/R-1": words for kind in ("tests", "demands", "outages", "failures")},
    }
    assert len(edits) == sum(route.pattern.endswith(">/edit/") for route in routes())
    forms = {f"/f/NORTH/{thing}/edit/": change for thing, change in edits.items()} | {
        "/f/NORTH/settings/": words,
        "/f/NORTH/import/mapping/": ("modes", "theirs = FTC", "mine = FTO"),
        "/site/users/engineer/": ("email", "theirs@example.org", "mine@example.org"),
    }
    page = page_as("approver")
    save = page.get_by_role("button", name="Save", exact=True)
    for address, (name, theirs, mine) in forms.items():
        page.goto(address)
        box = page.locator(f"main [name={name}]")
        assert box.evaluate(IN_ANOTHER_TAB, theirs), address
        box.fill(mine)
        save.click()
        expect(page.get_by_role("alert")).to_contain_text("was changed after you opened it")
        expect(page.get_by_role("alert")).to_contain_text(theirs.split()[0])
        expect(box).to_have_value(mine)
        page.get_by_label("Replace their version with mine").check()
        with page.expect_navigation():
            save.click()
        page.goto(address)
        expect(box).to_have_value(mine)


def test_a_raised_rate_survives_a_form_that_still_shows_the_old_one(facility, client_as):
    client = client_as("engineer")
    stale = VALVE | {"seen": client.get(VALVES).context["edit"].seen, "beta": "0.1"}
    TYPES.save_one(facility=facility, actor=COMMAND_LINE, row={"type": TYPE, "lambda_du": 4e-6})
    revision = facility.revision
    for form in stale, stale | {"seen": ""}, stale | {"seen": "9" * 30}:
        assert "by command line" in client.post(VALVES, form).text
    facility.refresh_from_db()
    held = TYPES.get(facility, TYPE)
    assert (held.lambda_du, held.beta, facility.revision) == (4e-6, 0.05, revision)


def test_a_change_to_something_else_or_a_second_click_is_no_conflict(facility, client_as):
    client = client_as("engineer")
    form = VALVE | {"seen": client.get(VALVES).context["edit"].seen, "beta": "0.1"}
    TYPES.save_one(facility=facility, actor=COMMAND_LINE, row={"type": "I/O card", "beta": 0.2})
    assert [client.post(VALVES, form).status_code for _ in range(2)] == [302, 302]
    assert TYPES.get(facility, TYPE).beta == 0.1
