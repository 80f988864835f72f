import re
from html import unescape
from urllib.parse import urljoin, urlsplit

import pytest
from django.urls import resolve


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
