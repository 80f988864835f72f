import pytest
from playwright.sync_api import expect

from sisapp.register.resources import SIFS

GROUPS = [
    ("Pressure transmitter", "2oo3", ["PT-1", "PT-2", "PT-3"]),
    ("I/O card", "1oo2", ["IO-1", "IO-2"]),
    ("Shutdown valve", "1oo2", ["XV-1", "XV-2"]),
]


@pytest.mark.browser
def test_a_hipps_built_from_nothing_misses_sil_3_and_a_suggested_change_restores_it(
    facility, page_as
):
    page = page_as("engineer")
    page.goto("/f/NORTH/new/sif/")

    def settled():
        page.keyboard.press("Tab")
        expect(page.locator(".htmx-request")).to_have_count(0)

    page.get_by_label("SIF number").fill("HIPPS-1")
    page.get_by_label("Name").fill("Export line HIPPS")
    page.get_by_label("SIL target").select_option("3")
    for number, (kind, voting, tags) in enumerate(GROUPS, 1):
        group = page.get_by_role("group", name=f"Group {number}")
        boxes = group.get_by_label("Tag", exact=True)
        for count, tag in enumerate(tags, 1):
            if count > 1:
                group.get_by_role("button", name="+ Channel").click()
                expect(boxes).to_have_count(count)
            boxes.last.fill(tag)
            settled()
            page.get_by_label(f"Type of {tag}").select_option(kind)
            page.get_by_label(f"Test interval of {tag}").fill("12")
            settled()
        group.get_by_label("Voting").select_option(voting)
    verdict = page.locator("#verdict")
    # Sensors 2.82e-4, logic 3.57e-5 and valves 5.08e-4, by the formulas of guideline 070.
    expect(verdict).to_contain_text("8.26e-4")

    page.get_by_label("λDU of Shutdown valve").fill("2900")
    page.get_by_label("Unit for Shutdown valve").select_option(label="FIT")
    expect(verdict).to_contain_text("Misses its target PFDavg 1.17e-3")  # Valves: 8.50e-4.
    expect(page.get_by_role("region", name="Block diagram")).to_contain_text("Sensors 2oo3")
    assert not SIFS.all(facility).exists()
    page.get_by_role("button", name="Save").click()

    page.get_by_role("link", name="Find a remedy").click()
    page.get_by_role("link", name="Final elements: bring β down from 0.05 to 0.036").click()
    comparison = page.locator("#comparison")
    expect(comparison.get_by_role("row", name="PFDavg")).to_have_text("PFDavg1.17e-39.90e-4")
    page.get_by_role("button", name="Save voting and β to the SIF").click()
    page.get_by_role("link", name="Open the SIF").click()
    expect(page.get_by_role("heading", level=1)).to_contain_text("Meets its target")
    assert SIFS.get(facility, "HIPPS-1").groups[2]["beta"] == 0.036
