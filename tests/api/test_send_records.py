import pytest

from sisapp.records.models import FailureReport

ROOT = "/api/v1/facilities/NORTH/"
RECORD = {"reference": "R-1", "tag": "XV-1", "date": "2025-03-01"}
BYPASS = {"expires": "2025-03-09", "reason": "Repair", "compensating_measure": "Watch"}


@pytest.fixture
def api(valves, api_as):
    return api_as("engineer")


@pytest.mark.parametrize(
    ("kind", "more", "column", "value"),
    [
        ("failures", {}, "repaired", "2025-03-02"),
        ("failures", {}, "awaiting_repair", True),
        ("bypasses", BYPASS, "ended", "2025-03-02"),
        ("outages", {}, "ended", "2025-03-02"),
        ("tests", {"result": "pass"}, "response_seconds", 99),
        ("tests", {"result": "pass"}, "kind", "partial"),
    ],
)
def test_a_blank_sent_again_erases_nothing(api, kind, more, column, value):
    row, one = RECORD | more, f"{ROOT}{kind}/R-1/"
    api.post(f"{ROOT}{kind}/", row | {column: value})
    for blank in "", " ", None:
        assert api.post(f"{ROOT}{kind}/", row | {column: blank}).json()[column] == value
        assert api.put(one, row | {column: blank}).json()[column] == value
    assert api.patch(one, {column: ""}).json()[column] == value
    assert api.patch(one, {column: None}).json()[column] in (None, "full")


def test_put_adds_a_record_and_then_updates_it(api):
    address, row = f"{ROOT}failures/N-1/", {"tag": "XV-1", "date": "2025-03-01T23:30:00-05:00"}
    assert [api.put(address, row).status_code for _ in range(2)] == [201, 200]
    assert api.get(address).json()["date"] == "2025-03-01"
    assert api.put(address, RECORD).json()["problems"][0]["field"] == "reference"
    assert FailureReport.objects.count() == 1


def test_a_number_is_one_key_with_or_without_padding(api):
    for reference, tag in ("000010004711", "000000004711"), (10004711, 4711), (10004711.0, 4711.0):
        answer = api.post(f"{ROOT}failures/", RECORD | {"reference": reference, "tag": tag})
        assert answer.json()["tag"] == "XV-1"
    assert FailureReport.objects.count() == 1


def test_yes_and_no_may_be_text_or_a_number(api):
    def sent(value):
        return api.post(f"{ROOT}failures/", RECORD | {"awaiting_repair": value})

    answers = [sent(value).json()["awaiting_repair"] for value in ("true", "False", 1, "0")]
    assert answers == [True, False, True, False]
    assert sent("maybe").status_code == 400


def test_a_time_zone_in_the_address_needs_no_escaping(api):
    assert api.get(f"{ROOT}tags/?changed_since=2020-01-01T00:00:00+01:00").json()["count"] == 3


@pytest.mark.parametrize(
    ("query", "count"),
    [("tags/?tag=xv-1", 1), ("failures/?reference=R-2", 0), ("types/?type=x", 0)],
)
def test_a_list_can_be_asked_for_one_key(api, query, count):
    api.post(f"{ROOT}failures/", RECORD)
    assert api.get(ROOT + query).json()["count"] == count
