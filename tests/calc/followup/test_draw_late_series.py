"""The 90 % range by `exact` of a series whose tags are tested at drifting intervals."""

import math
from datetime import timedelta

import pytest

from calc.followup import assess


def test_the_range_of_a_2oo2_with_a_late_tag_is_that_of_its_two_channels(site):
    site.settings["method"] = "exact"
    site.population("V", 2e-6, 2)
    installed, tested = (site.as_of - timedelta(days) for days in (2000, 577))
    site.change("V1", installed=installed, full_tests=[tested])
    site.sif("SIF", site.group("2oo2", "V1", "V2"))
    status = assess(site.plant)
    rate = status.populations["V"].estimate.posterior.bound(0.95)
    working = [-math.expm1(-rate * hours) / (rate * hours) for hours in (577 * 24, 8760)]
    assert status.sifs["SIF"].confidence.upper == pytest.approx(1 - math.prod(working), rel=2e-3)
