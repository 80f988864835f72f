"""Every page, found by enumerating the routes, opened in a browser at a tablet's width.

The `page` fixture fails on a console error or an outside request.
"""

import re

import pytest
from axe_playwright_python.sync_playwright import Axe
from django.urls import reverse
from playwright.sync_api import Error

from sisapp.accounts.audit import COMMAND_LINE
from sisapp.accounts.models import User
from sisapp.exchange.imports.services import recording
from sisapp.exchange.models import Upload
from sisapp.records.resources import REPLACEMENTS
from sisapp.studies.saved.services import STUDIES
from sisapp.studies.saved.techniques import TECHNIQUES
from tests.accounts.test_guard_every_route import routes
from tests.pages.conftest import SIF, TAG, TYPE

pytestmark = pytest.mark.browser

WCAG = {
    "runOnly": ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa", "wcag22aa"],
    "resultTypes": ["violations"],
}
OTHERS_PAGES = r"(api|admin)/"
# Downloads, parts of a page, and what only takes a POST.
NO_PAGE = (
    r"healthz|logout|freshness|suggest|/methods/|/end/|\.csv|\.xlsx|\.xml|:format>"
    r"|-effect/|/approve/|/credit/|/pictures/|/attachments/<key:key>/$"
)


def faults_of(page):
    page.wait_for_function("() => !document.querySelector('.htmx-request, .htmx-settling')")
    page.wait_for_function("() => !document.querySelector('.chart:not(:has(.main-svg))')")
    for violation in Axe().run(page, options=WCAG).response["violations"]:
        yield f"{violation['id']}: {violation['nodes'][0]['html'][:200]}"
    if page.evaluate("document.documentElement.scrollWidth > innerWidth"):
        yield "the page scrolls sideways"
    if page.evaluate(
        "[...document.querySelectorAll('.list .scroll')].some(s => s.scrollWidth > s.clientWidth)"
    ):
        yield "the list is cut off"


def addresses(route, keys):
    """`keys` has the values for a route's blank, by the word that stands before it."""
    pattern = route.pattern.replace("<str:code>", "NORTH")
    if "<" not in pattern:
        return ["/" + pattern]
    before = pattern.partition("/<")[0].rpartition("/")[2]
    return ["/" + re.sub(r"<.+>", str(key), pattern) for key in keys[before]]


def test_every_page_is_accessible_and_fits_a_tablet(records, plant, user, page_as):
    User.objects.filter(pk=user("approver").pk).update(is_superuser=True)
    page = page_as("approver")
    page.set_viewport_size({"width": 768, "height": 1024})

    page.goto(reverse("reports-new", args=["NORTH"]))
    page.get_by_role("button", name="Show the draft").click()
    page.get_by_role("button", name="Issue").click()
    page.wait_for_url("**/reports/*/")
    page.goto(reverse("import", args=["NORTH"]))
    content = f"reference,tag,date,failure_mode\nR-9,{TAG},2025-06-12,FTC\n".encode()
    page.set_input_files("[type=file]", {"name": "a.csv", "mimeType": "", "buffer": content})
    page.get_by_role("button", name="Upload").click()
    page.get_by_role("button", name="Preview").click()
    page.get_by_role("button", name="Import the file").wait_for()

    with recording(plant, COMMAND_LINE, "replacements.csv") as imported:
        row = {"reference": "R-1", "tag": TAG, "date": "2024-03-04", "serial": "A-1"}
        REPLACEMENTS.save_one(facility=plant, actor=COMMAND_LINE, row=row)

    keys = {
        **dict.fromkeys(["replacements", "deferrals", "actions", "procedures"], ("R-1",)),
        "attachments": [plant.attachment_set.get()],
        "attach": [f"tags/{TAG}"],
        "manual": ["tutorial", "methods"],
        "imports": [imported.number],
        **dict.fromkeys(["failures", "tests", "demands", "bypasses", "outages"], ("R-1",)),
        **dict.fromkeys(["sifs", "what-if"], (SIF,)),
        **dict.fromkeys(["types", "fleet", "populations"], (TYPE,)),
        **dict.fromkeys(["users", "role"], ("engineer",)),
        "tags": [TAG],
        "revisions": [records],
        "reports": [plant.report_set.get()],
        **dict.fromkeys(["import", "workbook"], (Upload.objects.get().pk,)),
        "new": TECHNIQUES,
        "saved": STUDIES.all(plant),
        "password": ["an/expired"],
    }
    visits = [
        address
        for route in routes()
        if not re.match(OTHERS_PAGES, route.pattern) and not re.search(NO_PAGE, route.pattern)
        for address in addresses(route, keys)
    ]
    faults = []
    for address in visits:
        assert page.goto(address).ok, address
        try:
            found = list(faults_of(page))
        except Error:  # A page that waits for a job loads itself again when the job is done.
            page.wait_for_load_state()
            found = list(faults_of(page))
        faults += [f"{address}: {fault}" for fault in found]
    page.context.clear_cookies()
    page.goto("/login/")
    faults += [f"/login/: {fault}" for fault in faults_of(page)]
    assert len(visits) > 100
    assert not faults, "\n".join(faults)


def test_the_check_finds_a_box_without_a_label_and_a_page_too_wide(page):
    page.goto("/login/")
    page.evaluate(
        "document.querySelector('main').insertAdjacentHTML('beforeend', "
        "'<input style=\"width: 3000px\">')"
    )
    assert [fault.partition(":")[0] for fault in faults_of(page)] == [
        "label",
        "the page scrolls sideways",
    ]
