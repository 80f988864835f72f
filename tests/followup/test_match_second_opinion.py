"""Invented plants go in as files, and their status must be that of `second_opinion`."""

import csv
import json
import random
from datetime import date, timedelta

import pytest

from sisapp.followup.revisions.services import approve
from sisapp.register.services.facilities import update_facility
from tests.followup import second_opinion as opinion
from tests.followup.helpers import TODAY, command, raised

START = date(2016, 1, 1)
TYPES = {
    "PT": ("Process transmitters", "ERO"),
    "XV": ("Shutdown valves", "FTC"),
    "SV": ("Solenoids and pilots", "FTF"),
}
COUNT = 14


def some_day(draw, first, last):
    """Often one of the ends."""
    days = (last - first).days
    return first + timedelta(draw.choice([0, days, *draw.choices(range(days + 1), k=10)]))


def a_tag(draw, kind, number):
    installed = draw.choice([START, START, some_day(draw, START, TODAY - timedelta(90))])
    removed = kind != "XV" and draw.random() < 0.15
    stroked = kind == "XV" and draw.random() < 0.3
    months = None if kind == "SV" else draw.choice([3, 6, 12, 24])
    return {
        "tag": f"{kind}-{number}",
        "type": kind,
        "installed": installed,
        "removed": some_day(draw, installed + timedelta(30), TODAY) if removed else None,
        "test_months": months,
        "design_test_months": months and draw.choice([months, 12]),
        "partial_test_months": 2 if stroked else None,
        "partial_test_coverage": 0.6 if stroked else None,
        "test_coverage": draw.choice([1, 1, 0.9]),
        "parent": f"XV-{number}" if kind == "SV" else None,
    }


def add_records(draw, plant, tag):
    last = tag["removed"] - timedelta(1) if tag["removed"] else TODAY

    def add(kind, counts, more):
        for _ in range(draw.choice(counts)):
            day = some_day(draw, tag["installed"], last)
            own = {"reference": f"R{len(plant[kind])}", "tag": tag["tag"], "date": day}
            plant[kind].append(own | more(day))

    def failure(day):
        return {
            "failure_mode": draw.choice([TYPES[tag["type"]][1]] * 3 + ["SPO"]),
            "detection": draw.choice(["", "Functional test", "Continuous condition monitoring"]),
            "classification": draw.choice(["", "", "", "SU", "DU"]),
        }

    add("outages", [0, 0, 0, 3], lambda day: {"ended": some_day(draw, day, last)})
    add("failures", [0, 0, 0, 0, 1, 2], failure)
    add("tests", [0] if tag["parent"] else [0, 3], lambda day: {"result": "pass"})


def a_plant(draw):
    """Its rows by kind, and each SIF's method and groups."""
    plant = {kind: [] for kind in ("types", "tags", "sifs", "outages", "failures", "tests")}
    for kind, (group, _) in TYPES.items():
        rate = draw.choice([2e-7, 1e-6, 3e-6])
        cautious = draw.choice([None, 1.3 * rate, 3 * rate])
        row = {"type": kind, "group": group, "lambda_du": rate, "lambda_ce": cautious}
        plant["types"].append(row | {"beta": 0.08})
        plant["tags"] += [a_tag(draw, kind, number) for number in range(COUNT)]
    for tag in plant["tags"]:
        add_records(draw, plant, tag)
    sifs = {}
    for sif, method in enumerate(["pds", "pds", "pds", "iec61508", "iec61508"]):
        sifs[f"S{sif}"] = method, (groups := [])
        for subsystem, kinds in (("sensor", ["PT"]), ("final", ["XV", "SV"])):
            numbers = draw.sample(range(COUNT), draw.randint(1, 4))
            channels = [[f"{kind}-{n}" for kind in kinds[: draw.randint(1, 2)]] for n in numbers]
            groups.append((needs := draw.randint(1, len(channels)), channels))
            row = {"sif": f"S{sif}", "name": "Invented", "sil_target": 2, "method": method}
            row |= {"subsystem": subsystem, "group": subsystem}
            plant["sifs"] += [
                row | {"voting": f"{needs}oo{len(channels)}", "channel": place, "tag": tag}
                for place, channel in enumerate(channels, 1)
                for tag in channel
            ]
    return plant, sifs


def intervals_of(plant, revised):
    """Gives a tag's interval in force on a day. Revisions take effect today."""
    registered = {tag["tag"]: tag["test_months"] for tag in plant["tags"]}
    return lambda tag, day: (registered | (revised if day == TODAY else {}))[
        tag["parent"] or tag["tag"]
    ]


