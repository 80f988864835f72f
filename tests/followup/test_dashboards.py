"""Figures are those of the example plant as of 2025-12-31, worked out by hand."""

from datetime import date

import pytest
from django.utils import timezone
from django.utils.html import strip_tags

from sisapp.accounts.audit import COMMAND_LINE
from sisapp.followup.failures.effect import effect_of
from sisapp.followup.reports.services import draft_report
from sisapp.followup.status.services import refresh
from sisapp.records.resources import BYPASSES, DEMANDS, FAILURES, TESTS
from sisapp.register.resources import SIFS, TAGS, TYPES
from sisapp.register.services.facilities import create_facility
from tests.conftest import flat
from tests.database_fixtures import write_once
from tests.followup.helpers import fail


@pytest.fixture
def read(plant, client_as, monkeypatch):
    monkeypatch.setattr(timezone, "localdate", lambda *args: date(2025, 12, 31))
    write_once(lambda: refresh(plant))
    client = client_as("engineer")

    def text(path):
        response = client.get(path if path.startswith("/") else f"/f/NORTH/{path}")
        assert response.status_code == 200
        return " ".join(strip_tags(response.text.replace("<", " <")).split())

    return text


def save(kind, plant, *rows):
    kind.save(facility=plant, actor=COMMAND_LINE, rows=rows)


def test_the_first_page_lists_only_ones_own_facilities(read):
    create_facility(actor=COMMAND_LINE, values={"code": "SOUTH", "name": "South platform"})
    assert "North platform Indicators by month Missed: 1 On paper: 3" in read("/")
    assert "South" not in read("/")


def test_the_overview_puts_the_sif_that_misses_first(read):
    text = read("")
    assert "SIFs on target 0 of 4 3 more only on paper" in text
    assert "1 SIF past the limit for PFD or PFH SIF-007" in text
    assert "2 populations in need of a shorter test interval" in text
    assert "1 population that earned a longer test interval Shutdown valve" in text
    assert text.index("1.50e-2 of 1.00e-2") < text.index("5.86e-3 of 1.00e-2")


def test_an_empty_facility_says_what_to_do_first(facility, client_as):
    assert "Import tags" in client_as("engineer").get("/f/NORTH/").text
    assert "has yet to bring in" in client_as("viewer").get("/f/NORTH/").text


def test_a_sif_shows_its_three_views_and_its_working(read):
    text = read("sifs/SIF-029/")
    assert "Design 8.67e-3 115 Within its limit" in text
    assert "Current 5.86e-3 170 Within its limit" in text
    assert "Proposed 7.60e-3 131 Within its limit" in text
    assert "27-PST-0001 λDU·τ/2 = 4.91719e-7 × 4380 / 2 1.08e-3" in text
    design = read("sifs/SIF-029/?view=design")
    assert "27-XSV-0001 λDU·τ/2 = 1.9e-6 × 4380 / 2 4.16e-3" in design
    assert "63 % Over half 55 %" in design  # the final elements take 5.475e-3


def test_a_sif_has_its_fault_tree_and_the_methods_side_by_side(read):
    assert "27-XSV-0002 and 27-XSV-0003" in read("sifs/SIF-101/analysis/")
    methods = read("sifs/SIF-101/methods/")
    assert "In use 3.88e-4" in methods
    assert "Monte Carlo simulation 3." in methods


def test_a_high_demand_sif_is_shown_by_its_pfh(read, plant):
    save(SIFS, plant, {"sif": "SIF-029", "demand_mode": "high"})
    # 4.917e-7 + 1.525e-7 + 6.673e-7 + 6e-7
    assert "PFH (per hour) 1.91e-6 191 % of the limit" in read("sifs/SIF-029/")
    assert "1.91e-6 /h" in read("sifs/")


@pytest.mark.parametrize("tab", ["", "analysis/", "requirements/"])
def test_a_sif_without_groups_is_an_error_on_every_tab(read, plant, tab):
    save(SIFS, plant, {"sif": "SIF-900", "name": "Draft", "sil_target": 1})
    assert "Draft Cannot be calculated" in read(f"sifs/SIF-900/{tab}")


def test_a_nested_vote_is_drawn_and_falls_back_to_exact(read, plant):
    inner = {"voting": "1oo2", "channels": [["27-PST-0010"], ["27-PST-0011"]]}
    group = {"subsystem": "sensor", "voting": "1oo2", "channels": [[inner], ["27-PST-0012"]]}
    save(SIFS, plant, {"sif": "SIF-900", "name": "Nested", "sil_target": 1, "groups": [group]})
    text = read("sifs/SIF-900/")
    assert "with the exact method" in text
    assert "Sensors 1oo2 1oo2 27-PST-0010" in text


def test_a_bypass_shows_in_the_diagram_and_fails_the_sif_today(read, plant):
    why = {"reason": "Work", "compensating_measure": "Watch", "expires": "2025-12-30"}
    save(BYPASSES, plant, {"reference": "B", "tag": "27-PST-0001", "date": "2025-12-29", **why})
    assert "PFD today 1.00 " in read("sifs/SIF-029/")
    assert "27-PST-0001 Pressure transmitter Bypassed" in read("sifs/SIF-029/")
    assert "1 tag still bypassed after the time allowed" in read("")


