"""A box for a figure takes it in any usual unit, and the page says what was stored."""

import pytest
from django.core.exceptions import ValidationError

from sisapp.core import units
from sisapp.core.forms import NumberField
from sisapp.register.resources import TAGS, TYPES
from tests.conftest import flat, submit


@pytest.mark.parametrize(
    ("quantity", "stored", "spellings"),
    [
        (units.RATE, 5e-7, ["5e-7", "5e-7/h", "500 FIT", "0,5 per million hours", "0.5 /10⁶ h"]),
        (units.RATE, 5e-7, ["0.00438 per year", "4.38e-3/yr", "0.5 E-6/h", "5e-7 h⁻¹"]),
        ("months", 24, ["2 years", "2y", "17520 h", "730 days", "104 weeks", "every 2 years"]),
        ("months", 24, ["2 a", "2 ans"]),
        ("months", 6, ["6", "6 M", "half-yearly", "6-monthly", "0,5 år"]),
        ("hours", 336, ["2 weeks", "14 d"]),
        ("seconds", 90, ["1.5 min", "90000 ms"]),
        (units.SHARE, 0.065, ["6.5 %", "6,5%", "0.065", "6.5 per cent"]),
    ],
)
def test_the_usual_units_give_one_stored_value(quantity, stored, spellings):
    box = NumberField(quantity=quantity)
    assert [box.clean(text) for text in spellings] == [stored] * len(spellings)


@pytest.mark.parametrize(
    ("quantity", "text"),
    [("months", "2 per year"), ("months", "biannual"), ("seconds", "5 m"), (units.RATE, "5 years")],
)
def test_a_unit_that_is_wrong_or_could_mean_two_things_is_refused(quantity, text):
    with pytest.raises(ValidationError, match="such as"):
        NumberField(quantity=quantity).clean(text)


def edit(client, address, **changes):
    form = client.get(address).context["form"]
    shown = {field.name: field.value() for field in form if field.value() not in (None, False)}
    answer = submit(client, address, shown | changes)
    return flat(client.get(answer.url) if answer.status_code == 302 else answer)


def test_a_corrected_interval_is_shown_as_stored_with_the_design_interval_that_stays(
    plant, client_as
):
    address = "/f/NORTH/tags/27-XSV-0001/edit/"
    page = edit(client_as("engineer"), address, test_months="2 years")
    assert TAGS.get(plant, "27-XSV-0001").test_months == 24
    assert "2 years is stored as 24 months" in page
    assert "The design interval stays 6 months" in page


@pytest.mark.parametrize(
    ("typed", "rates"),
    [
        ({"lambda_du": "250 FIT"}, (2.5e-7, 0)),
        ({"design_pfd": "0.00219", "design_pfd_months": "2 years"}, (2.5e-7, 0)),
        ({"lambda_d": "2500 FIT", "diagnostic_coverage": "90 %"}, (2.5e-7, 2.25e-6)),
    ],
)
def test_a_types_rate_can_be_typed_in_three_ways(facility, client_as, typed, rates):
    page = edit(client_as("engineer"), "/f/NORTH/types/Relay/edit/", **typed)
    relay = TYPES.get(facility, "Relay")
    assert ((relay.lambda_du, relay.lambda_dd), "2.5e-07 per hour" in page) == (rates, True)


def test_two_new_rates_for_one_type_are_refused(facility, client_as):
    typed = {"lambda_du": "1e-6", "design_pfd": "0.001", "design_pfd_months": "12"}
    assert "not both" in edit(client_as("engineer"), "/f/NORTH/types/Relay/edit/", **typed)
    assert TYPES.get(facility, "Relay").lambda_du == 2e-7
