"""Form parts that the editor and what-if share."""

from fractions import Fraction
from hashlib import sha256

from django import forms

from sisapp.core import units
from sisapp.core.forms import NumberField
from sisapp.register.models.facility import fold
from sisapp.register.resources import Row

RATE_UNITS = {"0": "per hour", "6": "per million hours", "9": "FIT", "year": "per year"}


def name_for(prefix: str, key: object) -> str:
    """A field's name that stays with its tag or type while the rows around it come and go."""
    return f"{prefix}-{sha256(fold(key).encode(errors='replace')).hexdigest()[:10]}"


def labelled(field: forms.Field, label: str) -> forms.Field:
    """For a field in a table, which has no label of its own in sight."""
    field.label, field.required = label, False
    field.widget.attrs["aria-label"] = label
    return field


def rate_fields(type_name: str) -> dict[str, forms.Field]:
    """The box starts blank, so that choosing a unit never rescales a figure left standing."""
    unit = forms.ChoiceField(choices=list(RATE_UNITS.items()))
    return {
        name_for("rate", type_name): labelled(NumberField(min_value=0), f"λDU of {type_name}"),
        name_for("unit", type_name): labelled(unit, f"Unit for {type_name}"),
    }


def rate_in(values: Row, type_name: str) -> float | None:
    """Per hour, without the noise that dividing floats would add."""
    if (rate := values.get(name_for("rate", type_name))) is None:
        return None
    unit = RATE_UNITS[values.get(name_for("unit", type_name)) or "0"]
    return units.converted(rate, units.factor(unit, units.RATE) or Fraction(1))
