"""Bounds on single effects, held to brute force and to R's RIQITE."""

from itertools import combinations
from math import comb

import numpy as np
import pytest
from definitions import SHAPES, arms
from scipy import stats

import rrelab as rr

RULES = {
    "wilcoxon": ("wilcoxon", lambda r, n: r),
    "normal": ("normal", lambda r, n: stats.norm.ppf(r / (n + 1))),
    "Stephenson": (rr.stephenson(4), lambda r, n: comb(r - 1, 3)),
}


def by_brute_force(treated, control, rule, alpha):
    """Try every set of units that might have an infinite effect, and every c."""
    m, size = len(treated), len(treated) + len(control)
    table = np.array([rule(r + 1, size) for r in range(size)])
    null = np.array([sum(pick) for pick in combinations(table, m)])

    def is_accepted(infinite, c):
        untreated = np.r_[treated - c, control].round(9)
        untreated[list(infinite)] = -np.inf
        # A stable sort puts a treated unit below a control that it ties with.
        total = table[untreated.argsort(kind="stable").argsort()[:m]].sum()
        return np.mean(null >= total - 1e-9) > alpha

    steps = [-1e9, *np.unique(treated[:, None] - control)]
    low = [
        next(c for c in steps if any(is_accepted(some, c) for some in combinations(range(m), j)))
        for j in range(m + 1)
    ]
    return np.r_[np.where(np.equal(low, -1e9), -np.inf, low), [-np.inf] * (size - m - 1)]


@pytest.mark.parametrize("name", RULES)
@pytest.mark.parametrize(("m", "n"), [(6, 5), (3, 9), (8, 3), (1, 6)])
@pytest.mark.parametrize("shape", ["cauchy", "decimal", "coarse", "zeros"])
def test_the_bounds_are_those_of_brute_force(shape, m, n, name):
    y = SHAPES[shape](np.random.default_rng(m), m + n)
    treated, control = y[:m] + 3 * (np.arange(m) % 3), y[m:]
    found = rr.effect_bounds(arms(treated, control), scores=RULES[name][0], confidence_level=0.83)
    expected = by_brute_force(treated, control, RULES[name][1], 0.17)
    assert found["low"].to_numpy() == pytest.approx(expected) and np.isfinite(expected[0])
    assert found.index.tolist() == list(range(1, m + n + 1))


@pytest.mark.parametrize(
    ("scores", "expected"),
    [("wilcoxon", [2.25, 1.38]), (rr.stephenson(4), [2.37, 2.27, 1.41, 0.65])],
)
def test_the_bounds_are_those_of_riqite(scores, expected):
    treated = [2.85, 3.32, 2.83, 1.2, 3.41, 2.95, 1.96]
    control = [0.58, 0.36, 0.29, 0.03, 0.55, -0.74, -0.16]
    found = rr.effect_bounds(arms(treated, control), scores=scores, confidence_level=0.9)
    assert found["low"].tolist() == expected + [-np.inf] * (14 - len(expected))


@pytest.mark.parametrize("name", ["wilcoxon", "Stephenson"])
@pytest.mark.parametrize(
    "effects", [[1] * 10, [0, 0, 9, 0, -4, 0, 9, 0, 2, 0], [5, 5, 5, 5, 1, 1, 1, 1, 1, 0]]
)
def test_all_the_bounds_hold_together_in_enough_of_the_lotteries(effects, name):
    b, largest_first = np.array([0, 0, 1, 1, 2, 3, 3, 5, 8, 13]), np.sort(effects)[::-1]
    holds = [
        (
            rr.effect_bounds(t, scores=RULES[name][0], confidence_level=0.8).low <= largest_first
        ).all()
        for t in rr.Population(b + effects, b).all_trials(6)
    ]
    assert np.mean(holds) >= 0.8
    assert len(set(effects)) > 1 or not all(holds)


def test_in_a_larger_trial_wilcoxons_bounds_have_their_closed_form():
    y = np.random.default_rng(0).lognormal(size=100)
    treated, control = np.sort(y[:60] + 2), y[60:]
    sums, chances = rr.rank_sum_law(np.arange(1, 101), 60)
    u = int(sums[chances[::-1].cumsum()[::-1] <= 0.05][0] - sums[0])
    left = [np.sort(treated[: 60 - j, None] - control, axis=None) for j in range(60)]
    expected = [table[-u] if len(table) >= u else -np.inf for table in left]
    assert rr.effect_bounds(arms(treated, control)).low[:60].tolist() == pytest.approx(expected)


def test_a_trial_past_the_limit_is_refused():
    with pytest.raises(ValueError, match="at most 10,000 units.*random sample"):
        rr.effect_bounds(rr.Trial(np.arange(10_001), np.arange(10_001) % 2))
