"""Small invented plants whose records contradict their paperwork.

Most have 50 valves with λ0 = 2e-6, tested yearly for eight years, and a SIF of one valve that needs
SIL 2. The expected figures were worked out by a separate program. By hand, the feed that stopped
has T = 50 × 3 × 8,760 h and x = 6, so λ = 7/1,814,000 h. Its gaps are 1 and 1 year and the wait is
5, so τ = 27/7 years and the PFD is 6.52e-2.
"""

from dataclasses import dataclass, field
from datetime import timedelta

import pytest

from sisapp.accounts.audit import COMMAND_LINE
from sisapp.followup.status.services import status_json
from sisapp.register.resources import RESOURCES
from sisapp.register.services.facilities import update_facility
from tests.followup.helpers import TODAY


def ago(years, days=0):
    return TODAY - timedelta(365 * years - days)


def valve(number):
    return f"XV-{number:03}"


def vote(needs, *valves, sil=2, **target):
    channels = [[valve(number)] for number in valves]
    group = {"subsystem": "final", "voting": f"{needs}oo{len(valves)}", "channels": channels}
    return {"sil_target": sil, "groups": [group], **target}


def one_each(*years_ago, first=11):
    """A failure of one valve after another, found by the tests of those years."""
    return list(enumerate(years_ago, first))


TWO, SEVEN = one_each(6, 2), one_each(7, 6, 5, 4, 3, 2, 1)
BYPASS = {"tag": valve(1), "date": ago(1), "expires": ago(1, 7), "reason": "Sticks"}


@dataclass
class Story:
    population: tuple  # examined hours, DU failures, rate in use
    verdicts: list  # for each SIF: state, evidence, current PFD, doubts
    lengthens: bool | None = None  # whether XV-001 may be proposed a longer interval
    failed: list = field(default_factory=list)
    valves: int = 50
    installed: object = field(default_factory=lambda: ago(8))
    tested: object = range(8)  # years ago
    sifs: list = field(default_factory=lambda: [vote(1, 1)])
    type: dict = field(default_factory=dict)
    tag: dict = field(default_factory=dict)
    months: tuple = ()
    report: dict = field(default_factory=dict)
    repair_days: int = 0
    more: dict = field(default_factory=dict)
    settings: dict = field(default_factory=dict)

    def rows(self):
        numbers = range(1, self.valves + 1)
        design = {"type": "Valve", "group": "Shutdown valves", "lambda_du": 2e-6, "beta": 0.05}
        yield "types", [design | self.type]
        months = dict(enumerate(self.months, 1))
        tag = {"type": "Valve", "installed": self.installed, **self.tag}
        yield "tags", [tag | {"tag": valve(n), "test_months": months.get(n, 12)} for n in numbers]
        yield "sifs", [{"sif": f"SIF-{n}", "name": "Trip", **s} for n, s in enumerate(self.sifs, 1)]
        report = {"failure_mode": "FTC", "detection": "Functional test"}
        records = {
            "failures": [
                {"tag": valve(n), "date": ago(years), "repaired": ago(years, self.repair_days)}
                | report
                | self.report
                for n, years in self.failed
            ],
            "tests": [
                {"tag": valve(n), "date": ago(years)}
                | {"result": "fail" if (n, years) in self.failed else "pass"}
                for n in numbers
                for years in self.tested
            ],
        }
        for name in records | self.more:
            rows = [*records.get(name, []), *self.more.get(name, [])]
            yield name, [{"reference": f"{name}-{n}", **row} for n, row in enumerate(rows)]


def judged(state, pfd, evidence="recorded", **doubts):
    return [(state, evidence, pfd, doubts)]


