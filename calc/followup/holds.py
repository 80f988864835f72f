"""Why a tag's test interval must not be made longer now, whatever its population's rate allows."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from itertools import pairwise

from .calculator import View
from .doubts import Doubter
from .impairment import defeated, tags_down
from .operated import Late, has_served
from .plant import Plant, Tag, lengthens

HOLDS = {
    "down": "it is bypassed or awaits repair",
    "late": "it is tested later than planned",
    "weak_test": "its last test followed a procedure with less coverage than its figures assume",
    "bad_tag": "it fails far more often than the other tags of its type",
    "rising_rate": "the failure rate of its type is rising",
    "sif_impaired": "it serves a SIF that is impaired",
    "sif_unverified": "it serves a SIF with an open doubt",
    "untried": "it has not served one interval since it was installed or last lengthened",
}
"""Each completes "The interval of such a tag is not lengthened, because …". Most urgent first."""


def holds_of(
    plant: Plant, late: Mapping[str, Late], doubter: Doubter, views: Sequence[View]
) -> dict[str, tuple[str, ...]]:
    """The codes of HOLDS by main tag. An auxiliary is tested with its parent, so it holds that.

    `views` has the current view of each of the plant's SIFs.
    """
    codes: dict[str, set[str]] = defaultdict(set)
    for name, tag in plant.tags.items():
        if tag.installed_on(plant.as_of):
            for code in _own_holds(plant, tag, name in late, doubter):
                codes[tag.parent or name].add(code)
    for sif, view in zip(plant.sifs, views, strict=True):
        if not plant.tags.keys() >= set(sif.tags):
            continue  # The SIF shows its error.
        reasons = {
            "sif_impaired": defeated(sif, tags_down(plant, sif)),
            "sif_unverified": any(not doubt.settlement for doubt in doubter.of(sif, view)),
        }
        for code in filter(reasons.get, reasons):
            for name in sif.tags:
                codes[plant.main_tag(name).name].add(code)
    return {name: tuple(code for code in HOLDS if code in own) for name, own in codes.items()}


def _own_holds(plant: Plant, tag: Tag, late: bool, doubter: Doubter) -> Iterator[str]:
    if tag.impaired:
        yield "down"
    if late:
        yield "late"
    if tag.weak_full_tests or tag.weak_partial_tests:
        assumed_partial = tag.interval.coverage if tag.interval else 0
        if tag.full_reached < tag.test_coverage or tag.partial_reached < assumed_partial:
            yield "weak_test"
    if tag.name in doubter.bad_tags:
        yield "bad_tag"
    if doubter.readings[tag.type].rising:
        yield "rising_rate"
    interval = plant.main_tag(tag.name).interval
    since = max(tag.new_since, _last_lengthened(tag)) if tag.superseded else tag.new_since
    if interval and not has_served(plant, tag, since, interval.test_months):
        yield "untried"


def _last_lengthened(tag: Tag) -> date:
    if not (tag.superseded and tag.interval):
        return date.min
    steps = pairwise([*tag.superseded, (date.max, tag.interval)])
    return max((day for (day, old), (_, new) in steps if lengthens(old, new)), default=date.min)
