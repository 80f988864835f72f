import json
from datetime import date

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import CommandError
from playwright.sync_api import expect

from sisapp.accounts.models import AuditEntry, User
from sisapp.exchange.models import Import
from sisapp.exchange.reading.base import Options
from sisapp.exchange.reading.headings import Headings
from sisapp.exchange.services.columns import columns_for, fields_of, file_resources
from sisapp.exchange.services.example import example_workbook
from sisapp.exchange.services.mapping import mapping_of
from sisapp.followup.status.services import status_json
from sisapp.records.models import FailureReport, ProofTest
from sisapp.register.models import Facility, Tag
from sisapp.register.resources import TAGS, TYPES
from sisapp.register.values import label_of
from tests.conftest import PASSWORD, flat
from tests.exchange.files import xlsx
from tests.exchange.test_import_pages import commit, preview, upload

pytestmark = pytest.mark.usefixtures("no_child_process")
DAY = date(2024, 1, 9)
INSTRUMENTS = [
    ["Tag", "Type", "Installed", "Interval (years)"],
    ["V-1", "Shutdown valve", date(2020, 1, 1), 1],
]
ODD_WORDS = xlsx(
    Rates=[["Device", "λDU (FIT)"], ["Widget", 100]],
    Tags=[*INSTRUMENTS, ["W-1", "Widget", DAY, 1], ["P-1", "PT", DAY, 1]],
    Log=[
        ["Date", "Tag", "Event", "Result"],
        [DAY, "V-1", "Overhaul", "Done"],
        [DAY, "W-1", "Test", "Hmm"],
    ],
)


def test_the_example_workbook_gives_its_plant_with_no_options_and_twice_changes_nothing(load):
    first = json.loads(load("workbook", example_workbook(), "--json", facility="BIO"))
    plant = Facility.objects.get()
    status = status_json(plant, date(2025, 12, 31))
    design = {sif["sif"]: (sif["limit"], sif["design"]["pfd_avg"]) for sif in status["sifs"]}
    # The switch and the contactor are tested every 17,520 h. The PLC also serves SIF-1, so yearly.
    assert design["SIF-2"] == pytest.approx((1 / 40, (450e-9 * 17520 + 20e-9 * 8760) / 2), rel=1e-3)
    assert design["SIF-1"][0] == 1 / 400
    assert sorted(FailureReport.objects.values_list("tag__tag", "counted_as")) == [
        ("LSH-21", "SU"),
        ("XV-12", "DU"),
    ]
    assert (Tag.objects.count(), first["import"], Import.objects.count()) == (10, 1, 1)
    assert TYPES.get(plant, "Level switch").group.name == "Process switches"
    trail = AuditEntry.objects.count()
    assert (
        "0 added, 0 changed" in load("workbook", example_workbook(), facility="BIO").splitlines()[0]
    )
    assert AuditEntry.objects.count() == trail


def test_one_refusal_has_the_unknown_words_of_every_sheet_and_leaves_no_facility(load):
    with pytest.raises(CommandError, match=r"(?s)4 faults.*'Widget'.*'PT'.*'Overhaul'.*'Hmm'"):
        load("workbook", ODD_WORDS)
    assert not Facility.objects.exists()


def test_a_log_parts_tests_leak_tests_and_failures(load):
    log = [["Date", "Tag", "Activity", "Result", "Failure mode"], [DAY, "V-1", "Leak test", "OK"]]
    log += [[DAY, "V-1", "PST", "Fail", "DOP"], [date(2024, 2, 9), "V-1", "Fault", "Failed", "ELU"]]
    load("workbook", xlsx(A=INSTRUMENTS, B=log))
    assert sorted(
        ProofTest.objects.values_list("kind", "leak_test", "failure__failure_mode__code")
    ) == [
        ("full", True, None),
        ("partial", False, "DOP"),
    ]
    assert sorted(FailureReport.objects.values_list("counted_as", flat=True)) == ["DU", "NA"]


