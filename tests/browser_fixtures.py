"""Chromium against a live server. A console error or an outside request fails the test."""

import os
import shutil

import pytest
from django.db import connections
from playwright.sync_api import sync_playwright

# htmx logs both as errors when a newer request replaces one in flight, as it does for anyone who
# is quicker than the server. A request that fails logs sendError, responseError or timeout too.
REPLACED_REQUEST = ("htmx:afterRequest", "htmx:sendAbort")


def absent(what):
    """Skip for want of a browser or service, except in CI, which installs them."""
    if os.environ.get("CI"):
        pytest.fail(f"{what} is not installed, and CI allows no skip")
    pytest.skip(f"{what} is not installed")


@pytest.fixture
def page(live_server, monkeypatch):
    """A Playwright page whose base address is the live server's."""
    names = ("chromium", "chromium-browser", "google-chrome")
    program = os.environ.get("CHROMIUM") or next(filter(None, map(shutil.which, names)), None)
    if not program:
        absent("Chromium")
    # Playwright runs an event loop in this thread, which Django mistakes for async code.
    monkeypatch.setenv("DJANGO_ALLOW_ASYNC_UNSAFE", "true")
    faults = []
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program)
        page = browser.new_page(base_url=live_server.url, viewport={"width": 1366, "height": 900})
        page.on("console", lambda line: line.type == "error" and faults.append(line.text))
        page.on("pageerror", lambda error: faults.append(str(error)))
        ours = (live_server.url, "data:", "blob:")
        page.on("request", lambda sent: sent.url.startswith(ours) or faults.append(sent.url))
        yield page
        browser.close()
        connections.close_all()  # Under that loop, Django gave this thread a second one.
    assert [fault for fault in faults if not fault.startswith(REPLACED_REQUEST)] == []


@pytest.fixture
def page_as(page, user):
    """`page_as("engineer")` logs in through the login page."""

    def logged_in(name):
        from tests.conftest import PASSWORD

        user(name)
        page.context.clear_cookies()
        page.goto("/login/")
        page.get_by_label("Username").fill(name)
        page.get_by_label("Password").fill(PASSWORD)
        page.get_by_role("button", name="Log in", exact=True).click()
        page.wait_for_url("**/")
        return page

    return logged_in
