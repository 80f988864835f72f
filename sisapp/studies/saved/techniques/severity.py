"""A facility's severity table: the frequency that it tolerates for each rating."""

from itertools import pairwise

from rest_framework import serializers

from calc import StudyError
from calc.studies.lopa import STARTING_TOLERABLE
from sisapp.core.api import Strict
from sisapp.core.formats import plain
from sisapp.register.models import Facility
from sisapp.studies.saved import Values
from sisapp.studies.saved.inputs import Number, choice, rows
from sisapp.studies.saved.technique import Technique

RATINGS = {rating: str(rating) for rating in range(1, 11)}
STARTING_ROWS: list[Values] = [
    {"rating": rating, "meaning": "", "tolerable_per_year": per_year}
    for rating, per_year in STARTING_TOLERABLE.items()
]


class SeverityRow(Strict):
    rating = choice("Rating", RATINGS)
    meaning = serializers.CharField(label="Means", max_length=200, allow_blank=True, default="")
    tolerable_per_year = Number("Tolerable (per year)", 1e-12, 1e6)


class SeverityInputs(Strict):
    ratings = rows(
        "Severity ratings",
        SeverityRow,
        least=1,
        most=len(RATINGS),
        initial=STARTING_ROWS,
        help_text="From the mildest to the most severe. These figures are only a start: what is "
        "tolerable is your company's decision.",
    )


def _calculate(inputs: Values, facility: Facility) -> Values:
    ratings = inputs["ratings"]
    for index, (milder, row) in enumerate(pairwise(ratings), 1):
        if row["rating"] <= milder["rating"]:
            raise StudyError(f"ratings.{index}.rating", "must be higher than in the row above")
        if row["tolerable_per_year"] > milder["tolerable_per_year"]:
            reason = "cannot be higher than in the row above, which is less severe"
            raise StudyError(f"ratings.{index}.tolerable_per_year", reason)
    first, last = (
        f"{row['rating']} tolerates {plain(row['tolerable_per_year'])}"
        for row in (ratings[0], ratings[-1])
    )
    return {"summary": f"Rating {first} a year, and {last}"}


def severity_table(facility: Facility) -> tuple[str | None, dict[int, Values]]:
    """The reference of the facility's own table, if it has one, and the rows in use by rating."""
    reference, own = SEVERITY.in_use(facility)
    return reference, {row["rating"]: row for row in (own["ratings"] if own else STARTING_ROWS)}


SEVERITY = Technique(
    "severity",
    "Severity table",
    "Set how often your company tolerates each severity, for every LOPA in this facility.",
    SeverityInputs,
    _calculate,
    lambda inputs, result, facility: {},
    calibrates="lopa",
)
