from sisapp.accounts.audit import COMMAND_LINE
from sisapp.register.models import Facility, IntervalChange
from sisapp.register.resources import TAGS, TYPES
from tests.conftest import flat, submit

TAG = {"tag": "PT/1", "type": "Pressure transmitter", "installed": "2024-01-01", "test_months": "6"}


def test_an_engineer_adds_a_facility_and_becomes_its_approver(client_as):
    response = client_as("engineer").post("/facilities/new/", {"code": "SOUTH", "name": "South"})
    south = Facility.objects.get(code="SOUTH")
    assert response.url == "/f/SOUTH/"
    assert south.memberships.get().role == "approver"
    assert TYPES.get(south, "Shutdown valve").lambda_du == 1.9e-6


def test_a_facility_code_is_taken_whatever_its_case(client_as):
    response = client_as("engineer").post("/facilities/new/", {"code": "north", "name": "Twin"})
    assert "Another facility has this code" in response.text


def test_an_engineer_cannot_allow_self_approval(facility, client_as, api_as):
    values = {"name": "N", "interval_months": "12 0.5, 6", "self_approval": "on"}
    assert submit(client_as("engineer"), "/f/NORTH/settings/", values).status_code == 302
    denied = api_as("engineer").patch("/api/v1/facilities/NORTH/", {"self_approval": True})
    facility.refresh_from_db()
    assert denied.status_code == 403
    assert (facility.interval_months, facility.self_approval) == ([0.5, 6, 12], False)


def test_a_tag_is_added_and_edited_in_its_form(facility, client_as):
    client = client_as("engineer")
    address = client.post("/f/NORTH/new/tag/", TAG).url
    assert address == "/f/NORTH/tags/PT~2F1/"
    submit(client, f"{address}edit/", TAG | {"test_months": "1,5", "description": "<b>inlet</b>"})
    assert TAGS.get(facility, "PT/1").test_months == 1.5
    assert "&lt;b&gt;inlet" in client.get("/f/NORTH/tags/").text


def test_adding_never_overwrites_a_tag(facility, client_as):
    client = client_as("engineer")
    client.post("/f/NORTH/new/tag/", TAG)
    response = client.post("/f/NORTH/new/tag/", TAG | {"test_months": "12"})
    assert "There is such a tag already" in response.text
    assert TAGS.get(facility, "PT/1").test_months == 6


def test_a_refusal_stands_beside_its_field(facility, client_as):
    values = {"group": "Logic", "lambda_du": "-1e-7", "beta": "0.05"}
    response = client_as("engineer").post("/f/NORTH/types/I~2FO card/edit/", values)
    assert response.context["form"].errors == {"lambda_du": ["Cannot be negative."]}


def test_the_tag_list_filters_sorts_and_pages(plant, client_as):
    response = client_as("viewer").get("/f/NORTH/tags/?type=I/O card&sort=-tag&page=2")
    assert "51–98 of 98" in flat(response)
    assert response.context["table"].page.object_list[0].record.tag == "87-IO-0048"


def test_typing_part_of_a_tag_suggests_it(plant, client_as):
    options = client_as("viewer").get("/f/NORTH/suggest/tags/?q=xsv 0037").json()["options"]
    assert options == [{"key": "27-XSV-0037", "label": "Shutdown valve"}]


def test_the_tag_list_sorts_and_exports_by_the_interval_in_force(facility, client_as):
    rows = [TAG | {"tag": tag, "test_months": n} for tag, n in (("A", 3), ("B", 6), ("C", 9))]
    first, second, _ = TAGS.save(facility=facility, actor=COMMAND_LINE, rows=rows).entries
    for tag, day, months in (
        (first, "2024-06-01", 1),
        (first, "2025-01-01", 12),
        (second, "2199-01-01", 48),
    ):
        IntervalChange.objects.create(tag=tag, effective=day, test_months=months)
    client = client_as("viewer")
    for order, expected in (("test_months", "BCA"), ("-test_months", "ACB")):
        table = client.get("/f/NORTH/tags/", {"sort": order}).context["table"]
        assert "".join(row.record.tag for row in table.page.object_list) == expected
    heading, *exported = table.exported()
    assert [row[heading.index("Test interval")] for row in exported] == [12, 9, 6]
