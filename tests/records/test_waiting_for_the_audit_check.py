import html
import re

from sisapp.core.jobs import services
from sisapp.core.models import Job


def test_the_page_answers_before_the_check_ends_and_then_shows_that_check(
    facility, client_as, monkeypatch
):
    client, run = client_as("viewer"), services.run_job.run
    monkeypatch.setattr(services.run_job, "run", lambda job_id: None)  # No worker takes it yet.
    pages = [client.get("/f/NORTH/audit/verify/?head=").text for _ in range(2)]
    assert all("is checking every audit row" in page for page in pages)
    run(str(Job.objects.get().pk))
    again = html.unescape(re.search(r'hx-get="([^"]*check=[^"]*)"', pages[0])[1])
    assert "No alteration found" in client.get(again).text
    assert "No alteration found" not in client.get("/f/NORTH/audit/verify/?head=").text
    Job.objects.update(state=Job.State.DIED, outcome=b"")
    assert "The check did not finish" in client.get(again).text
    assert "Must be 64 characters" in client.get("/f/NORTH/audit/verify/?head=12").text