def test_a_population_shows_its_update_its_reports_and_its_proposal(read):
    text = read("populations/Pressure transmitter/")
    assert "(1 + 1)/(2,000,000 + 2,067,360) 4.92e-7 /h" in text
    assert "6 → 4 months for 59 tags" in text
    assert "10004711" in text
    assert "10004802" not in text  # detected, so not counted


def test_a_proposal_names_the_sifs_that_it_would_break(read, plant):
    save(SIFS, plant, {"sif": "SIF-029", "pfd_target": 0.007})
    text = read("populations/Shutdown valve/")
    assert "It would take these SIFs past their limits: SIF-029" in text
    assert "would get worse: SIF-007" in text


def test_a_failure_s_effect_shows_that_it_stops_a_sif(plant, read, client_as):
    report = {"reference": "F", "tag": "27-XSV-0001", "date": "2025-12-30", "failure_mode": "FTC"}
    save(FAILURES, plant, report | {"awaiting_repair": True})
    page = flat(client_as("viewer").get("/f/NORTH/failures/F/effect/"))
    (row,) = (row for row in page.split("<tr>") if ">SIF-029<" in row)
    assert "Cannot act now" in row


def test_a_failure_s_effect_keeps_the_interval_for_a_sif_in_doubt(plant, read):
    """The valves have earned 12 months."""
    report = fail(plant, "27-XSV-0001", date(2025, 12, 30), "SPO")
    assert effect_of(report, most=0).proposal_now.proposed_months == 12
    failed = {"reference": "D", "sif": "SIF-029", "date": "2025-12-01", "result": "fail"}
    save(DEMANDS, plant, failed)
    assert effect_of(report, most=0).proposal_now.proposed_months == 6


def test_a_tag_shows_its_sifs_and_its_history(read):
    assert "SIF-029 Separator high pressure Met on paper" in read("tags/27-XY-0001/")
    assert "2023-03-14 Erratic output Reading frozen" in read("tags/27-PST-0017/")


def test_a_stale_status_says_so_and_reloads_once_it_is_current(plant, client_as, settings):
    client = client_as("viewer")
    assert "Updating" not in client.get("/f/NORTH/").text
    settings.REDIS_URL = "redis://127.0.0.1:1"  # a worker is expected, and none comes
    save(FAILURES, plant, {"reference": "1", "tag": "27-XSV-0001", "date": "2025-01-01"})
    pages = ["", "sifs/", "sifs/SIF-029/", "populations/", "tags/27-XSV-0001/"]
    for address in ["/", *(f"/f/NORTH/{page}" for page in pages)]:
        assert "Updating" in client.get(address).text
    refresh(plant)
    assert client.get("/f/NORTH/freshness/?shown=old&waiting")["HX-Refresh"] == "true"
    assert "There are newer figures" in client.get("/f/NORTH/freshness/?shown=old").text


def test_names_stay_text_in_pages_and_charts(plant, client_as):
    name = "<a href=x>{n}</a>"
    save(TYPES, plant, {"type": name, "group": "Logic", "lambda_du": 1e-7, "beta": 0.05})
    save(
        TAGS, plant, {"tag": "<b>1</b>", "type": name, "installed": "2020-01-01", "test_months": 6}
    )
    client = client_as("viewer")
    for page in ("", "populations/", "populations/<a href=x>{n}<~2Fa>/", "tags/<b>1<~2Fb>/"):
        response = client.get(f"/f/NORTH/{page}")
        assert response.status_code == 200
        assert "<a href=x>" not in response.text
    assert (
        "&lt;a href=x&gt;{n}&lt;/a&gt;" in client.get("/f/NORTH/").context["rates"]["data"][0]["y"]
    )


def test_a_sif_without_final_elements_says_that_its_figures_leave_them_out(read, plant):
    assert "leave that part out" not in read("sifs/SIF-029/")
    row = SIFS.row(SIFS.get(plant, "SIF-029"))
    SIFS.save(facility=plant, actor=COMMAND_LINE, rows=[row | {"groups": row["groups"][:-1]}])
    assert "has no final elements, so its figures leave that part out" in read("sifs/SIF-029/")


def test_an_auxiliarys_page_shows_its_own_partial_test_and_its_parents_full_one(plant, read):
    tag = {"type": "Shutdown valve", "installed": "2025-01-01"}
    parent = {"tag": "XV", "test_months": 24, "partial_test_months": 6, **tag}
    save(TAGS, plant, parent, {"tag": "XY", "parent": "XV", "partial_test_months": 1, **tag})
    test = {"reference": "T", "tag": "XV", "date": "2025-09-01", "result": "pass"}
    save(TESTS, plant, test)
    text = read("tags/XY/")
    assert "Full test every 24 months Last on 2025-09-01, due on 2027-09-01 Not overdue" in text
    assert "Partial test every 1 month Last on 2025-09-01, due on 2025-10-01 Overdue" in text
    assert "every 6 months" not in text


def test_a_limited_sif_is_red_in_the_list_and_in_the_report(plant, read, client_as):
    save(TYPES, plant, {"type": "Shutdown valve", "systematic_capability": 1})
    listed = flat(client_as("viewer").get("/f/NORTH/sifs/"))
    assert '<span class="badge bad">Limited by its design</span>' in listed
    report = draft_report(facility=plant, start=date(2025, 1, 1), end=date(2025, 12, 31))
    assert '<td class="key bad">Limited</td>' in report.html()
