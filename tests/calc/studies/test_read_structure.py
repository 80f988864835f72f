from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from calc import StudyError, Vote
from calc.studies.notation import read_structure, write_structure


def test_series_votes_and_factors_are_read_and_written_back():
    text = "Logic 1 + 1oo2(XV-1 + XY-1, 2oo3(A, B, C); beta=0.05; c_factor=0.0)"
    valves = Vote((Vote(("XV-1", "XY-1")), Vote(("A", "B", "C"), 2)), 1, beta=0.05, c_factor=0)
    assert read_structure(text) == Vote(("Logic 1", valves))
    assert write_structure(read_structure(text)) == text


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("2oo3(A, B)", "needs 3 channels"),
        ("3oo2(A, B)", "needs: must be"),
        ("1oo2(A, B", "closing bracket"),
        ("A, B", r"\+ or the end"),
        ("1oo2(A, B; beta=5)", "beta: must be from 0 to 1"),
        ("1oo2(A, B; beta=0,05)", "closing bracket"),
        ("1oo2(A, B; beta=0.1; beta=0)", "each once"),
        ("1oo1(" * 500, "nest at most"),
    ],
)
def test_a_fault_is_named(text, reason):
    with pytest.raises(StudyError, match=reason):
        read_structure(text)


@given(st.lists(st.sampled_from(["1oo2(", "1oo1(", "A", "beta", "0.1", *"(),+;= "])).map("".join))
def test_any_text_is_refused_or_survives_being_written(text):
    node = "A"
    with suppress(StudyError):
        node = read_structure(text)
    assert read_structure(write_structure(node)) == node
