import re

import pytest

from sisapp.manual.services import address_of, help_for, page_names, page_of, sections_by_route


def test_every_link_and_picture_in_the_manual_leads_somewhere(client_as):
    client = client_as("viewer")
    pages = {address_of(name): client.get(address_of(name)).text for name in page_names()}
    broken = []
    for name in page_names():
        html = page_of(name).html
        for address, anchor in re.findall(r'href="([^"#]*)#?([^"]*)"', html):
            page = pages.get(address or address_of(name), "")
            if not address.startswith("https://") and f'id="{anchor or "main"}"' not in page:
                broken.append(f"{name}: {address}#{anchor}")
        for picture in re.findall(r'src="([^"]*)"', html):
            assert b"".join(client.get(picture).streaming_content).startswith(b"\x89PNG"), picture
    assert broken == []


def test_a_page_links_to_its_own_section_or_to_that_of_its_family(monkeypatch, client_as):
    monkeypatch.setitem(sections_by_route(), "audit", ("methods", "failure-rate"))
    assert help_for("audit-of-something") == "/manual/methods/#failure-rate"
    assert 'href="/manual/methods/#failure-rate"' in client_as("viewer").get("/f/NORTH/audit/").text


@pytest.mark.parametrize("address", ["nothing/", "pictures/methods.md", "pictures/..%2Fx.png"])
def test_nothing_but_the_manual_is_served(client_as, address):
    assert client_as("viewer").get(f"/manual/{address}").status_code == 404
