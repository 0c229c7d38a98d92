import numpy as np
import pytest
from definitions import arms, trials
from hypothesis import given
from scipy import stats

import rrelab as rr


@given(trials(30, 70, shapes=("normal", "cauchy")))
def test_the_interval_is_the_hull_of_what_scipys_brunner_munzel_test_accepts(trial):
    differences = np.sort(np.subtract.outer(trial.treated, trial.control), axis=None)
    gaps = (differences[1:] + differences[:-1]) / 2
    pvalues = stats.brunnermunzel(trial.treated - gaps[:, None], trial.control[None], axis=1).pvalue
    accepted = np.flatnonzero(pvalues >= 0.05)
    interval = rr.studentized_interval(trial)
    assert (interval.low, interval.high) == (
        differences[accepted[0]],
        differences[accepted[-1] + 1],
    )


@pytest.mark.parametrize(("n_units", "n_treated"), [(100, 10), (100, 25), (1000, 100), (20, 10)])
@pytest.mark.slow
def test_it_covers_when_the_smaller_arm_varies_more(n_units, n_treated):
    rng, count = np.random.default_rng(0), 1500
    b = rng.normal(size=n_units)
    population = rr.Population(1 + 4 * b, b)
    target = np.median(np.subtract.outer(population.a, b)[~np.eye(n_units, dtype=bool)])
    draws = (population.randomize(n_treated, rng) for _ in range(count))
    assert np.mean([target in rr.studentized_interval(trial) for trial in draws]) >= 0.94


def test_small_arms_get_a_warning_and_separation_gives_no_nan():
    with pytest.warns(rr.RrelabWarning, match="ten units"):
        interval = rr.studentized_interval(arms([21, 22, 25, 29], [1, 2, 4, 8]))
    assert 13 <= interval.low < interval.estimate == 20.5 < interval.high <= 28
