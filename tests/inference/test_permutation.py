from functools import partial

import numpy as np
import pandas as pd
import pytest
from definitions import arms, trials
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from scipy import stats

import rrelab as rr
from rrelab._engine import shuffles
from rrelab.estimators import estimates_under
from rrelab.inference import shuffled

pytestmark = pytest.mark.filterwarnings("ignore::rrelab.RrelabWarning")
ROUTES = {**rr.ESTIMATORS, "trimmed_25": partial(rr.trimmed_difference, proportion=0.25)}


def assert_same_as_one_by_one(trial, estimator, **options):
    try:
        slow = rr.permutation_interval(trial, lambda t: estimator(t), rng=1, **options)
    except rr.UndefinedEstimateError:
        return
    fast = rr.permutation_interval(trial, estimator, rng=1, **options)
    assert (fast.low, fast.high) == pytest.approx((slow.low, slow.high), rel=1e-8, abs=1e-8)


@pytest.mark.parametrize("estimator", ROUTES.values(), ids=ROUTES)
@settings(max_examples=30)
@given(
    trial=trials(9, 120, shapes=("normal", "cauchy", "decimal", "coarse", "zeros")),
    center=st.booleans(),
    level=st.sampled_from([0.3, 0.8, 0.95]),
)
def test_each_fast_route_matches_one_estimate_per_shuffle(estimator, trial, center, level):
    assert_same_as_one_by_one(
        trial, estimator, center=center, n_resamples=59, confidence_level=level
    )


@pytest.mark.parametrize("name", ["lin", "ols_adjusted", "rosenbaum_adjusted"])
@pytest.mark.parametrize("seed", range(4))
def test_rare_categories_take_the_same_route_as_the_definition(name, seed):
    rng = np.random.default_rng(seed)
    x = pd.DataFrame({"site": list("aaaaaaaabbbbbbbbccdd") * 2, "dose": rng.integers(0, 2, 40)})
    trial = rr.Trial(rng.integers(0, 4, 40), np.arange(40) % 2, x)
    assert_same_as_one_by_one(trial, rr.ESTIMATORS[name], n_resamples=199)


@settings(max_examples=15)
@given(trials(10, 14, n_covariates=7), st.sampled_from([0.3, 0.8]), st.booleans())
def test_shuffles_whose_rank_sum_rises_again_take_the_definition(trial, level, center):
    options = {"center": center, "n_resamples": 59, "confidence_level": level}
    assert_same_as_one_by_one(trial, rr.rosenbaum_adjusted, **options)


@settings(max_examples=15)
@given(trials(10, 14, n_covariates=7), st.sampled_from([-3, -1, -0.3, 0.3, 1, 3]))
def test_with_such_shuffles_the_inverted_test_accepts_what_the_definition_does(trial, distance):
    """The accepted effects can have gaps, so two searches need not stop at the same edge."""
    drawn = shuffles.Shuffles(trial.design.assign, np.arange(trial.n_units), count=59, seed=1)
    estimate = estimates_under([trial.z], rr.rosenbaum_adjusted, trial).item()
    assume(np.isfinite(estimate))
    null = shuffled.without_effect(trial, estimate + distance)
    sizes = drawn.apply(lambda z: np.abs(estimates_under(z, rr.rosenbaum_adjusted, null)))
    test = shuffled.InvertedTest(null, rr.rosenbaum_adjusted, drawn, -distance)
    assert test.n_accepting_no_effect() == np.count_nonzero(sizes >= abs(distance) - 1e-9)


def test_batches_that_are_drawn_again_are_the_same(monkeypatch):
    trial = rr.datasets.load_nsw()
    kept = rr.permutation_interval(trial, "rosenbaum_adjusted", n_resamples=999, rng=0)
    monkeypatch.setattr(shuffles, "KEPT_CELLS", 0)
    assert rr.permutation_interval(trial, "rosenbaum_adjusted", n_resamples=999, rng=0) == kept


@pytest.mark.parametrize("center", [True, False])
def test_the_half_width_is_the_quantile_of_the_enumerated_law(center):
    y, z = np.random.default_rng(0).normal(size=12) + 3 * (np.arange(12) < 5), np.arange(12) < 5
    null = y - center * (y[z].mean() - y[~z].mean()) * z
    law = stats.permutation_test(
        (null[z], null[~z]), lambda a, b: abs(a.mean() - b.mean()), n_resamples=np.inf
    ).null_distribution
    found = rr.permutation_interval(rr.Trial(y, z), rr.difference_in_means, center=center, rng=0)
    monte_carlo = 4 * np.sqrt(0.95 * 0.05 / 9999) + 1 / len(law)
    assert np.mean(law <= found.length / 2) == pytest.approx(0.95, abs=monte_carlo)


def test_the_interval_ignores_the_order_of_the_rows():
    trial = rr.datasets.load_nsw()
    backwards = rr.Trial(trial.y[::-1], trial.z[::-1], trial.x[::-1])
    first, second = (
        rr.permutation_interval(t, "lin", n_resamples=99, rng=0) for t in (trial, backwards)
    )
    assert first.length == pytest.approx(second.length)


def test_an_error_in_the_users_estimator_is_not_swallowed():
    trial = arms(range(10), range(10))
    with pytest.raises(TypeError, match="must return one number"):
        rr.permutation_interval(trial, lambda t: t.treated)
    with pytest.raises(ValueError, match="19 or more"):
        rr.permutation_interval(trial, "rosenbaum", n_resamples=10)
