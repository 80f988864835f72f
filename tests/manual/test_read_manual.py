import re

import pytest

from benchmarks.pages import routes
from sisapp.manual.services import (
    CONTENTS,
    FOLDER,
    address_of,
    help_for,
    page_names,
    page_of,
    sections_by_route,
)

# These answer a page's script with a part of a page, so they show no help link.
FRAGMENTS = {"freshness", "suggest"}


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


def test_every_page_of_the_application_has_a_section():
    pages = {name for name, pattern in routes() if not pattern.startswith("api/")}
    assert {name for name in pages if help_for(name) == address_of(CONTENTS)} == FRAGMENTS


def test_every_help_comment_is_under_a_heading_and_names_real_routes_once():
    text = "".join(file.read_text(encoding="utf-8") for file in FOLDER.glob("*.md"))
    named = " ".join(re.findall(r"^<!-- help: (.*) -->", text, re.MULTILINE)).split()
    assert sorted(named) == sorted(sections_by_route())
    assert set(named) - {name for name, _ in routes()} == set()


def test_the_contents_lead_to_every_page_and_the_readme_to_no_missing_one():
    contents = page_of(CONTENTS).html
    assert [name for name in page_names() if f'"{address_of(name)}' not in contents] == []
    readme = (FOLDER.parent / "README.md").read_text(encoding="utf-8")
    linked = set(re.findall(r"\(docs/([\w.-]+)", readme))
    assert "tutorial.md" in linked
    assert linked <= {file.name for file in FOLDER.iterdir()}


def test_a_page_links_to_its_own_section_or_to_that_of_its_family(monkeypatch, client_as):
    monkeypatch.setitem(sections_by_route(), "audit", ("methods", "failure-rate"))
    assert help_for("audit-of-something") == "/manual/methods/#failure-rate"
    assert 'href="/manual/methods/#failure-rate"' in client_as("viewer").get("/f/NORTH/audit/").text


@pytest.mark.parametrize("address", ["nothing/", "pictures/methods.md", "pictures/..%2Fx.png"])
def test_nothing_but_the_manual_is_served(client_as, address):
    assert client_as("viewer").get(f"/manual/{address}").status_code == 404
