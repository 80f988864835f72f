from django.db import connection
from django.test.utils import CaptureQueriesContext

from benchmarks import large_plant
from benchmarks.pages import pages
from sisapp.accounts.models import User

# A list has 50 rows, so a query for each would pass this.
MOST = 45
# A link that no row shown happens to have, such as a parent, takes no query to fetch.
UNUSED_LINKS = 2


def counts(client, sifs):
    large_plant.add_paperwork(large_plant.build(f"P{sifs}", sifs))
    found = {}
    for name, address, answer in pages(client, f"P{sifs}"):
        if answer == 200:
            with CaptureQueriesContext(connection) as queries:
                client.get(address)
            found[name] = len(queries)
    return found


def test_no_page_or_list_makes_more_queries_for_more_data(db, client):
    client.force_login(User.objects.create_superuser("benchmark"))
    # At both sizes the bypass that is opened is of a tag in no SIF, so its page does the same work.
    small, large = counts(client, 32), counts(client, 60)
    assert len(large) > 120
    assert large.keys() == small.keys()
    allowed = {name: min(count + UNUSED_LINKS, MOST) for name, count in small.items()}
    assert {name: (small[name], n) for name, n in large.items() if n > allowed[name]} == {}
