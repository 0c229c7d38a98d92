import numpy as np
from definitions import SHAPES, arms, seeds
from hypothesis import given, settings
from hypothesis import strategies as st

import rrelab as rr
from rrelab._engine.pairwise import PairwiseDifferences


@settings(max_examples=300)
@given(seeds, st.sampled_from(list(SHAPES)), st.integers(1, 900), st.integers(1, 900))
def test_selection_returns_exactly_the_sorted_differences(seed, shape, m, n):
    rng = np.random.default_rng(seed)
    first, second = SHAPES[shape](rng, m), SHAPES[shape](rng, n)
    positions = np.sort([0, m * n - 1, m * n // 2, *rng.integers(0, m * n, 4)])
    expected = np.sort(np.subtract.outer(first, second), axis=None)[positions]
    assert np.array_equal(PairwiseDifferences(first, second).select(positions), expected)


@given(seeds, st.sampled_from(list(SHAPES)), st.integers(1, 400), st.integers(1, 400))
def test_rosenbaum_is_the_median_of_all_differences(seed, shape, m, n):
    rng = np.random.default_rng(seed)
    treated, control = SHAPES[shape](rng, m), SHAPES[shape](rng, n)
    assert rr.rosenbaum(arms(treated, control)) == np.median(np.subtract.outer(treated, control))


def test_a_million_units_give_the_shift_between_two_copies():
    control = np.random.default_rng(0).integers(0, 10**9, 500_000)
    trial = rr.Trial(np.append(control + 7, control), np.arange(10**6) < 500_000)
    interval = rr.rank_interval(trial)
    assert interval.estimate == 7
    assert interval.high - 7 == 7 - interval.low > 0
