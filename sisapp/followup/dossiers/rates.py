"""A dossier's DU and DD rates, from the records alone, held against design."""

from calc.followup.rates import (
    CLEARLY_ABOVE_CHANCE,
    Estimate,
    Gamma,
    chance_of_at_least,
    observed_rate,
)
from sisapp.core.formats import scientific
from sisapp.followup.reports.document import Column, Section, Table, figure, key, marked
from sisapp.register.models import EquipmentType


def rates(
    equipment_type: EquipmentType,
    estimate: Estimate,
    dd_failures: int,
    *,
    in_doubt: bool,
    gap: bool,
) -> Section:
    """`in_doubt` says that the dossier lists signs against the DU rate.

    `gap` says that the facility's early years have no records, which lowers the DD rate too.
    """
    weak = "assumed time" if estimate.assumed_hours else "doubts (see below)" * in_doubt
    undetected = (estimate.du_failures, estimate.examined_hours, equipment_type.lambda_du)
    detected = (dd_failures, estimate.service_hours, equipment_type.lambda_dd)
    weak_detected = "doubts (see below)" * gap if dd_failures else "no DD failure ever reported"
    rows = [
        ("DU", *_against(*undetected, weak)),
        ("DD", *_against(*detected, weak_detected)),
    ]
    names = ("Design", "Observed", "70 % bound", "90 % range from", "90 % range to")
    columns = (
        key("Class"),
        *map(figure, ("Failures x", "Time T (h)")),
        *(figure(name, scientific) for name in names),
        Column("Finding"),
    )
    note = (
        "Rates are per hour. DU failures count against examined time. DD failures show "
        "themselves, so they count against calendar time; their rate is too low if faults "
        "that are cleared at once are not reported."
    )
    return Section(
        "Failure rates against design",
        [Table("Failure rates", columns, rows, note)],
        "The observed rate is x/T. Its 70 % upper bound is χ²(0.70; 2x + 2)/2T, and its 90 % "
        "range runs from χ²(0.05; 2x)/2T to χ²(0.95; 2x + 2)/2T. None of these uses the design "
        "rate. They are not verified against the standard.",
    )


def _against(failures: int, hours: float, design: float, weakness: str) -> tuple[object, ...]:
    """The rest of a row. With a `weakness` in the evidence, a good result is not green."""
    if not hours:
        return failures, hours, design or None, *[None] * 4, marked("muted", "No experience")
    seen, bound = observed_rate(failures, hours), Gamma(failures + 1, hours).bound(0.7)
    if not design:
        finding = marked("warn" if failures else "muted", "No design rate is given")
    elif chance_of_at_least(failures, design * hours) < CLEARLY_ABOVE_CHANCE:
        finding = marked("bad", "Clearly worse than design")
    elif bound > design:
        finding = marked("warn", "Not shown to be within design")
    elif weakness:
        finding = marked("info", f"Within design on paper, with {weakness}")
    else:
        finding = marked("good", "The 70 % bound is within design")
    return failures, hours, design or None, seen.rate, bound, seen.lower, seen.upper, finding
