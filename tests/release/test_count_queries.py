from django.db import connection
from django.test.utils import CaptureQueriesContext

from benchmarks import large_plant
from benchmarks.pages import pages
from sisapp.accounts.models import User

# A list has 50 rows, so a query for each would pass this.
MOST = 45
# A link that no row shown happens to have, such as a parent, takes no query to fetch.
UNUSED_LINKS = 2


def count(client, address):
    with CaptureQueriesContext(connection) as queries:
        assert client.get(address).status_code == 200, address
    return len(queries)


def test_no_page_or_list_makes_more_queries_for_more_data(db, client):
    client.force_login(User.objects.create_superuser("benchmark"))
    # At both sizes the bypass that is opened is of a tag in no SIF, so its page does the same work.
    large_plant.add_paperwork(large_plant.build("SMALL", 32))
    small = {
        address: count(client, address)
        for _, address, answer in pages(client, "SMALL")
        if answer == 200
    }
    assert len(small) > 120
    large_plant.add_paperwork(large_plant.build("LARGE", 60))
    grown = {}
    for address, before in small.items():
        large, allowed = address.replace("/SMALL/", "/LARGE/"), min(before + UNUSED_LINKS, MOST)
        # The first visit may also compute and store something, which the second does not.
        if count(client, large) > allowed and (after := count(client, large)) > allowed:
            grown[large] = before, after
    assert grown == {}