HEALTHY, AT_DESIGN = (3504000, 2, 7.492507e-07), (3504000, 7, 1.998002e-06)
STORIES = {
    "healthy": Story(HEALTHY, judged("met", 3.281718e-3), True, TWO),
    "a bad tag": Story(
        (14016000, 8, 6.200055e-07),
        judged("unverified", 2.715624e-3, bad_tag=3.841566e-2) + judged("met", 2.715624e-3),
        False,
        [(1, 6), (1, 4), (1, 2), (1, 1), (2, 5), (2, 1), (3, 3), (4, 2)],
        valves=200,
        sifs=[vote(1, 1), vote(1, 9)],
    ),
    "bypassed": Story(
        HEALTHY,
        judged("impaired", 3.281718e-3) + judged("met", 1.784455e-4),
        False,
        TWO,
        sifs=[vote(1, 1), vote(1, 1, 2)],
        more={"bypasses": [BYPASS | {"compensating_measure": "Hourly rounds"}]},
    ),
    "a certificate's rate": Story(
        (140160, 1, 8.989966e-07),
        judged("missed", 3.937605e-3),
        failed=[(2, 3)],
        valves=2,
        type={"lambda_du": 2.5e-8},
        sifs=[vote(1, 1, pfd_target=0.002)],
    ),
    "common cause": Story(
        (3504000, 6, 1.748252e-06),
        judged("unverified", 4.61047e-4, common_cause=3.188975e-3),
        failed=one_each(5, 5, 3, 3, 1, 1, first=1),
        report={"common_cause": True},
        sifs=[vote(1, 1, 2, sil=3)],
    ),
    "a failed demand": Story(
        HEALTHY,
        judged("unverified", 3.281718e-3, failed_demand=None),
        False,
        TWO,
        more={"demands": [{"sif": "SIF-1", "date": ago(1, 40), "result": "fail"}]},
    ),
    "a demand that was answered too slowly": Story(
        HEALTHY,
        judged("unverified", 3.281718e-3, failed_demand=None) + judged("met", 3.281718e-3),
        False,
        TWO,
        sifs=[vote(1, n) | {"max_response_seconds": 30} for n in (1, 2)],
        more={
            "demands": [
                {"sif": f"SIF-{n}", "date": ago(1, 40), "result": "pass", "response_seconds": took}
                for n, took in ((1, 31), (2, 30))
            ]
        },
    ),
    "the feed stopped": Story(
        (1314000, 6, 3.858875e-06),
        judged("missed", 6.519294e-2),
        False,
        one_each(7, 7, 6, 6, 5, 5),
        tested=(7, 6, 5),
    ),
    "a firm prior": Story(
        (3504000, 21, 5.494505e-06),
        judged("missed", 2.406593e-2),
        failed=one_each(*((5 - n) % 8 for n in range(21)), first=10),
        type={"lambda_ce": 2.2e-6},
    ),
    "frequent demands": Story(
        AT_DESIGN,
        judged("unverified", 8.751249e-3, demand_rate=1.998002e-06),
        failed=SEVEN,
        more={"demands": [{"sif": "SIF-1", "date": ago(8, 3 + 30 * n)} for n in range(96)]},
    ),
    "imperfect tests": Story(
        (2452800, 5, 2.03197e-06),
        judged("missed", 5.963018e-2),
        failed=SEVEN[:5],
        tag={"test_coverage": 0.7},
        sifs=[vote(1, 1, sil=1, pfd_target=0.05)],
    ),
    "a leak test only": Story(
        (1769520, 2, 1.321865e-06),
        judged("missed", 1.571509e-2),
        False,
        TWO,
        tested=(7, 6, 5, 4),
        more={
            "tests": [
                {"tag": valve(n), "date": TODAY, "result": "pass", "leak_test": True}
                for n in range(1, 51)
            ]
        },
    ),
    "never tested": Story(
        (0, 0, 2e-6),
        judged("missed", 7.008e-2),
        False,
        tested=(),
        settings={"all_tests_recorded": True},
    ),
    "tests assumed": Story(HEALTHY, judged("met", 3.281718e-3, "assumed"), True, TWO, tested=()),
    "tests confirmed": Story(
        (3066000, 2, 8.412787e-07),
        judged("met", 3.684801e-3, "confirmed"),
        True,
        TWO,
        tested=(),
        settings={"records_to": ago(1)},
    ),
    "an old installation date": Story(
        (1314000, 6, 3.858875e-06),
        judged("missed", 1.690187e-2),
        failed=one_each(2, 2, 1, 1, 0, 0),
        installed=ago(25),
        tested=range(4),
        settings={"records_from": ago(3)},
    ),
    "partial tests not done": Story(
        AT_DESIGN,
        judged("missed", 1.75025e-2),
        failed=SEVEN,
        tag={"partial_test_months": 1},
        sifs=[vote(2, 1, 2)],
        settings={"all_tests_recorded": True},
    ),
    "a rising rate": Story(
        (14016000, 16, 1.171122e-06),
        judged("unverified", 5.129512e-3, rising_rate=3.306394e-2),
        False,
        one_each(*[1, 0] * 8, first=10),
        valves=100,
        installed=ago(16),
        tested=range(16),
    ),
    "slow repairs": Story(
        AT_DESIGN,
        judged("unverified", 8.751249e-3, repair_time=1.738262e-2),
        failed=SEVEN,
        repair_days=180,
    ),
    "tested late": Story(
        AT_DESIGN,
        judged("missed", 1.75025e-2),
        False,
        one_each(6, 6, 4, 4, 2, 2, 0),
        tested=(6, 4, 2, 0),
    ),
    "unclassed reports": Story(
        (3504000, 0, 2.497502e-07),
        judged("unverified", 1.093906e-3, unclassed_reports=1.422078e-2),
        False,
        more={
            "failures": [
                {"tag": valve(11 + n), "date": ago((2 - n) % 7 + 1, 20)} for n in range(12)
            ]
        },
    ),
    "unequal intervals": Story(
        (0, 0, 1e-6),
        judged("unverified", 8.262432e-4, unequal_intervals=1.162043e-3),
        valves=3,
        installed=ago(0, -18),
        tested=(),
        months=(1, 24, 24),
        type={"lambda_du": 1e-6, "beta": 0.06},
        sifs=[vote(2, 1, 2, 3, sil=3)],
    ),
    "unrepaired": Story(
        (3504000, 1, 4.995005e-07),
        judged("impaired", 2.187812e-3),
        False,
        [(1, 0)],
        report={"repaired": None, "awaiting_repair": True},
    ),
    "a vague prior": Story(
        (560640, 0, 9.42827e-07),
        judged("missed", 2.477749e-2),
        valves=8,
        type={"lambda_ce": 2e-5},
        sifs=[vote(6, 1, 2, 3, 4, 5, 6)],
    ),
    "young": Story(
        (0, 0, 2e-6), judged("met", 8.76e-3), False, valves=200, installed=ago(0, -330), tested=()
    ),
}


