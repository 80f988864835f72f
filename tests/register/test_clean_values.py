from datetime import date

import pytest
from django.core.exceptions import ValidationError
from django.db import models

from sisapp.register.resources import SIFS, TAGS
from sisapp.register.values import clean_value

FIELDS = TAGS.fields | SIFS.fields | {"count": models.IntegerField()}


@pytest.mark.parametrize(
    ("name", "given", "stored"),
    [
        ("external_id", 4711.0, "4711"),
        ("installed", "2025-12-31T23:30:00-05:00", date(2025, 12, 31)),
        ("interval_locked", "No", False),
        ("test_coverage", " ", 1),
        ("sil_target", "2.0", 2),
        ("demand_mode", "HIGH", "high"),
        ("count", "3.0", 3),
    ],
)
def test_a_value_with_one_meaning_is_stored(name, given, stored):
    assert clean_value(FIELDS[name], given) == stored


@pytest.mark.parametrize(
    ("name", "given", "message"),
    [
        ("external_id", ["a"], "Must be text"),
        ("external_id", "x" * 101, "at most 100 characters"),
        ("description", "x" * 5001, "at most 5000 characters"),
        ("installed", "0025-01-01", "The year 25"),
        ("interval_locked", "perhaps", "true or false"),
        ("test_months", True, "Must be a number"),
        ("test_months", "nan", "Must be a number"),
        ("test_months", 8760, "Intervals are in months"),
        ("sil_target", 2.7, "one of: 1, 2, 3, 4"),
        ("count", 2.7, "whole number"),
    ],
)
def test_a_value_that_could_be_misread_is_refused(name, given, message):
    with pytest.raises(ValidationError, match=message):
        clean_value(FIELDS[name], given)
