"""One valve with λ = 2e-6 has a PFD of λ·τ/2: 8.76e-3 at 12 months, against SIL 2's 1e-2."""

from dataclasses import replace

import pytest

from calc.followup import Interval
from calc.followup.comparison import Side, compare


@pytest.fixture
def valves(site):
    site.population("V", 2e-6, hardware_type="A")
    return site


@pytest.mark.parametrize(
    ("before", "after", "verdict"),
    [
        (12, 6, "meets"),
        (12, 18, "breaks"),
        (18, 24, "worsens"),
        (24, 18, "misses"),
        (18, 18, "misses"),
        (18, 12, "regains"),
    ],
)
def test_another_interval_is_judged_against_the_limit(valves, before, after, verdict):
    valves.sif("A", "V1")
    side = Side.of(valves.plant)
    (effect,) = compare(*(side.tested({"V1": Interval(months)}) for months in (before, after)))
    assert effect.verdict == verdict
    assert effect.after.value == pytest.approx(2e-6 * after * 730 / 2)


def test_the_sides_may_differ_in_targets_tags_and_which_sifs_exist(valves):
    valves.change("V2", design=Interval(24))
    easier, retired = valves.sif("easier", "V2"), valves.sif("retired", "V1")
    valves.sif("stripped", "V3")
    before = Side.of(replace(valves.plant, tags=dict(valves.tags), sifs=list(valves.sifs)))
    valves.sifs.remove(retired)
    valves.sifs[0] = replace(easier, sil_target=1)
    valves.change("V3", removed=valves.as_of)
    valves.sif("new and good", "V1")
    valves.sif("new and bad", "V2")
    valves.sif("empty")
    effects = compare(before, Side.of(valves.plant), statuses=True)
    assert {effect.sif.number: effect.verdict for effect in effects} == {
        "easier": "relaxed",
        "retired": "retired",
        "stripped": "weakens",
        "new and good": "meets",
        "new and bad": "breaks",
        "empty": "unknown",
    }


def test_a_sif_uses_a_main_tag_through_its_auxiliary(valves):
    valves.change("V2", design=None, parent="V1")
    for number, tag in (("C", "V2"), ("B", "V3"), ("A", "V1")):
        valves.sif(number, tag)
    assert Side.of(valves.plant).using(["V1"]) == ["C", "A"]
