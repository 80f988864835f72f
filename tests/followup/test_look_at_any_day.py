"""The past stays as it was, in the status, the trend, the pages and the follow-up report."""

import random
from datetime import date, timedelta

import pytest

from sisapp.accounts.audit import COMMAND_LINE
from sisapp.followup.models import Revision
from sisapp.followup.revisions.services import approve, checked_again
from sisapp.followup.status.services import status_json
from sisapp.records.resources import DEMANDS, FAILURES, REPLACEMENTS, TESTS
from sisapp.records.services.demands import demand_rates
from sisapp.register.resources import SIFS, TAGS, TYPES
from sisapp.register.services.names import rename
from tests.conftest import flat
from tests.database_fixtures import write_once
from tests.followup.helpers import API, TODAY, raised
from tests.followup.test_revise_register import EVE, ONE, PAIR, REDUNDANT, build, save, voted


@pytest.fixture
def revised(facility, go_to, actor):
    """SIF A was 1oo1 with SIL 1 until yesterday. Today it is 1oo2 with SIL 2, at half the rate."""
    rows = {
        "sifs": [REDUNDANT["sifs"][0] | {"sil_target": 2}],
        "types": [{"type": "Shutdown valve", "lambda_du": 1e-6}],
    }
    build(facility)

    def write():
        revision = raised(facility, actor("engineer"), {}, rows=rows)
        approve(revision=revision, actor=actor("approver"))

    write_once(write)
    facility.refresh_from_db()
    return facility


def test_the_trend_has_each_days_structure_rate_and_limit_and_marks_the_changes(revised, api_as):
    save(REPLACEMENTS, revised, reference="R", tag="XV-1", date=date(2025, 12, 10))
    calculation = api_as("viewer").get(f"{API}/status/sifs/A/").json()
    *earlier, today = (point["value"] for point in calculation["trend"])
    assert earlier == pytest.approx([ONE] * 3)
    assert today == pytest.approx(0.05 * ONE / 2 + (1e-6 * 8760) ** 2 / 3) != PAIR
    assert calculation["trend_limits"] == [0.1, 0.1, 0.1, 0.01]
    assert [tuple(mark.values()) for mark in calculation["trend_marks"]] == [
        ("2025-12-10", "replacement", "XV-1"),
        ("2025-12-31", "revision", "A"),
        ("2025-12-31", "revision", "Shutdown valve"),
    ]


@pytest.mark.parametrize(
    ("page", "then", "now"),
    [
        ("", "8.76e-3 of 1.00e-1", "of 1.00e-2"),
        ("sifs/A/", "Target SIL 1", "Target SIL 2"),
        ("populations/Shutdown valve/", "Design 2.00e-6", "Design 1.00e-6"),
    ],
)
def test_a_page_shows_a_past_day_and_says_so(revised, client_as, page, then, now):
    client, address = client_as("engineer"), f"/f/NORTH/{page}"
    past, today = flat(client.get(address, {"as_of": EVE})), flat(client.get(address))
    assert then in past
    assert f'This page shows the past: <span class="nowrap">{EVE}' in past
    assert now in today
    assert "shows the past" not in today


@pytest.mark.parametrize("wrong", ["yesterday", "0001-01-01"])
def test_a_day_that_cannot_be_shown_gives_today_and_says_so(client_as, wrong):
    assert "so this page shows today" in client_as("viewer").get("/f/NORTH/", {"as_of": wrong}).text


def test_a_raised_coverage_gives_no_examined_time_for_earlier_tests(facility, go_to, actor):
    """One failure in 0.7 × 1,200 h gives λ = 2/500,840 h, and the PFD is λ × 4,380 h."""
    save(TAGS, build(facility), tag="XV-1", test_coverage=0.7)
    day = TODAY - timedelta(50)
    save(TESTS, facility, reference="T", tag="XV-1", date=day, result="pass")
    save(FAILURES, facility, reference="F", tag="XV-1", date=day, failure_mode="FTC", repaired=day)
    rows = {"tags": [{"tag": "XV-1", "test_coverage": 1}]}
    revision = raised(facility, actor("engineer"), {}, rows=rows)
    (foreseen,) = revision.latest_effect.sifs
    approve(revision=revision, actor=actor("approver"))
    status = status_json(facility)
    assert status["populations"][0]["examined_hours"] == pytest.approx(840)
    pfd = pytest.approx(2 / 500_840 * 4380, rel=1e-6)
    assert (foreseen.after, status["sifs"][0]["current"]["pfd_avg"]) == (pfd, pfd)


