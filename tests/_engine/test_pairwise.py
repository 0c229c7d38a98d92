import numpy as np
import pytest
from definitions import SHAPES, arms, seeds
from hypothesis import given, settings
from hypothesis import strategies as st

import rrelab as rr
from rrelab._engine import pairwise
from rrelab._engine.pairwise import PairwiseDifferences, pairs_won
from rrelab.estimators.ranks import median_of_differences


@settings(max_examples=300)
@given(seeds, st.sampled_from(list(SHAPES)), st.integers(1, 900), st.integers(1, 900))
def test_selection_returns_exactly_the_sorted_differences(seed, shape, m, n):
    rng = np.random.default_rng(seed)
    first, second = SHAPES[shape](rng, m), SHAPES[shape](rng, n)
    positions = np.sort([0, m * n - 1, m * n // 2, *rng.integers(0, m * n, 4)])
    expected = np.sort(np.subtract.outer(first, second), axis=None)[positions]
    assert np.array_equal(PairwiseDifferences(first, second).passing(positions), expected)


@given(seeds, st.sampled_from(list(SHAPES)), st.integers(1, 400), st.integers(1, 400))
def test_rosenbaum_is_the_median_of_all_differences(seed, shape, m, n):
    rng = np.random.default_rng(seed)
    treated, control = SHAPES[shape](rng, m), SHAPES[shape](rng, n)
    assert rr.rosenbaum(arms(treated, control)) == median_of_differences(treated, control)


def test_a_million_units_give_the_shift_between_two_copies():
    control = np.random.default_rng(0).integers(0, 10**9, 500_000)
    trial = rr.Trial(np.append(control + 7, control), np.arange(10**6) < 500_000)
    interval = rr.rank_interval(trial)
    assert interval.estimate == 7
    assert interval.high - 7 == 7 - interval.low > 0


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize(("m", "n"), [(2_500, 1), (2_500, 700), (700, 2_500), (1_500, 1_400)])
def test_lopsided_arms_give_the_sorted_differences(shape, m, n):
    rng = np.random.default_rng(m)
    first, second = SHAPES[shape](rng, m), SHAPES[shape](rng, n)
    listed, k = np.sort(np.subtract.outer(first, second), axis=None), m * n // 3
    found = PairwiseDifferences(first, second).passing([-1, 0, k, k + 1, m * n - 1, m * n])
    assert found.tolist() == [-np.inf, *listed[[0, k, k + 1, -1]], np.inf]


@given(seeds, st.sampled_from(list(SHAPES)), st.sampled_from([0, 1, 2, 7, 8, 200]))
def test_a_count_is_right_however_far_short_its_start_falls(seed, shape, shortfall):
    rng = np.random.default_rng(seed)
    first, second = np.sort(SHAPES[shape](rng, 90)), SHAPES[shape](rng, 130)
    value = first[45] - second[0]
    expected = (np.subtract.outer(first, second) <= value).sum(axis=1)
    differences = PairwiseDifferences(first, second)
    low = differences.lowest._replace(ends=np.maximum(expected - shortfall, 0))
    assert np.array_equal(differences.cut(value, low, near=True).ends, expected)


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize(("scale", "offset"), [(1, 0), (1e-310, 0), (1e100, 0), (1e-6, 1e9)])
def test_a_count_by_merging_is_that_of_the_listed_differences(monkeypatch, shape, scale, offset):
    monkeypatch.setattr(pairwise, "LEAST_MERGED", 0)
    rng = np.random.default_rng(0)
    first, second = (scale * SHAPES[shape](rng, n) for n in (300, 400))
    listed = np.subtract.outer(np.sort(first + offset), second + offset)
    differences = PairwiseDifferences(first + offset, second + offset)
    for value in [-np.inf, 0.0, np.inf, *rng.choice(listed.ravel(), 5)]:
        assert np.array_equal(differences.count_at_most(value), (listed <= value).sum(axis=1))


@given(seeds, st.sampled_from(list(SHAPES)))
def test_a_marked_sort_counts_every_strict_win_and_no_strict_loss(seed, shape):
    rng = np.random.default_rng(seed)
    values, z = SHAPES[shape](rng, (3, 41)), rng.random((3, 41)) < 0.3
    for row, marked, won in zip(values, z, pairs_won(values, z), strict=True):
        gaps = np.subtract.outer(row[marked], row[~marked])
        assert (gaps > 0).sum() <= won <= (gaps >= 0).sum()
