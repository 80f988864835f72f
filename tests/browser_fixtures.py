"""Chromium against a live server. A console error or an outside request fails the test."""

import os
import shutil

import pytest
from django.db import connections
from playwright.sync_api import sync_playwright

# htmx logs both as errors when a newer request replaces one in flight, as it does for anyone who
# is quicker than the server. A request that fails logs sendError, responseError or timeout too.
REPLACED_REQUEST = ("htmx:afterRequest", "htmx:sendAbort")
# Chromium would prepare its address bar and a spare process for each window, which takes a second.
# This list replaces Playwright's own, so its second half repeats what the tests need of that.
UNUSED_FEATURES = [
    "InitialWebUI", "PreloadTopChromeWebUI", "RenderDocument", "SpareRendererForSitePerProcess",
    "WebUIOmniboxAimPopup", "WebUIOmniboxFullPopup", "WebUIOmniboxPopup", "WebUIReloadButton",
    "AimEnabled", "AvoidUnnecessaryBeforeUnloadCheckSync", "DestroyProfileOnBrowserClose",
    "HttpsFirstBalancedModeAutoEnable", "HttpsUpgrades", "LensOverlay", "MediaRouter",
    "NetworkTimeServiceQuerying", "OptimizationHints", "PaintHolding", "PreconnectToSearch",
]  # fmt: skip
OPTIONS = [
    f"--disable-features={','.join(UNUSED_FEATURES)}",
    "--disable-gpu",
    # No page lives long enough to gain from optimised scripts.
    "--js-flags=--no-opt --no-maglev --single-threaded-gc --min-semi-space-size=64",
]


def absent(what):
    """Skip for want of a browser or service, except in CI, which installs them."""
    if os.environ.get("CI"):
        pytest.fail(f"{what} is not installed, and CI allows no skip")
    pytest.skip(f"{what} is not installed")


@pytest.fixture(scope="session")
def chromium(django_db_setup):
    """One browser for all tests, since it takes longer to start than most of them take to run."""
    names = ("chromium", "chromium-browser", "google-chrome")
    program = os.environ.get("CHROMIUM") or next(filter(None, map(shutil.which, names)), None)
    if not program:
        absent("Chromium")
    # Playwright runs an event loop in this thread. Django mistakes that for async code, and gives
    # the thread other database connections for as long as it runs.
    connections.close_all()
    with pytest.MonkeyPatch.context() as patch, sync_playwright() as playwright:
        patch.setenv("DJANGO_ALLOW_ASYNC_UNSAFE", "true")
        yield playwright.chromium.launch(executable_path=program, args=OPTIONS)
        connections.close_all()


@pytest.fixture
def page(chromium, live_server):
    """A Playwright page with cookies of its own, whose base address is the live server's."""
    faults = []
    page = chromium.new_page(base_url=live_server.url, viewport={"width": 1366, "height": 900})
    page.on("console", lambda line: line.type == "error" and faults.append(line.text))
    page.on("pageerror", lambda error: faults.append(str(error)))
    ours = (live_server.url, "data:", "blob:")
    page.on("request", lambda sent: sent.url.startswith(ours) or faults.append(sent.url))
    yield page
    page.context.close()
    assert [fault for fault in faults if not fault.startswith(REPLACED_REQUEST)] == []


@pytest.fixture
def page_as(page, client_as, live_server, settings):
    """`page_as("engineer")` gives the page that user's session, and opens their first page."""

    def logged_in(name):
        cookie = client_as(name).cookies[settings.SESSION_COOKIE_NAME]
        page.context.clear_cookies()
        page.context.add_cookies(
            [{"name": cookie.key, "value": cookie.value, "url": live_server.url}]
        )
        page.goto("/")
        return page

    return logged_in