def test_a_past_page_follows_a_correction_at_once(revised, client_as):
    client = client_as("viewer")
    client.get("/f/NORTH/", {"as_of": EVE})
    save(TAGS, revised, tag="XV-1", test_months=6)
    assert "4.38e-3 of" in flat(client.get("/f/NORTH/", {"as_of": EVE}))


def test_a_new_tag_and_demand_mode_leave_an_earlier_demand_rate_alone(facility, go_to, actor):
    save(TAGS, build(facility), tag="XV-1", installed=TODAY - timedelta(1460))
    for n in range(3):
        day = EVE - timedelta(100 * n)
        save(DEMANDS, facility, reference=f"D{n}", sif="A", date=day, kind="demand", result="pass")
    rows = {"sifs": [REDUNDANT["sifs"][0] | {"demand_mode": "high"}]}
    revision = raised(facility, actor("engineer"), {}, rows=rows, justification="J")
    approve(revision=revision, actor=actor("approver"), note="J")
    (rate,) = demand_rates(facility, EVE)
    assert (rate.per_year, rate.demand_mode) == (pytest.approx(3 / 4, rel=1e-2), "low")


@pytest.mark.parametrize("day", ["1950-01-01", "2199-12-31"])
def test_the_pages_open_on_the_first_and_the_last_day_that_they_take(revised, client_as, day):
    client = client_as("viewer")
    for page in ("", "sifs/A/", "populations/Shutdown valve/"):
        assert day in client.get(f"/f/NORTH/{page}", {"as_of": day}).text


def test_last_years_draft_report_is_unchanged_by_a_revision(facility, go_to, actor, client_as):
    build(facility)
    go_to(date(2026, 3, 1))
    approve(
        revision=raised(facility, actor("engineer"), {}, rows=REDUNDANT), actor=actor("approver")
    )
    period = {"start": "2025-01-01", "end": "2025-12-31", "action": "draft"}
    page = client_as("viewer").post("/f/NORTH/new/report/", period, follow=True).text
    assert "8.76e-3" in page
    assert f"{PAIR:.2e}".replace("e-0", "e-") not in page


