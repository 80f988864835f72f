import pytest
from playwright.sync_api import expect

pytestmark = pytest.mark.browser


def test_an_engineer_clears_the_queue_without_a_mouse(desk, page_as):
    desk.report(reference="no mode", failure_mode=None, date="2021-01-01")
    desk.report(reference="rig", date="2022-01-01")
    desk.report(reference="twice", date="2023-01-01")
    desk.report(reference="real", date="2023-01-02")
    page = page_as("engineer")
    page.goto("/f/NORTH/review/")

    def press(*keys, then):
        for key in keys:
            page.keyboard.press(key)
        expect(page.locator("main")).to_contain_text(then)
        page.wait_for_load_state()

    press("j", then="2 of 4")
    press("k", then="1 of 4")
    press("m", "L", "Enter", then="no mode counts as DU")
    press("5", "Enter", then="Say why it is not DU")
    page.keyboard.type("six jacks on the rig, 1 stuck")
    press("Escape", "c", "O", "Escape", "s", "Enter", then="rig counts as NA")
    press("d", then="twice is voided")
    press("o", "Enter", then="Nothing waits for review")

    assert desk.du() == ["no mode", "real"]
    assert str(desk.get("no mode").failure_mode) == "LCP"
    rig = desk.get("rig")
    assert rig.review_reason == "six jacks on the rig, 1 stuck"
    assert (rig.cause, rig.systematic, rig.common_cause) == ("operation", True, False)
    assert desk.get("real").common_cause


def test_a_failed_test_from_the_due_list_leads_to_its_report_and_its_repair(desk, page_as):
    page = page_as("reporter")
    page.goto("/f/NORTH/due/")
    for tag in ("XV-1", "PT-1"):
        page.get_by_label(tag).check()
    page.get_by_role("button", name="Record the ticked tests").click()
    page.get_by_role("group", name="Result of XV-1").get_by_label("Fail").check()
    page.get_by_role("button", name="The rest passed").click()
    page.get_by_role("button", name="Save").click()
    expect(page.get_by_text("2 tests recorded")).to_be_visible()
    page.get_by_label("Fails to close on demand").check()
    page.get_by_label("No, it awaits repair").check()
    page.get_by_role("button", name="Save").click()
    page.get_by_role("link", name="Impaired now").click()
    page.get_by_role("button", name="Repaired").click()
    expect(page.get_by_text("Nothing is bypassed")).to_be_visible()
    (reference,) = desk.du()
    assert str(desk.get(reference).failure_mode) == "FTC"
