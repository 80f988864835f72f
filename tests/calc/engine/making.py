"""Small studies by hand, and random ones for property tests."""

import json
from pathlib import Path

from hypothesis import settings
from hypothesis import strategies as st

from calc import Element, Study, Vote

YEAR = 8760
REFERENCE = json.loads(
    (Path(__file__).parents[2] / "data" / "reference_pfd.json").read_text(encoding="utf-8")
)


def seeded(examples):
    return settings(max_examples=examples, derandomize=True, deadline=None, database=None)


def single(element, **options):
    return Study({"A": element}, {"final": "A"}, **options)


def voted(needs, elements, beta=0.0, beta_d=0.0, c_factor=None, **options):
    named = dict(zip("ABCDEFGHIJKLMNOPQRSTUVWXYZ", elements, strict=False))
    return Study(named, {"final": Vote(tuple(named), needs, beta, beta_d, c_factor)}, **options)


rates = st.integers(0, 300).map(lambda tenths: tenths * 1e-7)
intervals = st.sampled_from([2190, 4380, 6570, 8760])
betas = st.sampled_from([0.0, 0.02, 0.1, 0.5])


@st.composite
def elements(draw, imperfect=False):
    """Partial intervals that divide the full one and that do not, staggering and repair."""
    options = {}
    if draw(st.booleans()):
        options["partial_test_hours"] = draw(st.sampled_from([1095, 1500, 2190]))
        options["partial_test_coverage"] = draw(st.sampled_from([0.3, 0.65]))
    if draw(st.booleans()):
        options["first_test_hours"] = draw(st.sampled_from([500, 2000]))
    if draw(st.booleans()):
        options |= {"lambda_dd": draw(rates), "mttr_hours": 24, "mrt_hours": 12}
    if imperfect:
        options["test_coverage"] = draw(st.sampled_from([0.7, 0.9, 1.0]))
    return Element(draw(rates), draw(intervals), **options)


def votes(members, beta):
    return st.lists(members, min_size=1, max_size=3).flatmap(
        lambda of: st.builds(Vote, st.just(of), st.integers(1, len(of)), beta, beta)
    )


@st.composite
def studies(draw, common_cause=False):
    """Nested votes over up to five elements, which may be shared."""
    mission = draw(st.sampled_from([None, 5000, 20000]))
    names = "ABCDE"[: draw(st.integers(2, 5))]
    beta = betas if common_cause else st.just(0.0)
    leaf = st.sampled_from(names)
    node = votes(leaf | votes(leaf | votes(leaf, beta), beta), beta)
    subsystems = dict(
        zip(("first", "second"), draw(st.lists(node, min_size=1, max_size=2)), strict=False)
    )
    return Study({n: draw(elements(mission is not None)) for n in names}, subsystems, mission)


@st.composite
def plain_studies(draw, scale=1.0, alike=False):
    """Voted groups in series, each tested at one interval, with β and channels of two."""
    members, subsystems = {}, {}
    for group in range(draw(st.integers(1, 3))):
        count, hours = draw(st.integers(1, 4)), draw(intervals)
        channels = [[f"{group}.{c}.{p}" for p in range(1 + group % 2)] for c in range(count)]
        for names in zip(*channels, strict=True):
            common = draw(rates)
            members |= {
                n: Element(scale * (common if alike else draw(rates)), hours) for n in names
            }
        of = tuple(Vote(tuple(names)) for names in channels)
        subsystems[f"group {group}"] = Vote(of, draw(st.integers(1, count)), draw(betas))
    return Study(members, subsystems)
