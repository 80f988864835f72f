import pytest
from playwright.sync_api import expect

from sisapp.followup.status.services import status_json
from sisapp.register.resources import SIFS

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
    expect(page.get_by_label("r Reason")).to_be_focused()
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
    page.get_by_role("button", name="Mark the other tags as passed").click()
    page.get_by_role("button", name="Save").click()
    expect(page.get_by_text("2 tests recorded")).to_be_visible()
    page.get_by_label("Fails to close on demand").check()
    page.get_by_label("No, it awaits repair").check()
    page.get_by_role("button", name="Save").click()
    page.get_by_role("link", name="Impaired now").click()
    page.get_by_role("button", name="Mark as repaired").click()
    expect(page.get_by_text("Nothing is bypassed")).to_be_visible()
    (reference,) = desk.du()
    assert str(desk.get(reference).failure_mode) == "FTC"


def test_a_technician_reports_a_failure_and_the_dashboard_changes(desk, page_as):
    # A fifth failure raises the valves' rate by a fifth, and the target leaves room for 5 %.
    for number in range(1, 5):
        desk.report(reference=f"N{number}", tag="XV-2")
    pfd = status_json(desk.facility)["sifs"][0]["current"]["pfd_avg"]
    SIFS.save_one(**desk.by("engineer"), row={"sif": "SIF-1", "pfd_target": pfd * 1.05})
    page = page_as("reporter")
    page.set_viewport_size({"width": 768, "height": 1024})
    page.goto("/f/NORTH/")
    expect(page.locator("main")).to_contain_text("SIF-1")
    expect(page.locator("main")).not_to_contain_text("past the limit")

    page.get_by_role("link", name="Report a failure").click()
    page.get_by_label("Which tag?").press_sequentially("inlet")
    page.get_by_role("link", name="XV-1").click()
    page.wait_for_load_state()

    def suggestion(request):
        return request.method == "POST"

    # The first suggestion is never answered, and must give way to the next one.
    page.route(page.url, lambda route: None, times=1)
    found_by = page.get_by_label("How was it found?")
    with page.expect_request(suggestion):
        found_by.select_option("Continuous condition monitoring")
    with page.expect_event("requestfailed", suggestion):
        page.get_by_label("Fails to close on demand").check()
    expect(page.locator("#suggestion")).to_contain_text("DD: dangerous, detected")
    expect(page.locator("#unanswered")).to_be_hidden()
    found_by.select_option("Functional test")
    expect(page.locator("#suggestion")).to_contain_text("DU: dangerous, undetected")
    page.get_by_label("No, it awaits repair").check()
    page.get_by_role("button", name="Send the report").click()

    page.get_by_text("is saved as").get_by_role("link").click()
    page.get_by_role("link", name="What it changes").click()
    expect(page.get_by_text("It takes SIF-1 past its limit")).to_be_visible()
    expect(page.get_by_role("row", name="DU failures").get_by_role("cell")).to_have_text(["4", "5"])
    page.get_by_role("link", name="Go to the overview").click()
    expect(page.locator("main")).to_contain_text("1 SIF past the limit")
    expect(page.locator("main")).to_contain_text("1 tag failed and awaiting repair")