def test_a_sheet_about_tags_is_never_passed_over_and_any_other_is_named(load):
    book = xlsx(
        A=INSTRUMENTS,
        B=[["Tag", "Date"], ["V-1", DAY]],
        Phones=[["Who", "Extension"], ["Gate", 12]],
    )
    with pytest.raises(CommandError, match=r"B could hold .*failures.*--holds"):
        load("workbook", book)
    printed = load("workbook", book, "--holds=b=failures", "--set=B!failure_mode=FTC")
    assert "Warning: Sheets not read: Phones (2 rows)." in printed
    assert FailureReport.objects.get().counted_as == "DU"


def test_a_tag_keeps_its_own_interval_and_is_named_if_its_sif_needs_a_shorter(load):
    sifs = [
        ["SIF", "Name", "SIL", "Final elements", "Test interval"],
        ["S", "Trip", 1, "V-1", "6 months"],
    ]
    assert "V-1 (12 months, not 6)" in load("workbook", xlsx(A=INSTRUMENTS, B=sifs))


def test_unknown_words_are_mapped_in_the_preview_and_offered_again(facility, client_as):
    client = client_as("engineer")
    page = preview(client, upload(client, ODD_WORDS, "workbook"))
    asked = [word["word"] for word in page.context["summary"].unknown_words]
    assert (asked, page.context["faults"]) == (["Widget", "PT", "Overhaul", "Hmm"], [])
    meanings = ["Breakers and relays", "Pressure transmitter", "neither", "fail"]
    answers = {f"word{n}": meaning for n, meaning in enumerate(meanings)}
    answers["answered"] = page.context["upload"].started.isoformat()
    summary = commit(client, client.post(page.request["PATH_INFO"], answers, follow=True)).context[
        "summary"
    ]
    assert summary.faults == []
    assert (summary.saved, [row.place.row for row in summary.left_out]) == (True, [2])
    assert str(TAGS.get(facility, "P-1").type) == "Pressure transmitter"
    assert (FailureReport.objects.get().tag.tag, mapping_of(facility)["words"]) == ("W-1", {})

    columns = upload(client, ODD_WORDS, "workbook")
    assert "was imported before" in columns.text
    again = preview(client, columns).context["summary"]
    assert (again.faults, again.added, again.changed) == ([], 0, 0)


def test_the_page_takes_a_sheets_content_a_unit_and_one_value_for_all_rows(facility, client_as):
    client = client_as("engineer")
    book = xlsx(
        A=[["Tag", "Type", "Interval"], ["V-1", "Relay", 2]], B=[["Tag", "Date"], ["V-1", DAY]]
    )
    columns = upload(client, book, "workbook")
    assert "t1holds" in preview(client, columns).context["form"].errors
    commit(client, preview(client, columns, unit2="years", all_installed="2020-01-01", t1holds="-"))
    tag = TAGS.get(facility, "V-1")
    assert (tag.test_months, tag.installed, FailureReport.objects.count()) == (
        24,
        date(2020, 1, 1),
        0,
    )


def test_a_file_that_would_change_a_locked_register_is_offered_as_a_revision(plant, client_as):
    Facility.objects.update(locked=True)
    client = client_as("engineer")
    page = preview(client, upload(client, "tag,Interval (years)\n27-XSV-0001,1", "tags"))
    assert "Raise as a revision" in flat(page)
    offer = client.post(page.request["PATH_INFO"], {"revise": "1"})
    assert "/new/revision/?draft=" in offer.url
    assert client.session["revisions"][0]["rows"] == {
        "tags": [{"tag": "27-XSV-0001", "test_months": 12}]
    }
    assert TAGS.get(plant, "27-XSV-0001").test_months == 6


