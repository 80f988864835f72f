import pytest
from playwright.sync_api import expect

pytestmark = pytest.mark.browser


def test_the_menus_open_and_close_and_the_editor_keeps_the_focus(plant, page_as):
    page = page_as("engineer")
    page.set_viewport_size({"width": 768, "height": 1024})
    page.goto("/f/NORTH/sifs/SIF-029/edit/")

    menu = page.get_by_role("button", name="Menu")
    menu.press("Enter")
    expect(page.get_by_role("link", name="My work")).to_be_focused()
    page.keyboard.press("Escape")
    expect(page.get_by_role("navigation", name="Facility")).to_be_hidden()
    expect(menu).to_be_focused()

    page.locator(".dropdown summary").press("Enter")
    expect(page.get_by_role("button", name="Log out")).to_be_visible()
    page.keyboard.press("Escape")
    expect(page.get_by_role("button", name="Log out")).to_be_hidden()

    sensors = page.get_by_role("group", name="Group 1")
    tags = sensors.get_by_label("Tag", exact=True)
    sensors.get_by_role("button", name="+ Channel").press("Enter")
    expect(tags.nth(1)).to_be_focused()
    sensors.get_by_role("button", name="Remove tag").nth(1).press("Enter")
    expect(tags).to_have_count(1)
    expect(sensors.get_by_label("Subsystem")).to_be_focused()


def test_a_preview_that_gets_no_answer_says_so(plant, page_as):
    page = page_as("engineer")
    page.goto("/f/NORTH/sifs/SIF-029/edit/")
    expect(page.locator("#verdict")).to_contain_text("against")
    warning = page.get_by_text("The server did not answer")
    expect(warning).to_be_hidden()
    # A real failure would also be a console error, which the fixture forbids.
    page.dispatch_event("#editor", "htmx:sendError", {"bubbles": True})
    expect(warning).to_be_visible()
    page.get_by_label("SIL target").select_option("1")
    expect(warning).to_be_hidden()
