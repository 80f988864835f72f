import pytest

from sisapp.accounts.audit import COMMAND_LINE
from sisapp.records.resources import FAILURES
from sisapp.register.resources import SIFS, TAGS
from sisapp.register.services.facilities import create_facility

VALVE = {"type": "Blowdown valve", "installed": "2020-01-01", "test_months": 12}


@pytest.fixture
def search(facility, api_as):
    def save(resource, rows, into=facility):
        resource.save(facility=into, actor=COMMAND_LINE, rows=rows)

    names = ["23-BDV-1004", "23-BDV-1104", "B1-DV-1004", "ÅV_7/a", "100%"]
    save(TAGS, [VALVE | {"tag": name} for name in names])
    save(SIFS, [{"sif": "SIF-7.1", "name": "Blow the separator down", "sil_target": 1}])
    report = {"reference": "N-1", "tag": names[0], "date": "2024-01-01", "detection": "Inspection"}
    save(FAILURES, [report | {"description": "Stuck <b>shut</b>"}])
    other = create_facility(actor=COMMAND_LINE, values={"code": "SOUTH"})
    save(TAGS, [VALVE | {"tag": "99-BDV-1004"}], other)
    api = api_as("viewer")

    def hits_for(text):
        lists = api.get("/api/v1/facilities/NORTH/search/", {"q": text}).json()
        return {hits["kind"]: [hit["key"] for hit in hits["hits"]] for hits in lists}

    return hits_for


def test_a_name_is_found_whatever_its_punctuation(search):
    for text in ("BDV1004", "bdv.1004", "23 BDV 1004", "23–BDV–1004"):
        assert search(text) == {"tags": ["23-BDV-1004"], "failures": ["N-1"]}, text
    assert search("åv7A") == {"tags": ["ÅV_7/a"]}
    assert search("sif71") == search("separator blow") == {"sifs": ["SIF-7.1"]}
    assert search("linegas") == {"types": ["Line gas detector"]}
    assert search("%") == {"tags": ["100%"]}
    assert search("") == search(".*") == {}


def test_the_page_links_each_hit_and_lists_search_in_the_same_way(search, client_as):
    client = client_as("viewer")
    page = client.get("/f/NORTH/search/?q=bdv1004").text
    assert 'href="/f/NORTH/tags/23-BDV-1004/"' in page
    assert "Stuck &lt;b&gt;shut" in page
    failures = client.get("/f/NORTH/failures/?search=bdv1004")
    assert [row.get_cell_value("detection").name for row in failures.context["table"].rows] == [
        "Inspection"
    ]
