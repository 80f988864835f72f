import re
from html import unescape
from urllib.parse import unquote, urljoin, urlsplit

import pytest
from django.urls import resolve, reverse

from sisapp.accounts.audit import COMMAND_LINE
from sisapp.records.resources import FAILURES
from sisapp.register.resources import SIFS
from tests.pages.conftest import SIF, TAG


@pytest.mark.parametrize("role", ["viewer", "reporter", "engineer"])
def test_no_page_offers_a_link_that_the_role_cannot_follow(records, client_as, role):
    """One address of each route is followed."""
    client, seen, refused = client_as(role), set(), []
    waiting = [("/f/NORTH/", "")]
    while waiting:
        address, origin = waiting.pop()
        route = resolve(urlsplit(address).path).route
        if route in seen:
            continue
        seen.add(route)
        answer = client.get(address, follow=True)
        if answer.status_code != 200:
            refused.append(f"{origin} links to {address}: {answer.status_code}")
        elif answer["Content-Type"].startswith("text/html"):
            links = re.findall(r'<a [^>]*href="([^"#]+)', answer.text)
            waiting += [(urljoin(address, unescape(link)), address) for link in links]
    assert refused == []
    assert len(seen) > 40


def test_a_key_with_the_marks_of_an_address_stays_whole_in_links_and_forms(plant, client_as):
    key, client = "No #1? 50%41/å", client_as("engineer")
    by = {"facility": plant, "actor": COMMAND_LINE}
    SIFS.save_one(**by, row=SIFS.row(SIFS.get(plant, SIF)) | {"sif": key})
    FAILURES.save_one(**by, row={"reference": key, "tag": TAG, "date": "2025-03-04"})
    pages = [
        reverse(name, args=["NORTH", key])
        for name in ("sifs-detail", "sifs-edit", "sifs-sheet", "what-if", "failures-edit")
    ]
    for address in (
        *pages,
        f"{pages[2]}?view=design",
        f"{pages[3]}?beta-0=0.02",
        f"{pages[4]}?q=XSV",
    ):
        page = client.get(address).text
        links = re.findall(r'(?:href|action|hx-get|hx-post)="(/f/NORTH/[^"]*/No[^"]*)', page)
        keys = {resolve(unquote(urlsplit(unescape(link)).path)).kwargs["key"] for link in links}
        assert keys == {key}, address
    assert f'<a href="{pages[0]}" aria-current="page">' in client.get(pages[0]).text
    assert client.post(pages[3]).url == pages[3]
    assert client.get(pages[4], {"q": TAG}).url == f"{pages[4]}?tag={TAG}"
