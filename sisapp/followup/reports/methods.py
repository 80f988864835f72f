"""The report's account of its own methods and assumptions, as this facility has set them."""

from collections import Counter

from sisapp.core import formats
from sisapp.followup.reports.document import Column, Section, Table
from sisapp.followup.reports.facts import Facts

COLUMNS = (Column("Subject", "subject"), Column("Rule"))


def methods(facts: Facts) -> Section:
    facility, assessed = facts.facility, facts.assessed
    too_little = (
        "the design rate stays in use, as published"
        if facility.keep_design_rate
        else "the larger of the design rate and the updated rate is in use (sisapp extension)"
    )
    skipped = Counter(name for sif in assessed.sifs.values() for name in sif.achieved.not_assessed)
    gaps = "; ".join(f"{name.replace('_', ' ')} in {n:,}" for name, n in sorted(skipped.items()))
    rules = {
        "Basis": "The SINTEF approach to follow-up, as a published case study applies it. An "
        "addition is marked “sisapp extension”. The rules were not checked against the "
        "guideline or the IEC standards, and no conformity with them is claimed.",
        "Classes": "The failure mode and the way it was found suggest a class, which counts until "
        "an engineer decides. Only continuous condition monitoring counts as detection.",
        "Failure rate": "A gamma prior with a = 1 and b = 1/λ0, or with b = λ0/(λCE − λ0)² and "
        "a = b·λ0 where a type has a conservative rate λCE. After x DU failures in T hours of "
        "service the updated rate is (a + x)/(b + T), and λ70 is its 70 % upper bound. The "
        "expected number of failures is λ0·T.",
        "Rate in use": "The updated rate once experience is sufficient (λ0·T > 1). "
        f"Until then {too_little}.",
        "Closed periods": "The next prior has the updated rate m as its mean, with "
        "a = m²/(λ90 − m)², never below 1 (sisapp extension), and b = a/m.",
        "Intervals": "The rate method allows λ0·τ0/λ70, where τ0 is the design interval. The "
        "budget method keeps a voted group within a PFD budget at λ70. The limit is rounded down "
        f"to one of {', '.join(map(formats.number, facility.interval_months))} months, at most "
        "twice the interval in force. Without sufficient experience no interval is lengthened.",
        "PFD and PFH": f"{facility.get_method_display()}, unless a remark on a SIF says otherwise. "
        "What no test reveals stays hidden for a mission time of "
        f"{facility.mission_years:g} years.",
        "Status": "Met: the current figure is under the limit, which is the SIL's bound or the "
        "SIF's own tighter target, and no other check fails. Missed: it is not under the limit. "
        "Limited: another check fails. Incomplete: a tag is not installed. Error: it cannot be "
        "calculated.",
        "Chance met": "The share of seeded draws from the rates' gamma distributions in "
        "which the current figure is under the limit (sisapp extension). It covers only the "
        "uncertainty of the rates.",
        "Other checks": f"Fault tolerance by {facility.get_architecture_route_display()}, from "
        "tables not verified against the standard; systematic capability; response time."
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
        "failures are not modelled.",
        "Tests": "Each tag is tested at its interval in force, with its registered coverage. Late "
        "tests, bypasses and waiting for repair beyond the registered repair times are not in "
        "the averages.",
        "Data": f"Records count by their own dates, including those entered after {facts.end}. "
        "Classes, design figures and the SIFs' structures are as they stood when this report "
        "was made.",
    }
    return Section(
        "Methods and assumptions",
        [
            Table("Methods", COLUMNS, list(rules.items())),
            Table("Assumptions", (COLUMNS[0], Column("Assumption")), list(assumptions.items())),
        ],
    )
