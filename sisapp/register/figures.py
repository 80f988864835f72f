"""Figures that people have in another form than sisapp stores, in a form or in a file."""

import math
from collections.abc import Mapping, Sequence

from django.core.exceptions import ValidationError
from django.core.validators import BaseValidator, MaxValueValidator, MinValueValidator
from django.db import models

from calc.followup.plant import MONTH_HOURS
from sisapp.core.errors import Refused
from sisapp.register.models import limits
from sisapp.register.values import Field, clean_value

Values = Mapping[str, object]


def _optional(label: str, *, validators: Sequence[BaseValidator], help_text: str) -> Field:
    return models.FloatField(
        label, null=True, blank=True, validators=validators, help_text=help_text
    )


IN_PLACE_OF_RATE: dict[str, Field] = {
    "design_pfd": _optional(
        "design PFD", validators=limits.TARGET, help_text="Of one unit, as on its certificate."
    ),
    "design_pfd_months": _optional(
        "interval of that PFD (months)",
        validators=limits.MONTHS,
        help_text="λDU becomes 2 × PFD / interval.",
    ),
    "lambda_d": _optional(
        "λD (per hour)", validators=limits.RATE, help_text="All dangerous failures."
    ),
    "diagnostic_coverage": _optional(
        "diagnostic coverage",
        validators=limits.SHARE,
        help_text="That share of λD becomes λDD, and the rest λDU.",
    ),
}
IN_PLACE_OF_TARGET: dict[str, Field] = {
    "required_rrf": _optional(
        "required RRF",
        validators=[
            MinValueValidator(10, "Must be at least 10, which is where SIL 1 begins."),
            MaxValueValidator(100_000, "Must be at most 100,000, which is where SIL 4 ends."),
        ],
        help_text="The PFD target becomes 1 / RRF.",
    )
}
for _name, _field in (IN_PLACE_OF_RATE | IN_PLACE_OF_TARGET).items():
    _field.set_attributes_from_name(_name)


def _split(row: Values, fields: Mapping[str, Field]) -> tuple[dict[str, object], dict[str, float]]:
    """The row without these fields, and those of them that it fills."""
    given = {}
    for name, field in fields.items():
        try:
            if (value := clean_value(field, row.get(name))) is not None:
                given[name] = value
        except ValidationError as error:
            raise Refused(error.messages[0], name) from None
    return {name: value for name, value in row.items() if name not in fields}, given


def with_design_rate(row: Values) -> tuple[Values, str]:
    """A type's row with its λDU, and that rate with how it was reached. A given λDU stands."""
    rest, given = _split(row, IN_PLACE_OF_RATE)
    if rest.get("lambda_du") is not None:
        return rest, ""
    rates = []
    if (dangerous := given.get("lambda_d")) is not None:
        if (coverage := given.get("diagnostic_coverage")) is None:
            raise Refused("Is required with λD. Give 0 if there is none.", "diagnostic_coverage")
        how = f"λD {dangerous:.3g} with a diagnostic coverage of {coverage * 100:.4g} %"
        rates.append((dangerous * (1 - coverage), how))
        if rest.get("lambda_dd") in (None, 0):
            rest["lambda_dd"] = _rounded(dangerous * coverage)
    if pfd := given.get("design_pfd"):
        if not (months := given.get("design_pfd_months")):
            raise Refused("Is required with a design PFD.", "design_pfd_months")
        rates.append((2 * pfd / (months * MONTH_HOURS), f"a PFD of {pfd:.3g} at {months:g} months"))
    if not rates:
        return rest, ""
    rate, how = max(rates)
    return rest | {"lambda_du": _rounded(rate)}, f"{rate:.3g} per hour, from {how}"


def with_pfd_target(row: Values, *, needs_sil: bool) -> Values:
    """A SIF's row with its required RRF as a PFD target. Of two targets, the tighter holds."""
    rest, given = _split(row, IN_PLACE_OF_TARGET)
    if rrf := given.get("required_rrf"):
        other = rest.get("pfd_target")
        rest["pfd_target"] = min(1 / rrf, other) if isinstance(other, float) else 1 / rrf
        if needs_sil and rest.get("sil_target") is None:
            rest["sil_target"] = min(4, int(math.log10(rrf)))
    return rest


def _rounded(rate: float) -> float:
    return float(f"{rate:.6g}")
