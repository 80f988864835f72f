import os
from datetime import timedelta

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.utils import timezone
from playwright.sync_api import expect

from sisapp.celery import app
from sisapp.core.jobs.services import run_job
from sisapp.core.models import Job
from sisapp.exchange import tasks
from sisapp.exchange.models import Upload
from sisapp.exchange.services.mapping import mapping_of
from sisapp.records.models import FailureReport
from sisapp.records.resources import FAILURES
from sisapp.register.resources import TAGS
from tests.exchange.files import MANY_VALVES, REPORTS, ROWS, xlsx
from tests.operations.processes import Redis, Site

IMPORT = "/f/NORTH/import/"


def upload(client, content, kind="failures"):
    file = SimpleUploadedFile("week.csv", content.encode() if isinstance(content, str) else content)
    return client.post(IMPORT, {"kind": kind, "file": file}, follow=True)


def preview(client, columns_page, **changes):
    """Send the columns form as it is shown, with some changes."""
    form = columns_page.context["form"]
    shown = {field.name: field.value() for field in form if field.value()}
    return client.post(columns_page.request["PATH_INFO"], shown | changes, follow=True)


def commit(client, page):
    sent = {"previewed": page.context["upload"].started.isoformat()}
    return client.post(page.request["PATH_INFO"], sent, follow=True)


def test_nothing_is_saved_before_the_commit_and_a_second_click_does_nothing(plant, client_as):
    client = client_as("reporter")
    page = preview(client, upload(client, MANY_VALVES))
    assert "Misses its target" in page.text
    assert FailureReport.objects.count() == 8
    for _ in range(2):
        assert commit(client, page).context["summary"].added == 40
    assert (FailureReport.objects.count(), bytes(Upload.objects.get().content)) == (48, b"")


def test_a_preview_that_another_tab_replaced_is_not_committed(plant, client_as):
    client = client_as("reporter")
    columns = upload(client, MANY_VALVES)
    first = preview(client, columns)
    preview(client, columns, at3="")
    commit(client, first)
    assert FailureReport.objects.count() == 8


def test_faults_are_shown_as_text_in_the_pages_words_and_can_be_downloaded(plant, client_as):
    client = client_as("reporter")
    page = preview(client, upload(client, REPORTS + "1,<b>X</b>,03/04/2024,ERO"))
    assert "&lt;b&gt;X" in page.text
    assert "Choose the date order in the options." in page.text
    assert "skip such rows in the options" in page.text
    assert ",2,tag,<b>X</b>," in client.get(page.request["PATH_INFO"] + "faults.csv").text
    assert not commit(client, page).context["summary"].saved


def test_a_fault_that_many_rows_share_does_not_hide_another(plant, client_as):
    rows = "".join(f"{n},27-PST-0001,03/04/2024,ERO\n" for n in range(150))
    client = client_as("reporter")
    page = preview(client, upload(client, f"{REPORTS}{rows}last,PUMP,2024-01-01,ERO"))
    assert page.text.count("Choose the date order") == 1
    assert "11 and 140 more: “03/04/2024”" in page.text
    assert "Row 152: “PUMP”" in page.text


def test_the_columns_are_read_as_the_form_says_and_can_be_kept(plant, client_as):
    client = client_as("engineer")
    content = (
        "Notification,Order,Case,tag,date,failure_mod,Fault\n1,2,3,27-XSV-0001,2024-01-01,x,10"
    )
    changes = {"at0": "", "at2": "reference", "at6": "failure_mode", "modes": "10 = FTC"}
    commit(client, preview(client, upload(client, content), **changes, remember="on"))
    assert FAILURES.get(plant, "3").counted_as == "DU"
    assert mapping_of(plant)["modes"] == {"10": "FTC"}
    assert preview(client, upload(client, content)).context["summary"].unchanged == 1


def test_the_page_takes_a_prefix_and_names_a_missing_column_by_its_label(plant, client_as):
    client = client_as("engineer")
    columns = upload(client, REPORTS + "1,27-XSV-0001,2024-01-01,FTC")
    commit(client, preview(client, columns, reference_prefix="A-"))
    assert FAILURES.get(plant, "A-1").counted_as == "DU"
    assert (
        "“Design λDU (per hour)”"
        in preview(client, upload(client, "type\nBig relay", "types")).text
    )


def test_a_heading_that_is_chosen_as_an_interval_needs_its_unit(plant, client_as):
    client = client_as("engineer")
    columns = upload(client, "tag,Every\n27-XSV-0001,2", "tags")
    assert "whether this is months or years" in preview(client, columns, at1="test_months").text
    commit(client, preview(client, client.get(columns.request["PATH_INFO"]), unit1="years"))
    assert TAGS.get(plant, "27-XSV-0001").test_months == 24


