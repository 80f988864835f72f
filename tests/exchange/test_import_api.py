from django.core.files.uploadedfile import SimpleUploadedFile

from sisapp.accounts.models import AuditEntry
from sisapp.records.models import FailureReport
from sisapp.records.resources import FAILURES
from tests.exchange.files import MANY_VALVES, REPORTS

ROOT = "/api/v1/facilities/NORTH/"


def send(client, content, address="import/failures/", **options):
    file = SimpleUploadedFile("week.csv", content.encode())
    return client.post(ROOT + address, {"file": file, **options}, format="multipart")


def test_a_dry_run_gives_the_status_changes_and_a_real_one_saves_with_a_trail(plant, api_as):
    client = api_as("reporter")
    preview = send(client, MANY_VALVES, dry_run=True).json()
    change = next(change for change in preview["status_changes"] if change["sif"] == "SIF-029")
    assert (change["before"]["state"], change["after"]["state"]) == ("met", "missed")
    assert (preview["saved"], FailureReport.objects.count()) == (False, 8)
    assert send(client, MANY_VALVES).json()["added"] == 40
    entry = AuditEntry.objects.get(key="V7")
    assert (entry.actor, entry.source, entry.reason) == (
        "reporter",
        "import",
        "Imported from week.csv",
    )


def test_a_misspelt_or_misplaced_dry_run_saves_nothing(plant, api_as):
    client = api_as("reporter")
    assert send(client, MANY_VALVES, dryrun=True).status_code == 400
    assert send(client, MANY_VALVES, "import/failures/?dry_run=true").status_code == 400
    assert FailureReport.objects.count() == 8


def test_a_refusal_has_the_usual_shape_and_an_option_settles_it(plant, api_as):
    client, content = api_as("reporter"), REPORTS + "1,27-PST-0001,03/04/2024,ERO"
    (problem,) = send(client, content).json()["problems"]
    assert problem["message"].startswith("row 2, column date, value '03/04/2024'")
    assert send(client, content, date_order="mdy").status_code == 200
    assert FAILURES.get(plant, "1").date.month == 3


def test_a_file_has_only_its_senders_rights(plant, api_as):
    assert send(api_as("outsider"), REPORTS).status_code == 404
    assert send(api_as("viewer"), REPORTS).status_code == 403
    assert send(api_as("reporter"), "tag\nX", "import/tags/").status_code == 403
    send(api_as("reporter"), REPORTS + "1,27-PST-0001,2024-01-01,ERO,,SU")
    send(api_as("reporter"), "reference,status\n1,DLFL")
    assert (FAILURES.get(plant, "1").counted_as, FAILURES.get(plant, "1").voided) == ("DU", False)


def test_an_export_takes_the_lists_filters(plant, api_as):
    response = api_as("viewer").get(
        ROOT + "export/failures.csv?tag=87-IO-0064", HTTP_ACCEPT="text/csv"
    )
    assert [line[:8] for line in response.text.splitlines()[1:]] == ["10005120"]


def test_an_engineer_sets_the_facilitys_codes(facility, api_as):
    mapping = {"columns": {"tags": {"Item": "tag"}}, "modes": {"10": "FTC"}, "methods": {}}
    assert api_as("reporter").put(ROOT + "mapping/", mapping).status_code == 403
    assert (
        api_as("engineer").put(ROOT + "mapping/", mapping | {"columns": {"x": {}}}).status_code
        == 400
    )
    api_as("engineer").put(ROOT + "mapping/", mapping)
    assert api_as("viewer").get(ROOT + "mapping/").json() == mapping | {"words": {}}
    assert AuditEntry.objects.get(kind="mapping").after == mapping | {"words": {}}
    words = {"words": {"result": {"Redone": "fail"}}}
    for sent in mapping | words, mapping:  # A client that knows no words leaves them alone.
        assert api_as("engineer").put(ROOT + "mapping/", sent).json() == mapping | words
