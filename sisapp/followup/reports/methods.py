"""The report's account of its own methods and assumptions, as this facility has set them."""

from collections import Counter

from calc.followup import Settings
from calc.followup.operated import CONFIRMATION_DAYS, LATE, TESTS_JUDGED
from sisapp.core import formats
from sisapp.followup.reports.document import Column, Section, Table
from sisapp.followup.reports.facts import Facts
from sisapp.followup.status.states import CHECKS
from sisapp.register.models import Facility, Method

COLUMNS = (Column("Subject", "subject"), Column("Rule"))


def _test_records(settings: Settings) -> str:
    if settings.all_tests_recorded:
        return "Every test is on record, so one that is missing was not done."
    if settings.records_to:
        return (
            "An engineer has confirmed that tags with no test on record were tested as planned up "
            f"to {settings.records_to}."
        )
    return (
        "Tags with no test on record are assumed to be tested as planned. Nobody has confirmed it."
    )


def methods(facts: Facts) -> Section:
    assessed, settings = facts.assessed, facts.assessed.plant.settings
    too_little = (
        "the design rate stays in use, as published"
        if settings.keep_design_rate
        else "the larger of the design rate and the updated rate is in use (sisapp extension)"
    )
    skipped = Counter(name for sif in assessed.sifs.values() for name in sif.achieved.not_assessed)
    gaps = "; ".join(f"{CHECKS[name].lower()} in {n:,}" for name, n in sorted(skipped.items()))
    allowed = ", ".join(map(formats.number, settings.allowed_months))
    rules = {
        "Basis": "The SINTEF approach to follow-up, as a published case study applies it. An "
        "addition is marked “sisapp extension”. The rules were not checked against the "
        "guideline or the IEC standards, and no conformity with them is claimed.",
        "Classes": "The failure mode and the way it was found suggest a class, which counts until "
        "an engineer decides. Only continuous condition monitoring counts as detection.",
        "Examined time": "T runs from a tag's installation to its last full test or DU failure, "
        "less days out of service, times the test's coverage (sisapp extension). For a tag with no "
        "test on record, see Tests under Assumptions.",
        "Failure rate": "λ0 is the design rate, and x the number of DU failures in the examined "
        "time T. The expected number of failures is λ0·T. The updated rate is (a + x)/(b + T), and "
        "λ70 is its 70 % upper bound. Of these gamma priors, the one that gives the highest rate "
        "is used (sisapp extension):\n"
        "1. a = 1 and b = 1/λ0.\n"
        "2. Where a type has a conservative rate λCE: b = λ0/(λCE − λ0)² and a = b·λ0.\n"
        "3. With clearly more failures than expected: b = min(1/λ0, max(T, 1e6 h)) and a = b·λ0.",
        "Rate in use": "The updated rate once experience is sufficient (λ0·T > 1). "
        f"Until then {too_little}.",
        "Closed periods": "The next prior has the updated rate m as its mean, with "
        "a = m²/(λ90 − m)², never below 1 (sisapp extension), and b = a/m.",
        "Intervals": "The rate method allows at most λ0·τ0/λ70, where τ0 is the design interval. "
        "The budget method keeps a voted group within a PFD budget at λ70. The third method halves "
        "τ0 where x/T is clearly over 2·λ0, and doubles τ0 where x/T is clearly under λ0/2. The "
        f"result is rounded down to one of {allowed} months, and is at most twice the interval in "
        "force.\nWithout sufficient experience no interval is lengthened. Neither is the interval "
        "of a tag that is down, new, tested late, tested with too little coverage or failing "
        "often, whose type's rate is rising, or whose SIF is impaired or in doubt (sisapp "
        "extension).",
        "As operated": f"A tag's real interval is Σt²/Σt, over the gaps t between its last "
        f"{TESTS_JUDGED} tests and the wait for an overdue test. Where that is over {LATE} times "
        "the interval in force, the current figure uses it (sisapp extension).",
        "PFD and PFH": f"{Method(settings.method).label}, unless a remark on a SIF says otherwise. "
        "What no test reveals stays hidden for a mission time of "
        f"{settings.mission_years:g} years.",
        "Status": "Met: the current figure is under the limit, and no other check fails. The limit "
        "is that of the SIL, or the SIF's own tighter target.\n"
        "Missed: the current figure is not under the limit.\n"
        "Limited: another check fails.\n"
        "Incomplete: a tag is not installed.\n"
        "Error: the SIF cannot be calculated.\n"
        "Impaired: bypassed or unrepaired tags stop the SIF from acting.\n"
        "Unverified: the SIF has an open doubt.\n"
        "On paper: met, but tests that are due are neither on record nor confirmed in the last "
        f"{CONFIRMATION_DAYS} days.\n"
        "Disputed: met, but a recommendation of this report questions that.\n"
        "The last four are sisapp extensions.",
        "Doubts": "A SIF that is within its limit is calculated again under other readings of the "
        "records, such as a rising rate or failure reports without a class counted as DU. A "
        "reading under which it misses is a doubt, as is a failed demand or a unit past its useful "
        "life. A doubt is open until its cause goes or an engineer settles it (sisapp extension).",
        "Chance met": "Rates are drawn many times from their gamma distributions. The chance is "
        "the share of draws with the current figure under the limit (sisapp extension). It covers "
        "only the uncertainty of the rates, so it is given only for a SIF that is met or missed.",
        "Other checks": f"Fault tolerance by {Facility.Route(settings.architecture_route).label}, "
        "from tables not verified against the standard; systematic capability; response time."
        + (
            f" For lack of data, these were not fully assessed, by number of SIFs: {gaps}."
            if gaps
            else ""
        ),
    }
    assumptions = {
        "Reporting": "Every dangerous failure that was found is on record. One that is missing "
        "makes the rates too low.",
        "Failures": "Rates are constant, and alike within a population. Wear and systematic "
        "failures are not modelled, though signs of them raise doubts.",
        "Tests": f"{_test_records(settings)} Each test has its tag's registered coverage. "
        "Where its procedure has less, examined time counts only that, and a doubt may follow.",
        "Downtime": "Bypasses, and waiting for repair beyond the registered repair times, are not "
        "in the averages.",
        "Data": f"Records count by their own dates, including those entered after {facts.end}. "
        f"The register is as it was in force on {facts.end}, with every correction made since. "
        "Classes are as they stood when this report was made."
        + (f" Nothing before {settings.records_from} counts." if settings.records_from else ""),
    }
    return Section(
        "Methods and assumptions",
        [
            Table("Methods", COLUMNS, list(rules.items())),
            Table("Assumptions", (COLUMNS[0], Column("Assumption")), list(assumptions.items())),
        ],
    )