def test_in_a_locked_register_the_command_and_the_api_say_how_to_revise(plant, load, api_as):
    Facility.objects.update(locked=True)
    file = b"tag,test_months\n27-XSV-0001,12"
    with pytest.raises(CommandError, match="Raise as a revision"):
        load("tags", file)
    sent = {"file": SimpleUploadedFile("tags.csv", file)}
    answer = api_as("engineer").post("/api/v1/facilities/NORTH/import/tags/", sent, "multipart")
    assert "POST revisions/" in answer.json()["detail"]


def test_a_workbook_adds_its_facility_only_when_it_is_imported(facility, client_as):
    client = client_as("engineer")

    def start(code):
        file = SimpleUploadedFile("plant.xlsx", xlsx(A=INSTRUMENTS))
        sent = {"code": code, "name": "New plant", "file": file}
        return client.post("/facilities/new/workbook/", sent, follow=True)

    assert "Another facility has this code." in start("north").text
    abandoned, page = (preview(client, start("NEW")) for _ in range(2))
    assert (page.context["summary"].added, Facility.objects.count()) == (1, 1)
    assert page.request["PATH_INFO"] in client.get("/facilities/new/workbook/").text
    assert client_as("approver").get(page.request["PATH_INFO"]).status_code == 404
    assert commit(client, page).request["PATH_INFO"].startswith("/f/NEW/import/")
    assert Tag.objects.get().facility.name == "New plant"
    assert "Another facility has this code." in commit(client, abandoned).text


def test_the_api_creates_a_facility_from_a_workbook_for_engineers_only(facility, api_as):
    def send(role, address, **fields):
        file = SimpleUploadedFile("plant.xlsx", xlsx(A=INSTRUMENTS))
        return api_as(role).post(f"/api/v1/{address}", {"file": file, **fields}, format="multipart")

    assert send("reporter", "workbooks/", code="NEW").status_code == 403
    assert send("reporter", "facilities/NORTH/import/workbook/").status_code == 403
    assert send("engineer", "workbooks/", code="north").status_code == 400
    assert send("engineer", "workbooks/", code="NEW", dry_run=True).json()["added"] == 1
    assert Facility.objects.count() == 1
    assert send("engineer", "workbooks/", code="NEW").json()["parts"][0]["resource"] == "tags"
    assert send("engineer", "facilities/NEW/import/workbook/").json()["unchanged"] == 1


def test_every_label_of_our_forms_is_a_known_heading(db):
    for resource in file_resources().values():
        headings = Headings(columns_for(resource, Options()), Options())
        labels = {name: label_of(field) for name, field in fields_of(resource).items()}
        for name in labels.keys() - {*resource.derived, resource.files.list_column}:
            assert (resource.name, headings.meaning(labels[name]).column) == (resource.name, name)


@pytest.mark.browser
def test_one_upload_leads_from_an_empty_site_to_the_plants_status(
    transactional_db, page, live_server
):
    User.objects.create_superuser("admin", "admin@example.org", PASSWORD)
    page.goto(live_server.url)
    page.get_by_label("Username").fill("admin")
    page.get_by_label("Password").fill(PASSWORD)
    page.keyboard.press("Enter")
    page.get_by_role("link", name="Start from a workbook").click()
    with page.expect_download() as download:
        page.get_by_role("link", name="example workbook").click()
    page.get_by_label("Code").fill("BIO")
    page.get_by_label("Name").fill("Biogas plant")
    page.get_by_label("Workbook").set_input_files(download.value.path())
    page.get_by_role("button", name="Upload").click()
    expect(page.get_by_label("Log holds")).to_have_value("log", timeout=30_000)
    page.get_by_role("button", name="Preview").click()
    page.get_by_role("button", name="Import the file").click()
    page.get_by_role("link", name="Go to the overview").click()
    page.goto(f"{live_server.url}/f/BIO/sifs/")
    expect(page.get_by_role("row", name="SIF-2")).to_contain_text(
        "Meets its target", timeout=30_000
    )
