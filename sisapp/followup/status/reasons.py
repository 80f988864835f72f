"""Why a SIF has its state and what would change it, in the same words for every reader."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from calc.engine.inputs import listed
from calc.engine.sil import sil_limit
from calc.followup import Functions, Plant, Sif, SifStatus
from calc.followup.groups import tags_in
from calc.followup.impairment import defeated_too_long
from calc.followup.operated import Late
from sisapp.core import formats
from sisapp.followup.status.states import CHECKS

NAMED = 3  # How many tags a sentence names before it counts the rest.
_SUBSYSTEMS_TAKE = {
    "sensor": "its sensors take",
    "logic": "its logic takes",
    "final": "its final elements take",
}


class DoubtWords(NamedTuple):
    title: str
    reason: str
    """Completes "It is in doubt because …". It may name the doubt's {tags}."""
    reading: str
    """How the doubt's figure is reached."""
    remedy: str


DOUBT_WORDS = {
    "unclassed_reports": DoubtWords(
        "Failure reports without a class",
        "failure reports without a class may be dangerous undetected (DU)",
        "The failure reports that have no mode and no class are counted as DU.",
        "review those failure reports",
    ),
    "rising_rate": DoubtWords(
        "Rising failure rate",
        "its equipment has failed far more often in the last two years than before",
        "The failure rate comes from the last two years alone.",
        "find out whether the equipment is wearing out",
    ),
    "bad_tag": DoubtWords(
        "A tag that keeps failing",
        "a tag ({tags}) fails far more often than the others of its type",
        "The tag's failure rate is taken from its own failures alone.",
        "find the cause or replace the unit",
    ),
    "common_cause": DoubtWords(
        "Common cause failures",
        "its equipment has had more common cause failures than its design assumes",
        "β is raised towards the share of failures that are marked as common cause.",
        "remove the common cause",
    ),
    "unequal_intervals": DoubtWords(
        "Unequal test intervals",
        "the channels of one vote are tested at different intervals",
        "A common cause failure stays hidden until as many channels are tested as the vote needs.",
        "test those channels equally often",
    ),
    "repair_time": DoubtWords(
        "Time under repair",
        "its figure leaves out time that it spends under repair",
        "Downtime is added, with the entered repair time or the recorded mean if that is longer.",
        "repair sooner",
    ),
    "demand_rate": DoubtWords(
        "Frequent demands",
        "it is demanded more than once a year, and its PFH does not meet its SIL",
        "It is judged by its PFH, per hour, as a SIF in high demand is.",
        "remove the cause of the demands",
    ),
    "failed_demand": DoubtWords(
        "Failed on demand",
        "it has failed on a real demand",
        "A demand that failed, or was answered too slowly, is a doubt whatever the figures say.",
        "find and remove the cause",
    ),
    "test_coverage": DoubtWords(
        "Tests reveal less than assumed",
        "its last tests followed procedures that reveal less than its figures assume",
        "Each tag takes the coverage of the procedure that its last test followed.",
        "test more thoroughly or lower the tags' coverage",
    ),
    "past_useful_life": DoubtWords(
        "Past its useful life",
        "it relies on a unit ({tags}) that is past its useful life",
        "The failure rates hold only during the useful life.",
        "replace the unit",
    ),
}


class Reason(NamedTuple):
    finding: str
    """It starts with a verb whose subject is the SIF, such as "misses SIL 2 because …"."""
    remedy: str = ""

    def __str__(self) -> str:
        text = "; ".join(filter(None, self)).rstrip(".").removeprefix("is ")
        return f"{text[0].upper()}{text[1:]}."


def has_own_limit(sif: Sif) -> bool:
    """Whether its PFD or PFH target is tighter than its SIL's bound, or is its only target."""
    bound = sil_limit(sif.sil_target, sif.demand_mode) if sif.sil_target else None
    return sif.limit is not None and sif.limit != bound


def target_of(sif: Sif) -> str:
    if has_own_limit(sif):
        return (
            f"its {'PFH' if sif.high_demand else 'PFD'} target of {formats.scientific(sif.limit)}"
        )
    return f"SIL {sif.sil_target}"


