import json
import os
from copy import deepcopy

import pytest
from django.template.loader import render_to_string
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from sisapp.core.errors import Refused
from sisapp.studies.saved.techniques import TECHNIQUES
from tests.studies.saved_inputs import INPUTS

EXTREMES = [0, 5e-324, 1e-300, 1e-12, 1e-6, 1e-3, 0.5, 1, 3600, 1e6, 1e9, 1e15, 10**400]
ODD = [None, True, -1, "", "nan", "ok", "\ud800", [], [[]], {}]


def places(value):
    """Every (holder, key) in the inputs."""
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(len(value)):
            yield value, key
            yield from places(value[key])


@pytest.fixture
def usual(two_sifs, name):
    """The technique's check values, with every default filled in."""
    return TECHNIQUES[name].run(INPUTS[name], two_sifs)[0]


@pytest.mark.parametrize("name", TECHNIQUES)
@settings(
    max_examples=int(os.environ.get("FUZZ_EXAMPLES", 60)), suppress_health_check=list(HealthCheck)
)
@given(data=st.data())
def test_odd_inputs_end_in_a_refusal_or_a_result_that_can_be_stored_and_shown(
    two_sifs, usual, name, data
):
    facility, technique, inputs = two_sifs, TECHNIQUES[name], deepcopy(usual)
    everywhere = list(places(inputs))
    figures = [(holder, key) for holder, key in everywhere if isinstance(holder[key], float | None)]
    for where, values, most in ((figures or everywhere, EXTREMES, 3), (everywhere, ODD, 1)):
        for _ in range(data.draw(st.integers(0, most))):
            holder, key = where[data.draw(st.integers(0, len(where) - 1))]
            holder[key] = deepcopy(data.draw(st.sampled_from(values)))
    try:
        inputs, result = technique.run(inputs, facility)
    except Refused as refusal:
        fields = [problem.field for problem in refusal.problems]
    else:
        fields = ["inputs"]
        json.dumps(result, allow_nan=False)
        shown = {
            "inputs": inputs,
            "result": result,
            "facility": facility,
            **technique.show(inputs, result, facility),
        }
        assert "card" in render_to_string(f"studies/saved/{name}.html", shown)
    assert {field.partition(".")[0] for field in fields} == {"inputs"}
