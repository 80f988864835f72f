import pytest
from hypothesis import given
from hypothesis import strategies as st

from sisapp.core.formats import percent, scientific


@pytest.mark.parametrize(
    ("value", "limit", "shown"),
    [
        (0.0058555, None, "5.86e-3"),
        (0.009996, None, "9.99e-3"),
        (0.01, None, "1.00e-2"),
        (0.014996, 0.015, "1.49e-2"),
        (0.015, 0.015, "1.50e-2"),
        (0.015044, 0.01504, "1.51e-2"),
        (5e-7, None, "5.00e-7"),
        (1.0, None, "1.00"),
        (0, None, "0"),
    ],
)
def test_three_digits_never_round_across_a_limit(value, limit, shown):
    assert scientific(value, limit) == shown


@given(limit=st.floats(1e-9, 0.5), ratio=st.floats(0.99, 1.01))
def test_the_figure_shown_is_on_the_same_side_of_its_limit(limit, ratio):
    value = limit * ratio
    assert (float(scientific(value, limit)) < limit) == (value < limit)


@pytest.mark.parametrize(
    ("share", "shown"),
    [(0, "0 %"), (0.001, "< 1 %"), (0.5, "50 %"), (0.999, "> 99 %"), (1.001, "> 100 %")],
)
def test_a_share_rounds_to_none_or_all_only_when_it_is(share, shown):
    assert percent(share).replace("\xa0", " ") == shown


def test_rounding_error_does_not_put_a_figure_below_a_bound():
    assert scientific(0.009999999999999998) == "1.00e-2"