def reason_of(status: SifStatus, functions: Functions) -> Reason:
    plant, target = functions.plant, target_of(status.sif)
    match status.state:
        case "error":
            return Reason(f"cannot be calculated: {status.current.error}")
        case "missed":
            return Reason(f"misses {target} {_cause(status, functions)}", _remedy(status))
        case "limited":
            checks = " and ".join(CHECKS[name].lower() for name in status.achieved.failed)
            finding = f"falls short of SIL {status.sif.sil_target or 1} in {checks}"
            return Reason(finding, "more testing does not help, so its design must change")
        case "incomplete":
            finding = f"relies on {_these(status.absent, 'which is', 'which are')} not installed"
            return Reason(finding, "correct the dates in the register, or change the SIF")
        case "impaired":
            return impairment_of(status, plant)
        case "unverified":
            first, *others = (DOUBT_WORDS[doubt.code] for doubt in status.doubts)
            why = first.reason.format(tags=listed(list(status.doubts[0].tags), NAMED))
            more = f", and for {len(others)} more reason{'s' * (len(others) > 1)}" if others else ""
            return Reason(
                f"is within its limit, but in doubt because {why}{more}",
                f"{first.remedy}, or settle the doubt with a reason",
            )
        case "no_target":
            return Reason("has no target to be judged by", "give it a SIL target")
    if status.met_on_paper:
        untested = listed(list(status.without_record), NAMED)
        return Reason(
            f"meets {target} only on paper, because tests of {untested} are due and not on record",
            "record those tests, or confirm that they are kept elsewhere",
        )
    finding = f"meets {target}, at {formats.percent(status.current.share_of_limit)} of its limit"
    if status.evidence == "confirmed":
        finding += f", with tests that an engineer has confirmed up to {plant.settings.records_to}"
    if settled := len(status.settled_doubts):
        finding += f", and an engineer has settled {'a doubt' if settled == 1 else 'doubts'} on it"
    if status.disputed:
        too_long = defeated_too_long(status.sif, status.share_defeated)
        finding += f", but is disputed because it {too_long or 'is demanded too often'}"
    return Reason(finding)


def impairment_of(status: SifStatus, plant: Plant) -> Reason:
    """For a SIF that cannot act, also where a worse state comes first."""
    bypassed = [name for name in status.down if plant.tags[name].bypassed]
    failed = [name for name in status.down if plant.tags[name].unrepaired]
    causes = {
        f"{_these(failed, 'awaits', 'await')} repair": failed,
        f"{_these(bypassed, 'is', 'are')} bypassed": bypassed,
    }
    cures = {"the repair is recorded": failed, "the bypass is ended": bypassed}
    return Reason(
        f"cannot act because {' and '.join(filter(causes.get, causes))}",
        f"it is restored when {' and '.join(filter(cures.get, cures))}",
    )


def _these(names: Sequence[str], one: str, several: str) -> str:
    comma = "," if one.startswith("which") else ""
    return f"{listed(list(names), NAMED)}{comma} {several if names[1:] else one}" if names else ""


def lateness(late: Late) -> str:
    """Such as "is tested every 23 months and not every 12"."""
    planned, operated = late.planned, late.operated
    if operated.test_months != planned.test_months:
        verb, real, meant = "is tested", operated.test_months, planned.test_months
    else:
        verb = "gets a partial test"
        real, meant = operated.partial_months or 0, planned.partial_months or 0
    rounded = round(real) if round(real) > meant and real > 5 else round(real, 1)
    return f"{verb} every {formats.months(rounded)} and not every {formats.number(meant)}"


def _cause(status: SifStatus, functions: Functions) -> str:
    if status.on_time and status.on_time.met:
        return f"because {_latest(status)}"
    design, current = status.budget["design"], status.budget["current"]
    if not status.design.met:
        largest = max(design, key=design.__getitem__)
        share = formats.percent(design[largest] / (status.sif.limit or 1))
        return f"even by design, where {_SUBSYSTEMS_TAKE[largest]} {share} of the limit"
    causes = [
        _worse_than_design(status, functions, max(current, key=lambda s: current[s] - design[s]))
    ]
    causes.append(_latest(status) if status.late else "")
    return f"because {', and '.join(filter(None, causes))}" if any(causes) else "as it is operated"


def _latest(status: SifStatus) -> str:
    worst = max(status.late, key=lambda t: t.operated.effective_months / t.planned.effective_months)
    others = len(status.late) - 1
    more = f" ({others} more of its tags {'are' if others > 1 else 'is'} late)" if others else ""
    return f"{worst.tag} {lateness(worst)}{more}"


def _worse_than_design(status: SifStatus, functions: Functions, subsystem: str) -> str:
    """The rate or interval that adds most to λ·τ, preferably in the given subsystem."""
    plant, gains = functions.plant, []
    grown = {n for g in status.sif.groups if g.subsystem == subsystem for n in tags_in(g)}
    for name in status.sif.tags:
        estimate = functions.estimates[plant.tags[name].type]
        design = functions.calculator.interval(name, functions.design)
        planned = functions.calculator.interval(name, functions.planned)
        if (more := estimate.lambda_in_use - estimate.lambda_design) > 0:
            times = estimate.lambda_in_use / (estimate.lambda_design or math.nan)
            how = f"{times:.1f} times" if times >= 1.1 else "above"
            text = f"the failure rate of {plant.tags[name].type} is {how} the design rate"
            gains.append((name in grown, more * planned.effective_months, text))
        if (longer := planned.effective_months - design.effective_months) > 0:
            text = (
                f"the planned test interval of {plant.main_tag(name).name} is longer than by design"
            )
            gains.append((name in grown, longer * estimate.lambda_in_use, text))
    return max(gains)[2] if gains else ""


def _remedy(status: SifStatus) -> str:
    if status.on_time and status.on_time.met:
        return "testing on time would restore it"
    if status.proposed.met:
        return f"the proposed test intervals would restore it{', if kept' if status.late else ''}"
    first = "besides testing on time, " if status.late else ""
    return f"{first}it needs shorter test intervals than those proposed, or another design"