class RandomPlant:
    """Six valves of two makes, a solenoid and three SIFs, with invented tests and failures."""

    def __init__(self, facility, seed):
        self.facility, self.random, self.count = facility, random.Random(seed), 0
        start = TODAY - timedelta(1500)
        self.types, self.tags = ["Shutdown valve", "Make B"], [f"XV-{n}" for n in range(6)]
        group = TYPES.get(facility, "Shutdown valve").group.name
        save(TYPES, facility, type="Make B", group=group, lambda_du=1e-6, beta=0.1)
        rows = [
            {"tag": tag, "type": self.types[n % 2], "installed": start, "test_months": 12}
            for n, tag in enumerate(self.tags)
        ]
        rows.append({"tag": "XY", "type": "Solenoid valve", "installed": start, "parent": "XV-0"})
        TAGS.save(facility=facility, actor=COMMAND_LINE, rows=rows)
        self.sifs = ["S0", "S1", "S2"]
        for sif in self.sifs:
            save(SIFS, facility, sif=sif, name=sif, sil_target=2, groups=self.groups())
        tests = [
            {"reference": f"{tag}/{n}", "tag": tag, "date": day, "result": "pass"}
            for tag in self.tags[:4]
            for n, day in enumerate(start + timedelta(350 * year) for year in range(1, 5))
        ]
        TESTS.save(facility=facility, actor=COMMAND_LINE, rows=tests)
        for n, tag in enumerate(self.random.sample(self.tags, 3)):
            day = start + timedelta(self.random.randrange(1400))
            save(FAILURES, facility, reference=f"F{n}", tag=tag, date=day, failure_mode="FTC")

    def groups(self):
        size = self.random.randint(1, 3)
        voting = f"{self.random.randint(1, size)}oo{size}"
        return voted(voting, *self.random.sample(self.tags, size)) + voted("1oo1", "XY")

    def rows(self, day):
        """One random change of each sort that a revision can carry."""
        pick, self.count = self.random.choice, self.count + 1
        sif, tag, share = pick(self.sifs), pick(self.tags), self.random.uniform(0.7, 0.99)
        new_tag = {"tag": f"NEW-{self.count}", "type": self.types[0], "test_months": 6}
        new_sif = {"sif": f"NEW-{self.count}", "name": "New", "sil_target": 1}
        return [
            {"sifs": [{"sif": sif, "groups": self.groups()}]},
            {"sifs": [{"sif": sif, "sil_target": 1, "pfd_target": share / 10, "method": "exact"}]},
            {"sifs": [{"sif": sif, "retired": day - timedelta(700)}]},
            {"types": [{"type": pick(self.types), "lambda_du": share * 5e-6, "beta": share / 9}]},
            {"tags": [{"tag": tag, "test_coverage": share, "test_months": pick([6, 9, 24])}]},
            {"tags": [{"tag": tag, "installed": TODAY - timedelta(2000 + self.count)}]},
            {"tags": [{"tag": "XY", "parent": tag, "partial_test_months": share * 3}]},
            {"facility": [{"mission_years": share * 30, "records_from": day - timedelta(900)}]},
            {
                "tags": [new_tag | {"installed": day - timedelta(400)}],
                "sifs": [new_sif | {"groups": voted("1oo2", tag, new_tag["tag"])}],
            },
        ]

    def rename(self):
        resource, names = self.random.choice(
            [(TYPES, self.types), (TAGS, self.tags), (SIFS, self.sifs)]
        )
        place = self.random.randrange(len(names))
        old, names[place] = names[place], f"{names[place]}'"
        given = {"key": old, "name": names[place], "keep_old_name": False}
        rename(resource=resource, facility=self.facility, actor=COMMAND_LINE, **given)

    def replace(self, day):
        row = {"tag": self.random.choice(self.tags), "type": self.random.choice(self.types)}
        save(REPLACEMENTS, self.facility, reference=f"R{day}", date=day, **row)

    def figures(self, day):
        """By the names that things first had."""
        status = status_json(self.facility, day)
        sifs = {
            sif["sif"].rstrip("'"): [
                *(sif[key] for key in ("state", "limit", "sil_achieved", "evidence", "pfd_today")),
                *(sif[view]["pfd_avg"] for view in ("design", "current", "proposed")),
            ]
            for sif in status["sifs"]
        }
        keys = ("tags_installed", "service_hours", "examined_hours", "du_failures", "lambda_in_use")
        rates = {p["type"].rstrip("'"): [p[key] for key in keys] for p in status["populations"]}
        return sifs | rates


def test_dated_changes_replacements_and_renames_move_no_earlier_days_figures(
    facility, go_to, actor, api_as
):
    plant, day, seen = RandomPlant(facility, seed=1), TODAY, {}
    engineer, approver = actor("engineer"), actor("approver")
    for sort in plant.random.sample(range(9), 9):
        # A month's last day, so that the trend has a point for it too.
        seen[day] = plant.figures(day)
        go_to(day := day + timedelta(1))
        later = day + timedelta(plant.random.choice([0, 9]))
        rows = plant.rows(day)[sort]
        raised(facility, engineer, {}, rows=rows, effective=later, justification="J")
        plant.rename()
        revision = checked_again(Revision.objects.first())
        approve(revision=revision, actor=approver, note="J", seen=revision.latest_effect.id)
        if plant.random.random() < 0.5:
            plant.replace(day)
        plant.rename()
        go_to(day := (day + timedelta(40)).replace(day=1) - timedelta(1))
    assert len({str(figures) for figures in seen.values()}) == len(seen)
    for earlier, figures in seen.items():
        same = {name: pytest.approx(values) for name, values in figures.items()}
        assert plant.figures(earlier) == same, earlier
    trends, api = 0, api_as("viewer")
    for number in {sif["sif"] for sif in status_json(facility)["sifs"]}:
        for point in api.get(f"{API}/status/sifs/{number}/").json()["trend"]:
            if figures := seen.get(date.fromisoformat(point["date"])):
                assert point["value"] == pytest.approx(figures[number.rstrip("'")][6]), point
                trends += 1
    assert trends >= 2 * len(seen)
