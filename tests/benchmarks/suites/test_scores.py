"""Who wins an instance."""

import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.analysis.costs import Standing
from benchmarks.analysis.scores import Effort, contest

NEVER = math.inf
OPPOSITE = {
    Standing.AHEAD: Standing.BEHIND,
    Standing.BEHIND: Standing.AHEAD,
    Standing.LEVEL: Standing.LEVEL,
    Standing.UNDECIDED: Standing.UNDECIDED,
}


@pytest.mark.parametrize(
    ("own", "rival", "result"),
    [
        (Effort((90, 95, 100)), Effort((1, 2, 109)), Standing.LEVEL),
        (Effort((90, 95, 100)), Effort((1, 2, 111)), Standing.AHEAD),
        (Effort((90, 95, 4000)), Effort((1, 2, NEVER)), Standing.AHEAD),
        (Effort((1, 50, NEVER)), Effort((9, 20, NEVER)), Standing.BEHIND),
        (Effort((NEVER,) * 3, residual=0.1), Effort((NEVER,) * 3, residual=0.5), Standing.AHEAD),
        (Effort((NEVER,) * 3), Effort((NEVER,) * 3, residual=9.0), Standing.BEHIND),
        (Effort((math.nan,) * 3), Effort((1, 2, NEVER)), Standing.UNDECIDED),
        (Effort((1, 2, NEVER), cut_at=50), Effort((1, 2, 100)), Standing.UNDECIDED),
        (Effort((1, 2, NEVER), cut_at=500), Effort((1, 2, 100)), Standing.BEHIND),
        (Effort((1, 2, NEVER), cut_at=500), Effort((1, 9, NEVER)), Standing.UNDECIDED),
    ],
)
def test_a_contest(own, rival, result):
    assert contest(own, rival, 1.1) == result


COSTS = st.lists(st.sampled_from([1.0, 1.05, 30.0, NEVER]), min_size=3, max_size=3).map(sorted).map(tuple)
EFFORTS = st.builds(Effort, COSTS, st.sampled_from([30.0, 90.0, NEVER]), st.sampled_from([0.1, 1.0, NEVER]))


@given(EFFORTS, EFFORTS)
def test_both_sides_see_the_same_result(own, rival):
    assert contest(own, rival, 1.1) == OPPOSITE[contest(rival, own, 1.1)]
    assert contest(own, own, 1.1) in (Standing.LEVEL, Standing.UNDECIDED)