def close_periods(draw, plant, kind):
    closings, hours_before = [], 0
    for day in sorted(some_day(draw, START, TODAY) for _ in range(3)):
        hours, *_ = opinion.experience(plant, kind, day, intervals_of(plant, {}))
        if kind["lambda_du"] * (hours - hours_before) > 1:
            command("close_period", "--type", kind["type"], "--date", day)
            closings.append(day)
            hours_before = hours
    return closings


def compare(plant, sifs, closings, revised, day):
    status = json.loads(command("status", "--as-of", day, "--json"))
    types = {kind["type"]: kind for kind in plant["types"]}
    tags = {tag["tag"]: tag for tag in plant["tags"]}
    mains = {name: tag for name, tag in tags.items() if not tag["parent"]}

    months_on = intervals_of(plant, revised)
    found = {
        name: opinion.population(plant, types[name], closings[name], day, months_on)
        for name in types
    }
    given = {each["type"]: each for each in status["populations"]}
    for name, expected in found.items():
        assert {key: given[name][key] for key in expected} == pytest.approx(expected, 1e-9, 0)

    design = {name: tag["design_test_months"] for name, tag in mains.items()}
    in_force = {name: tag["test_months"] for name, tag in mains.items()} | revised
    proposed = {
        name: opinion.proposal(types[tag["type"]], found[tag["type"]], design[name], in_force[name])
        for name, tag in mains.items()
        if tag["installed"] <= day < (tag["removed"] or date.max)
    }

    def kept(name, months):
        return opinion.months_kept(
            plant, tags[name], months, day, day if name in revised else date.min
        )

    operated = {name: kept(name, months) for name, months in in_force.items()}
    intervals = [each for population in given.values() for each in population["intervals"]]
    # Doubts are not worked out twice, so a hold is taken as given. A late tag must have one.
    held = {tag for each in intervals if each["held"] for tag in each["tags"]}
    for name in proposed:
        if name in held or operated[name] != in_force[name]:
            proposed[name] = min(proposed[name], in_force[name])
    assert {tag: each["proposed_months"] for each in intervals for tag in each["tags"]} == proposed

    due = {name: opinion.overdue_since(plant, mains[name], in_force[name], day) for name in mains}
    overdue = {test["tag"]: test["due"] for test in status["overdue_tests"]}
    assert {name: overdue.get(name) for name in mains} == due

    def element(name, view):
        tag = tags[name]
        months = {"design": design, "current": operated, "proposed": in_force | proposed}[view]
        main, partial = tag["parent"] or name, tag["partial_test_months"]
        if view == "current" and partial and plant["settings"].get("all_tests_recorded"):
            tag = tag | {"partial_test_months": kept(name, partial)}
        rate = found[tag["type"]]["lambda_in_use"]
        rate = types[tag["type"]]["lambda_du"] if view == "design" else rate
        return rate, opinion.effective_hours(tag, months[main])

    assert len(status["sifs"]) == len(sifs)
    for sif in status["sifs"]:
        method, groups = sifs[sif["sif"]]
        for view in ("design", "current", "proposed"):
            pfd = sum(
                opinion.group_pfd(
                    method, m, 0.08, [[element(n, view) for n in c] for c in channels]
                )
                for m, channels in groups
            )
            assert sif[view]["pfd_avg"] == pytest.approx(min(pfd, 1), rel=1e-9)
            assert sif[view]["met"] == (pfd < 0.01)


SETTINGS = [
    {},
    {"all_tests_recorded": True},
    {"records_from": date(2019, 3, 1)},
    {"records_to": date(2023, 7, 1)},
]


@pytest.mark.parametrize("seed", range(len(SETTINGS)))
def test_a_random_plant_has_the_status_worked_out_apart(seed, facility, actor, go_to, tmp_path):
    draw = random.Random(seed)
    plant, sifs = a_plant(draw)
    for kind, rows in plant.items():
        with (path := tmp_path / f"{kind}.csv").open("w", newline="") as file:
            csv.writer(file).writerows([rows[0], *(row.values() for row in rows)])
        command("import", kind, path)
    plant["settings"] = SETTINGS[seed]
    update_facility(facility=facility, actor=actor("approver"), values=SETTINGS[seed])
    closings = {kind["type"]: close_periods(draw, plant, kind) for kind in plant["types"]}
    revised = {f"XV-{number}": draw.choice([4, 9]) for number in range(4)}
    facility.refresh_from_db()
    revision = raised(facility, actor("engineer"), revised, justification="Invented")
    approve(revision=revision, actor=actor("approver"), note="Accepted")

    days = {START - timedelta(1), START, TODAY - timedelta(1), TODAY, *closings["XV"]}
    days |= {draw.choice(plant[kind])["date"] for kind in ("failures", "outages")}
    for day in sorted(days):
        compare(plant, sifs, closings, revised if day == TODAY else {}, day)
