"""The quick kernel for strata of individuals, against every pair."""

import numpy as np
import pytest
from scipy import stats

import rrelab as rr
from rrelab._engine.groups import SORTED_APART


@pytest.mark.parametrize("scale", [1, SORTED_APART], ids=["small strata", "large strata"])
@pytest.mark.parametrize("digits", [0, 6], ids=["tied", "untied"])
def test_the_kernel_follows_the_pairs_of_each_stratum(scale, digits):
    rng = np.random.default_rng(0)
    strata, z = rng.permutation(
        np.repeat([[0, 1], [0, 0], [1, 1], [1, 0]], scale * np.array([1, 4, 9, 2]), axis=0)
    ).T
    trial = rr.Trial((rng.normal(size=len(z)) + strata).round(digits), z, strata=strata)
    y, z, effect = trial.y, trial.z, 0.25
    steps = trial.design.statistic.differences(y, z)
    placements, scores = steps.placements(steps.sums.cut(effect)), steps.lasting_scores()
    height = 0
    for own in (strata == 0, strata == 1):
        wins = y[own & z][:, None] - y[own & ~z] > effect
        height += (wins.sum() - wins.size / 2) / (own.sum() + 1)
        assert np.sort(placements[own & z]) == pytest.approx(np.sort(wins.mean(axis=1)))
        assert np.sort(placements[own & ~z]) == pytest.approx(np.sort(wins.mean(axis=0)))
        apart = stats.rankdata((y + 100 * z)[own]) / (own.sum() + 1)
        assert scores[own].var() == pytest.approx(apart.var())
    assert steps.height(effect, 0) == pytest.approx(height)
