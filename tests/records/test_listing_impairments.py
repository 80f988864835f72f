from datetime import timedelta

import pytest

from sisapp.core.errors import Refused
from sisapp.followup.status.services import status_json
from sisapp.records.resources import BYPASSES

API = "/api/v1/facilities/NORTH/impaired/"
BYPASS = {
    "reference": "B1",
    "tag": "PT-1",
    "date": "2025-06-01",
    "expires": "2025-06-08",
    "reason": "Calibration",
    "compensating_measure": "Watch the local gauge",
}


def bypass(desk, **values):
    return BYPASSES.save_one(**desk.by("reporter"), row=BYPASS | values)


def test_it_lists_bypasses_and_dangerous_failures_with_their_sifs(desk, api_as, today):
    bypass(desk)
    bypass(desk, reference="B2", tag="XV-2", expires=today)
    bypass(desk, reference="ended", ended="2025-06-02")
    desk.report(tag="XY-1", failure_mode="FTF", awaiting_repair=True)
    desk.report(reference="harmless", failure_mode="ELU", awaiting_repair=True)
    listed = api_as("viewer").get(API).json()
    assert [(row["reference"], row["expired"], row["sifs"]) for row in listed] == [
        ("B1", True, ["SIF-1"]),
        ("N1", False, ["SIF-1"]),
        ("B2", False, []),
    ]
    earlier = api_as("viewer").get(f"{API}?as_of=2025-05-31").json()
    assert [row["reference"] for row in earlier] == ["N1"]
    assert api_as("viewer").get(f"{API}?as_of=yesterday").status_code == 400


def test_one_click_ends_a_bypass_or_repairs_a_failure(desk, client_as, today):
    bypass(desk)
    desk.report(awaiting_repair=True)
    assert status_json(desk.facility)["sifs"][0]["pfd_today"] == 1
    assert client_as("viewer").post("/f/NORTH/bypasses/B1/end/").status_code == 403
    assert client_as("reporter").get("/f/NORTH/bypasses/B1/end/").status_code == 405
    for address in ("bypasses/B1", "failures/N1"):
        back = {"next": "/f/NORTH/impaired/"}
        page = client_as("reporter").post(f"/f/NORTH/{address}/end/", back, follow=True)
    assert "Nothing is bypassed" in page.text
    assert desk.report(awaiting_repair=True).repaired == today
    assert status_json(desk.facility)["sifs"][0]["tags_down"] == []


def test_a_late_click_keeps_the_earlier_end_and_stays_on_this_site(desk, client_as, today):
    bypass(desk, ended=today - timedelta(3))
    page = client_as("reporter").post("/f/NORTH/bypasses/B1/end/", {"next": "//example.org/"})
    assert page.url == "/f/NORTH/bypasses/B1/"
    assert BYPASSES.get(desk.facility, "B1").ended == today - timedelta(3)


@pytest.mark.parametrize(
    "change", [{"expires": "2025-05-31"}, {"ended": "2025-05-31"}, {"compensating_measure": ""}]
)
def test_a_bad_bypass_names_its_field(desk, change):
    with pytest.raises(Refused, match=next(iter(change))):
        bypass(desk, **change)
