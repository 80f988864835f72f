"""Every page, found by enumerating the routes, opened in a browser at a tablet's width.

The `page` fixture fails on a console error or an outside request.
"""

import re

import pytest
from axe_playwright_python.base import AXE_SCRIPT
from django.urls import reverse
from playwright.sync_api import Error, expect

from sisapp.accounts.audit import COMMAND_LINE
from sisapp.accounts.models import User
from sisapp.exchange.imports.services import recording
from sisapp.exchange.models import Upload
from sisapp.records.resources import REPLACEMENTS
from sisapp.studies.saved.services import STUDIES
from sisapp.studies.saved.techniques import TECHNIQUES
from tests.accounts.test_guard_every_route import routes
from tests.conftest import PASSWORD
from tests.pages.conftest import SIF, TAG, TYPE

pytestmark = pytest.mark.browser

WCAG = {
    "runOnly": ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa", "wcag22aa"],
    "resultTypes": ["violations"],
}
RUN_AXE = """async options => (await axe.run(options)).violations
    .map(violation => `${violation.id}: ${violation.nodes[0].html.slice(0, 200)}`)"""
# Axe takes its time over each element. Of the rows that differ only in their words, two will do.
DROP_REPEATED_ROWS = """() => {
    for (const body of document.querySelectorAll("tbody")) {
        const seen = {};
        for (const row of [...body.rows]) {
            const shape = [row, ...row.querySelectorAll("*")].map(part => [
                part.tagName, part.classList, part.getAttributeNames(), !part.textContent.trim(),
            ]).join();
            seen[shape] = (seen[shape] ?? 0) + 1;
            if (seen[shape] > 2) row.remove();
        }
    }
}"""
OTHERS_PAGES = r"(api|admin)/"
# Downloads, parts of a page, and what only takes a POST.
NO_PAGE = (
    r"healthz|logout|freshness|suggest|/methods/|/end/|\.csv|\.xlsx|\.xml|:format>"
    r"|-effect/|/approve/|/credit/|/pictures/|/attachments/<key:key>/$"
)


@pytest.fixture
def page(page):
    page.add_init_script(AXE_SCRIPT)
    return page


def faults_of(page):
    unfinished = ".htmx-request, .htmx-settling, .chart:not(:has(.main-svg))"
    page.wait_for_function("parts => !document.querySelector(parts)", arg=unfinished)
    if page.evaluate("document.documentElement.scrollWidth > innerWidth"):
        yield "the page scrolls sideways"
    if page.evaluate(
        "[...document.querySelectorAll('.list .scroll')].some(s => s.scrollWidth > s.clientWidth)"
    ):
        yield "the list is cut off"
    page.evaluate(DROP_REPEATED_ROWS)
    yield from page.evaluate(RUN_AXE, WCAG)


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
    page.get_by_label("Username").fill("approver")
    page.get_by_label("Password").fill(PASSWORD)
    page.get_by_role("button", name="Log in", exact=True).click()
    expect(page.locator(".dropdown summary")).to_contain_text("approver")
    assert len(visits) > 100
    assert not faults, "\n".join(faults)


def test_the_check_finds_a_box_without_a_label_and_a_page_too_wide(page):
    page.goto("/login/")
    rows = "<tr><td><input title=Named></td></tr>" * 5
    wide = '<tr><td><input style="width: 3000px"></td></tr>'
    page.locator("main").evaluate(
        "(main, html) => main.insertAdjacentHTML('beforeend', html)", f"<table>{rows}{wide}</table>"
    )
    assert [fault.partition(":")[0] for fault in faults_of(page)] == [
        "the page scrolls sideways",
        "label",
    ]