def test_choosing_a_sheet_shows_its_columns_before_the_preview(plant, client_as):
    client = client_as("reporter")
    page = upload(client, xlsx(Old=[row[:3] for row in ROWS], New=ROWS))
    assert "Name one in the options, or give them all" in page.text
    assert len(preview(client, page, sheet="New").context["form"].tables[0].rows) == 5


def test_only_the_sender_sees_an_upload_and_only_engineers_import_the_register(plant, client_as):
    address = upload(client_as("reporter"), REPORTS).request["PATH_INFO"]
    assert client_as("engineer").get(address).status_code == 404
    assert client_as("viewer").get(IMPORT).status_code == 403
    assert "kind" in upload(client_as("reporter"), "tag\nX", "tags").context["form"].errors


def test_work_that_a_restart_lost_can_be_started_again_and_runs_once(plant, client_as):
    client = client_as("reporter")
    address = preview(client, upload(client, MANY_VALVES)).request["PATH_INFO"]
    Upload.objects.update(state="saving", step=3)
    tasks.run_upload(str(Upload.objects.get().pk))
    assert "Start again" not in client.post(address, follow=True).text
    assert FailureReport.objects.count() == 8
    Upload.objects.update(started=timezone.now() - timedelta(hours=1))
    assert "Start again" in client.get(address).text
    assert client.post(address, follow=True).context["summary"].added == 40


def test_an_import_whose_job_died_says_so_at_once(plant, client_as, monkeypatch):
    monkeypatch.setattr(tasks, "AT_ONCE_BYTES", 0)
    client = client_as("reporter")
    address = preview(client, upload(client, MANY_VALVES)).request["PATH_INFO"]
    Upload.objects.update(state="checking", step=3)
    Job.objects.update(state="died")
    assert "stopped before it was finished" in client.get(address).text


def test_an_engineer_edits_the_saved_codes(facility, client_as):
    client = client_as("engineer")
    assert "not in the catalogue" in client.post(IMPORT + "mapping/", {"modes": "1 = XX"}).text
    wrong_column = client.post(IMPORT + "mapping/", {"failures": "Case = number"})
    assert list(wrong_column.context["form"].errors) == ["failures"]
    client.post(
        IMPORT + "mapping/", {"methods": "FT = funksjonstesting", "failures": "Case = reference"}
    )
    assert mapping_of(facility) == {
        "columns": {"failures": {"Case": "reference"}},
        "modes": {},
        "methods": {"FT": "Functional test"},
        "words": {},
    }


@pytest.mark.browser
def test_a_long_import_runs_in_the_background_from_upload_to_result(plant, page_as, monkeypatch):
    monkeypatch.setattr(tasks, "AT_ONCE_BYTES", 0)
    page = page_as("engineer")
    page.goto(IMPORT)
    file = {"name": "week.csv", "mimeType": "text/csv", "buffer": MANY_VALVES.encode()}
    page.locator("[type=file]").set_input_files(file)
    page.get_by_role("button", name="Upload").click()
    expect(page.get_by_label("Read failure_mode as")).to_have_value("failure_mode")
    page.get_by_role("button", name="Preview").click()
    expect(page.get_by_role("row", name="SIF-029")).to_contain_text(
        "Misses its target", timeout=30_000
    )
    page.get_by_role("button", name="Import the file").click()
    expect(page.get_by_role("heading", name="Imported")).to_be_visible(timeout=30_000)
    assert FailureReport.objects.count() == 48


@pytest.mark.services
@pytest.mark.django_db(transaction=True)
def test_a_real_worker_previews_a_large_upload(plant, client_as, settings, monkeypatch, tmp_path):
    database = connection.settings_dict
    url = os.environ.get("DATABASE_URL", "")
    url = f"{url.rpartition('/')[0]}/{database['NAME']}" if url else f"sqlite:///{database['NAME']}"
    redis = Redis(tmp_path)
    redis.start()
    site = Site(tmp_path, DATABASE_URL=url, REDIS_URL=redis.url)
    try:
        worker = site.worker()
        settings.REDIS_URL = redis.url
        monkeypatch.setattr(tasks, "AT_ONCE_BYTES", 0)
        with app.connection_for_write(redis.url) as broker:
            monkeypatch.setattr(
                run_job,
                "delay",
                lambda *args: app.send_task(run_job.name, args, connection=broker),
            )
            client = client_as("reporter")
            preview(client, upload(client, MANY_VALVES))
            worker.wait_for(r"run_job\S* succeeded")
    finally:
        for process in (*site.processes, redis.process):
            process.kill()
    assert Upload.objects.get().report["added"] == 40
