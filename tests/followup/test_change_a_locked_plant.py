"""An engineer replaces a valve and has a voting revised, in a browser."""

from datetime import date

import pytest
from playwright.sync_api import expect

from sisapp.register.resources import SIFS
from tests.followup.test_revise_register import build, save, voted

pytestmark = pytest.mark.browser


def test_a_replacement_and_a_new_voting_leave_last_years_figure_alone(facility, go_to, page_as):
    # By hand, 2oo2 is 2 × 8.76e-3. As 1oo2 it is 0.05 × 8.76e-3 + 0.01752²/3 = 5.40e-4.
    save(SIFS, build(facility), sif="A", groups=voted("2oo2", "XV-1", "XV-2"))
    go_to(date(2026, 3, 1))
    page = page_as("approver")
    main = page.locator("main")

    def press(name):
        page.get_by_role("button", name=name, exact=True).click()

    page.goto("/f/NORTH/")
    page.get_by_role("link", name="Lock", exact=True).click()
    page.get_by_label("Lock the register").check()
    press("Save")
    expect(main).to_contain_text("Saved.")

    page_as("engineer").goto("/f/NORTH/new/replacement/?tag=XV-1")
    page.get_by_label("Serial number").fill("S-2")
    press("Save")
    expect(main).to_contain_text("Saved.")

    page.goto("/f/NORTH/sifs/A/")
    page.get_by_role("link", name="Edit", exact=True).click()
    page.get_by_role("group", name="Group 1").get_by_label("Voting").select_option("1oo2")
    expect(page.locator("#verdict")).to_contain_text("5.40e-4")
    press("Save")
    expect(main).to_contain_text("Nothing is saved yet")
    expect(main).to_contain_text("From Final elements 2oo2 (XV-1, XV-2)")
    page.get_by_label("Reason").fill("Either valve now isolates the line.")
    press("Raise the revision")
    expect(main).to_contain_text("An approver other than you must accept")

    page_as("approver").goto("/f/NORTH/revisions/IR-0001/")
    expect(page.get_by_role("row", name="Inlet")).to_contain_text("1.75e-2")
    press("Approve")
    page.goto("/f/NORTH/sifs/A/")
    figure = page.locator(".stat strong").first
    expect(figure).to_have_text("5.40e-4")
    expect(page.locator(".legend").last).to_contain_text("Replacement")
    page.get_by_text("Another day").click()
    page.get_by_label("Day to show").fill("2025-12-31")
    press("Show")
    expect(main).to_contain_text("This page shows the past: 2025-12-31")
    expect(figure).to_have_text("1.75e-2")
