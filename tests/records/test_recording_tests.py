import pytest

from sisapp.records.resources import TESTS

NEW = "/f/NORTH/new/test/"
API = "/api/v1/facilities/NORTH/sif-tests/"
SHARED = {"reference": "WO-1", "date": "2025-03-01", "kind": "full"}


def results(site, field="result", **by_tag):
    ids = dict(site.tag_set.values_list("tag", "pk"))
    return {f"{field}-{ids[tag.replace('_', '-')]}": value for tag, value in by_tag.items()}


def stored(site):
    return {str(test): test.failed for test in TESTS.all(site)}


def test_a_whole_sif_is_recorded_once_and_a_failure_leads_to_its_report(desk, site, client_as):
    client, form = client_as("reporter"), SHARED | results(site, PT_1="pass", XV_1="fail")
    for _ in range(2):
        page = client.post(f"{NEW}?sif=SIF-1", form, follow=True)
    assert stored(site) == {"WO-1/PT-1": False, "WO-1/XV-1": True}
    assert str(page.context["report"]) == "WO-1/XV-1-F"
    assert desk.du() == ["WO-1/XV-1-F"]
    assert desk.get("WO-1/XV-1-F").impairs


def test_pasted_tags_without_a_result_are_not_recorded(site, client_as):
    client_as("reporter").post(f"{NEW}?tags=xv-1%0D%0AXV-2", SHARED | results(site, XV_2="pass"))
    assert stored(site) == {"WO-1/XV-2": False}


def test_one_tag_keeps_the_reference_as_typed(site, client_as):
    form = SHARED | results(site, XV_1="pass") | results(site, "seconds", XV_1="20,5")
    client_as("reporter").post(f"{NEW}?tag=XV-1", form)
    assert stored(site) == {"WO-1": True}


def test_the_form_says_what_is_wrong_and_saves_nothing(site, client_as):
    client, both = client_as("reporter"), results(site, PT_1="pass", XV_1="pass")
    assert "no such tag: XV-9." in client.get(f"{NEW}?tag=XV-9&tag=XV-1").text
    for form, words in [
        ({}, "at least one tag"),
        (results(site, "seconds", XV_1="30"), "Choose its result too"),
        (both | results(site, "seconds", XV_1="-1"), "greater than or equal to 0"),
        (both | {"date": "2199-01-01"}, "is in the future"),
    ]:
        assert client.post(f"{NEW}?sif=SIF-1", SHARED | form).text.count(words) == 1
    assert stored(site) == {}


def test_the_api_records_a_whole_sif(desk, site, api_as):
    body = SHARED | {"sif": "sif-1", "failed_tags": [], "response_seconds": {"xv-1": 25}}
    body["tester"] = "Night shift"
    for _ in range(2):
        answer = api_as("reporter").post(API, body).json()
    assert [test["failure"] for test in answer] == [None, "WO-1/XV-1-F"]
    assert [test["tester"] for test in answer] == ["Night shift"] * 2
    assert desk.du() == ["WO-1/XV-1-F"]


@pytest.mark.parametrize(
    "change", [{"failed_tags": ["XV-2"]}, {"sif": "SIF-9"}, {"date": "2019-01-01"}, {"result": 1}]
)
def test_the_api_names_the_field_at_fault(site, api_as, change):
    answer = api_as("reporter").post(API, SHARED | {"sif": "SIF-1", "failed_tags": []} | change)
    assert [problem["field"] for problem in answer.json()["problems"]] == list(change)
    assert stored(site) == {}
