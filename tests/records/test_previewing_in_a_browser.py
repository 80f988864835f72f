import pytest
from playwright.sync_api import expect

from sisapp.records.models import Demand

pytestmark = pytest.mark.browser


def test_the_forms_follow_the_tag_and_the_sif_as_they_are_chosen(desk, page_as):
    page = page_as("reporter")
    page.goto("/f/NORTH/new/bypass/")
    expect(page.locator("main")).to_contain_text("Choose a tag")
    page.locator("#id_tag").fill("PT-1")
    page.keyboard.press("Tab")
    expect(page.locator("main")).to_contain_text("Cannot act")

    page.goto("/f/NORTH/new/demand/")
    page.locator("#id_sif").fill("SIF-1")
    page.get_by_label("Result").select_option("fail")
    page.get_by_label("Cause").fill("Blocked outlet")
    page.get_by_role("group", name="Tags that acted").get_by_label("PT-1").check()
    page.get_by_role("group", name="Tags that failed").get_by_label("XV-1").check()
    page.get_by_role("button", name="Save").click()
    expect(page.locator("main")).to_contain_text("Now report what was wrong with XV-1")
    demand = Demand.objects.get()
    assert (demand.acted_tags, demand.failed_tags) == (["PT-1"], ["XV-1"])
