"""The responders lab, held to rrelab's tests on trials of its own."""

import numpy as np
import pytest
from lab_driving import outputs
from scipy import stats

import rrelab as rr
from rrelab.teaching import labs

SCORES = ["wilcoxon", "normal", rr.stephenson(5), rr.stephenson(15)]


@pytest.mark.parametrize(("n_responders", "gain"), [(0, 3), (20, 4), (200, 0.3)])
def test_the_powers_are_those_of_the_packages_tests(open_lab, n_responders, gain):
    page = open_lab(labs.Responders())
    page.get_by_role("slider", name="Responders").fill(str(n_responders))
    page.get_by_role("slider", name="gain").fill(str(gain))
    rng, b = np.random.default_rng(0), stats.norm.ppf((np.arange(200) + 0.5) / 200)
    worlds = (
        rr.Population(b + gain * (rng.permutation(200) < n_responders), b) for _ in range(400)
    )
    trials = [world.randomize(100, rng) for world in worlds]
    options = {"alternative": "greater", "method": "asymptotic"}  # equal arms leave no skew
    for shown, scores in zip(outputs(page).values(), SCORES, strict=True):
        power = np.mean(
            [rr.rank_sum_test(t, scores=scores, **options).pvalue <= 0.05 for t in trials]
        )
        assert abs(shown - power) <= 4 * np.sqrt(power * (1 - power) * (1 / 400 + 1 / 500))
    assert (
        f"average effect is {n_responders * gain / 200:g}."
        in page.locator("[role=status]").last.inner_text()
    )


def test_too_many_responders_are_refused():
    with pytest.raises(ValueError, match="n_responders must be a whole number from 0 to 200"):
        labs.Responders(n_responders=201)
