import re
from html import unescape

from sisapp.records.models import ProofTest

PAGE = "/f/NORTH/new/test/"


def hidden_in(page):
    pairs = re.findall(r'<input type="hidden" name="(\w+)" value="([^"]*)"', page.text)
    return {name: unescape(value) for name, value in pairs}


def test_200_pasted_tags_never_travel_in_an_address(plant, client_as):
    client, tags = client_as("reporter"), plant.tag_set.filter(removed=None)[:200]
    choose = client.get(PAGE)
    assert not re.search(r'<form method="get" class="card">', choose.text)
    pasted = "\r\n".join(tag.tag for tag in tags)
    results = client.post(PAGE, hidden_in(choose) | {"tags": pasted})
    assert not results.context["form"].errors
    shared = {"date": "2025-12-01", "kind": "full", "reference": "WO-1"}
    passed = {f"result-{tag.pk}": "pass" for tag in tags}
    saved = client.post(PAGE, hidden_in(results) | shared | passed)
    assert len(saved["Location"]) < 100
    assert ProofTest.objects.count() == 200
