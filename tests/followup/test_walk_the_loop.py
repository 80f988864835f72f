"""From a failed valve test to the issued report, as three people do it in a browser."""

import re

import pytest
from django.core import mail
from playwright.sync_api import expect

from sisapp.accounts.audit import COMMAND_LINE
from sisapp.records.models import FailureReport
from sisapp.register.resources import SIFS

pytestmark = [pytest.mark.browser, pytest.mark.usefixtures("go_to")]
VALVE = "27-XSV-0001"


def test_a_failed_test_leads_to_a_shorter_interval_and_into_the_report(plant, user, page_as):
    # By hand, SIF-029 goes from 5.86e-3 to 7.32e-3 when the valves' rate doubles to 1.33e-6,
    # and to 5.90e-3 when its valve and solenoid are then tested every 4 months.
    SIFS.save_one(facility=plant, actor=COMMAND_LINE, row={"sif": "SIF-029", "pfd_target": 0.007})
    user("engineer"), user("approver")
    page = page_as("reporter")
    main = page.locator("main")

    def menu(name):
        page.get_by_role("navigation", name="Facility").get_by_role("link", name=name).click()

    def press(name):
        page.get_by_role("button", name=name).click()

    def row(*texts):
        return page.get_by_role("row").filter(has_text=re.compile(".*".join(texts), re.S))

    page.goto("/f/NORTH/sifs/SIF-029/")
    expect(page.get_by_role("heading", level=1)).to_contain_text("Met on paper")
    page.goto(f"/f/NORTH/new/test/?tag={VALVE}")
    page.get_by_role("group", name=f"Result of {VALVE}").get_by_label("Fail").check()
    press("Save")
    page.get_by_label("Fails to close on demand").check()
    page.get_by_label("No, it awaits repair").check()
    press("Save")
    expect(main).to_contain_text("SIF-029")

    report = FailureReport.objects.get(tag__tag=VALVE)
    page_as("engineer").goto(f"/f/NORTH/review/?report={report}")
    page.locator("select[name=cause]").select_option("wear")
    press("Confirm")
    expect(main).to_contain_text("counts as DU")

    page.goto("/f/NORTH/sifs/SIF-029/")
    expect(page.get_by_role("heading", level=1)).to_contain_text("Misses its target")
    menu("Alerts")
    lost = row("PFD 7.32e-3 against a limit of 7.00e-3")
    lost.get_by_role("button", name="Acknowledge").click()
    expect(main).to_contain_text("Acknowledged 1 alert")
    expect(lost).to_have_count(0)

    menu("Revisions")
    page.get_by_role("link", name="Raise a revision").click()
    page.get_by_role("link", name="Revise Shutdown valve").first.click()
    page.get_by_label("37 tags now at").select_option("4")
    expect(row("SIF-112")).to_be_visible()
    page.get_by_label("Only these tags").fill(VALVE)
    page.get_by_label("Only these tags").blur()
    expect(row("SIF-112")).to_have_count(0)
    expect(row("SIF-029", "7.32e-3", "5.90e-3", "Back within its limit")).to_be_visible()
    page.get_by_role("textbox", name="Reason").fill("The valve failed its test")
    press("Raise the revision")
    expect(main).to_contain_text("Awaits approval")
    expect(page.get_by_role("button", name="Approve")).to_have_count(0)

    page_as("approver").goto("/f/NORTH/revisions/")
    page.get_by_role("link", name="IR-0001").click()
    press("Approve")
    expect(page.get_by_role("heading", level=1)).to_contain_text("Approved")
    menu("Alerts")
    expect(row(f"SIF-029 cannot act because {VALVE} awaits repair")).to_be_visible()
    page.goto("/f/NORTH/impaired/")
    press(f"Repaired {VALVE}")
    menu("Alerts")
    expect(row("SIF-029 meets its target again, but only on paper: PFD 5.90e-3")).to_be_visible()

    page_as("engineer").goto("/f/NORTH/reports/")
    page.get_by_role("link", name="Draft a follow-up report").click()
    page.get_by_label("Engineer's conclusion").fill("SIF-029 was lost and regained.")
    press("Show the draft")
    press("Issue the follow-up report")
    expect(page.get_by_role("heading", level=1)).to_contain_text("FR-0001")
    expect(main).to_contain_text("SIF-029 was lost and regained.")
    expect(row("SIF-029", "7.00e-3", "5.90e-3", "On paper")).to_be_visible()
    expect(row(VALVE, "Fails to close on demand", "Cause: wear")).to_be_visible()
    expect(row("IR-0001", "engineer", "Approved by approver")).to_be_visible()
    with page.expect_download() as download:
        page.get_by_role("link", name="Excel").click()
    assert download.value.suggested_filename == "NORTH-FR-0001.xlsx"

    assert [sent.subject for sent in mail.outbox if sent.to == ["engineer@example.org"]] == [
        "[NORTH] SIF off target: SIF-007",
        "[NORTH] SIF off target: SIF-029, and 1 more",  # It misses its target, and cannot act.
        "[NORTH] SIF back on target (only on paper): SIF-029",
    ]
