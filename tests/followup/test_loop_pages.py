from datetime import date

import pytest
from django.utils.html import strip_tags

from sisapp.accounts.audit import COMMAND_LINE
from sisapp.followup.models import Alert, Revision
from sisapp.followup.models.revisions import CHECKLIST
from sisapp.followup.status.services import refresh
from sisapp.records.resources import BYPASSES
from sisapp.register.resources import TAGS
from tests.conftest import flat
from tests.followup.helpers import TODAY, fail, raised

pytestmark = pytest.mark.usefixtures("go_to")
NEW = "/f/NORTH/new/revision/?type=Shutdown+valve"


def raise_from(client, address):
    seen = client.get(address).context["effect"].id
    values = {"title": "Valves", "reason": "Quiet", "checklist": list(CHECKLIST), "seen": seen}
    return client.post(address, values)


def test_a_proposal_that_harms_a_sif_asks_why_unless_its_tags_are_spared(plant, client_as):
    engineer = client_as("engineer")
    assert "justification" in raise_from(engineer, NEW).context["form"].errors
    assert raise_from(engineer, f"{NEW}&spare=on").status_code == 302
    schedules = Revision.objects.get().schedules
    assert (len(schedules), set(schedules.values())) == (31, {(12, None, None)})
    assert "IR-0001 is under way" in flat(engineer.get("/f/NORTH/new/revision/"))
    assert "IR-0001 awaits approval for" in engineer.get(NEW).text


def test_the_partial_test_option_can_be_taken_for_some_tags(plant, client_as):
    # One failure gives a limit of 7.0 months, so (7.0 − 0.65·3)/0.35 = 14.4 with partial tests.
    fail(plant, "27-XSV-0021", TODAY)
    rows = [{"tag": f"27-XSV-00{n}", "partial_test_months": None} for n in range(32, 38)]
    TAGS.save(facility=plant, actor=COMMAND_LINE, rows=rows)
    raise_from(client_as("engineer"), f"{NEW}&months0=partial&tags=27-xsv-0020")
    assert Revision.objects.get().schedules == {"27-XSV-0020": (12, 3, 0.65)}


def test_a_tag_that_is_not_lengthened_is_named_with_the_reason(plant, client_as):
    why = {"reason": "Work", "compensating_measure": "Watch"}
    row = {"reference": "B", "tag": "27-XSV-0020", "date": TODAY, "expires": TODAY, **why}
    BYPASSES.save_one(facility=plant, actor=COMMAND_LINE, row=row)
    fields = client_as("engineer").get(NEW).context["choice"]
    (field,) = (field for field in fields if field.label == "27-XSV-0020 now at 6\xa0months")
    assert "because it is bypassed or awaits repair" in field.help_text


def test_an_unknown_tag_or_interval_is_named(plant, client_as):
    page = client_as("engineer").get(f"{NEW}&months0=7&tags=27-PST-0001").text
    assert "a test interval of its own is called 27-PST-0001" in page
    assert "7 is not one of the available choices" in page


def test_an_approver_who_read_an_old_page_is_shown_what_moved(plant, actor, client_as):
    address = raised(plant, actor("engineer"), {"27-XSV-0001": 9}).get_absolute_url()
    approver = client_as("approver")
    form = {"decision": "approve", "seen": approver.get(address).context["effect"].id}
    assert client_as("engineer").post(address, form).status_code == 403
    fail(plant, "27-XSV-0020", TODAY)
    again = approver.post(address, form)
    assert "1 DU failures, where there were 0" in again.text
    assert Revision.objects.get().state == "waiting"
    approver.post(address, form | {"seen": again.context["effect"].id})
    assert Revision.objects.get().state == "approved"


def test_acknowledging_a_page_leaves_alerts_that_came_after_it(plant, client_as):
    refresh(plant)
    for day in (date(2025, 1, 1), TODAY):
        fail(plant, "27-XSV-0020", day)
    refresh(plant)
    assert client_as("reporter").post("/f/NORTH/alerts/", {"shown": 1}).status_code == 403
    client_as("engineer").post("/f/NORTH/alerts/", {"shown": 1, "note": "<Known>"})
    assert Alert.objects.exclude(acknowledged_at=None).get().number == 1
    assert "&lt;Known&gt;" in client_as("viewer").get("/f/NORTH/alerts/acknowledged/").text
    inbox = strip_tags(client_as("viewer").get("/f/NORTH/alerts/").text)
    assert "27-XSV-0020 had a DU failure" in inbox


def test_the_population_page_names_a_late_report(plant, client_as):
    engineer, address = client_as("engineer"), "/f/NORTH/populations/Shutdown valve/close/"
    assert "not sufficient" in engineer.post(address, {"date": "2023-06-01"}).text
    population = engineer.post(address, {"date": "2024-12-31"}).url
    assert "has changed since" not in engineer.get(population).text
    late = fail(plant, "27-XSV-0020", date(2024, 5, 1))
    page = engineer.get(population)
    assert "2024-12-31 has changed since it was closed: DU failures from 0 to 1" in page.text
    assert page.context["chain"].late_reports == [late.reference]