def build(facility, story):
    update_facility(facility=facility, actor=COMMAND_LINE, values=story.settings)
    for name, rows in story.rows():
        RESOURCES[name].save(facility=facility, actor=COMMAND_LINE, rows=rows)


@pytest.mark.parametrize("name", STORIES)
def test_a_plant_is_judged_as_it_is_operated(name, facility, go_to):
    build(facility, story := STORIES[name])
    status = status_json(facility)
    (population,) = status["populations"]
    figures = [population[key] for key in ("examined_hours", "du_failures", "lambda_in_use")]
    assert figures == pytest.approx(story.population, rel=1e-5, abs=0)
    for sif, (state, evidence, pfd, doubts) in zip(status["sifs"], story.verdicts, strict=True):
        assert (sif["state"], sif["evidence"]) == (state, evidence)
        assert sif["current"]["pfd_avg"] == pytest.approx(pfd, rel=1e-5)
        given = {doubt["code"]: doubt["value"] for doubt in sif["doubts"]}
        assert given == {code: at and pytest.approx(at, 1e-5) for code, at in doubts.items()}
    (proposal,) = [each for each in population["intervals"] if valve(1) in each["tags"]]
    if story.lengthens is not None:
        assert (proposal["proposed_months"] > 12) == story.lengthens
        assert story.lengthens or not proposal["partial_option"]
