import pytest
from playwright.sync_api import expect

from sisapp.records.models import AttachedFile
from sisapp.records.resources import TESTS
from sisapp.records.services.starters import STARTERS
from tests.records.field_work import PHOTO, procedure

pytestmark = pytest.mark.browser
PHONE = {"width": 390, "height": 844}
# Requests fail as without a network, but leave no error in the console for the fixture to find.
CONNECTION = """
const send = window.fetch;
window.fetch = async (...request) => {
  if (window.lose === "request") throw new TypeError("Failed to fetch");
  const answer = await send(...request);
  if (window.lose === "answer") throw new TypeError("Failed to fetch");
  return answer;
};
"""


def test_a_slow_valve_is_mended_on_a_phone_and_the_engineer_follows_it_up(desk, page_as):
    procedure(desk, **STARTERS["valve"].row())
    desk.test(reference="Last time", result="pass", date="2021-01-01", response_seconds=14)
    page = page_as("reporter")
    page.set_viewport_size(PHONE)
    page.add_init_script(CONNECTION)
    main = page.locator("main")

    def press(name):
        page.get_by_role("button", name=name, exact=True).click()

    def passes():
        page.get_by_role("group", name="As found").get_by_label("Pass").check()
        press("Next")

    page.get_by_role("link", name="Start XV-1").click()
    press("Next")
    passes()
    page.get_by_label("As found (s)").fill("48")
    expect(page.locator(".verdict:visible")).to_have_text("Failed")
    photo = {"name": "actuator.png", "mimeType": "image/png", "buffer": PHOTO}
    page.get_by_label("Photos and documents").set_input_files(photo)
    expect(page.locator("[data-files]")).to_contain_text("actuator.png")

    page.reload()
    expect(page.get_by_role("textbox", name="As found (s)")).to_have_value("48")
    expect(page.locator("[data-files]")).to_contain_text("actuator.png")
    page.get_by_label("As left (s)").fill("12,5")
    expect(page.locator(".verdict:visible")).to_have_text("Failed, repaired")
    press("Next")
    for _ in range(3):
        passes()
    page.get_by_label("Instruments used").fill("Stopwatch 4")
    assert page.evaluate("document.documentElement.scrollWidth") == PHONE["width"]

    for lost, saved in (("request", 1), ("answer", 2)):
        page.evaluate("lost => window.lose = lost", lost)
        press("Send the test")
        expect(page.get_by_role("button", name="Send the test")).to_be_enabled()
        expect(page.get_by_text("There is no connection")).to_be_visible()
        assert TESTS.all(desk.facility).count() == saved
    page.goto("/f/NORTH/my-work/")
    page.get_by_role("link", name="Test XV-1").click()
    press("Send the test")
    expect(main).to_contain_text("XV-1 passed as left, so it does not await repair")
    assert page.evaluate("localStorage.length") == 0
    test, _ = TESTS.all(desk.facility)
    assert (test.tester, test.instruments, test.response_seconds) == ("reporter", "Stopwatch 4", 48)
    assert bytes(AttachedFile.objects.get().content) == PHOTO

    page = page_as("engineer")
    page.set_viewport_size({"width": 1366, "height": 900})
    page.goto("/f/NORTH/impaired/")
    expect(main).to_contain_text("Nothing is bypassed")
    page.goto("/f/NORTH/failures/?counted_as=DU")
    expect(main.locator("tbody tr")).to_have_count(1)
    expect(main.locator("tbody tr")).to_contain_text("Delayed operation")
    page.get_by_role("link", name=f"{test}-F").click()
    page.get_by_role("link", name="Raise an action").click()
    page.get_by_label("What to do").fill("Find out why the actuator was slow")
    page.get_by_label("Owner").select_option("engineer")
    page.get_by_label("Due").fill("2199-01-01")
    press("Save")
    page.get_by_role("link", name="My work").click()
    page.get_by_role("link", name="Find out why").click()
    page.get_by_role("link", name="Close the action").click()
    page.get_by_label("What was done?").fill("The exhaust was iced up. A heater is fitted.")
    press("Close the action")
    expect(main).to_contain_text("is closed")
    page.get_by_role("link", name="My work").click()
    expect(main).not_to_contain_text("Find out why")
