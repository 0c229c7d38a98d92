import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import rrelab as rr
from rrelab._engine import selection
from rrelab._engine.pairwise import PairwiseDifferences
from rrelab.errors import collected_warnings

OUTCOMES = {
    "normal": lambda rng, n: rng.normal(size=n),
    "cauchy": lambda rng, n: rng.standard_cauchy(n) ** 3,
    "scale": lambda rng, n: rng.integers(5, size=n),
    "zeros": lambda rng, n: rng.lognormal(size=n) * (rng.random(n) < 0.2),
    "equal": lambda rng, n: np.ones(n),
}


def weighted_median(values, weights):
    order = np.argsort(values)
    shares = weights[order].cumsum() / weights.sum()
    return values[order][shares.searchsorted([0.5 - 1e-12, 0.5 + 1e-12])].mean()


@settings(max_examples=150, deadline=None, derandomize=True)
@given(st.integers(0, 10**6), st.sampled_from(list(OUTCOMES)), st.sampled_from([4, 64, 16_384]))
def test_the_search_finds_what_a_full_listing_does(seed, outcome, sample):
    rng = np.random.default_rng(seed)
    sizes = rng.integers(3, 40, size=rng.integers(2, 6))
    strata = np.repeat(np.arange(len(sizes)), sizes)
    b = OUTCOMES[outcome](rng, len(strata))
    trial = rr.Population(b + 1, b).randomize(
        dict(enumerate(rng.integers(1, sizes))), rng, strata=strata
    )
    same = trial.strata[trial.z, None] == trial.strata[~trial.z]
    weights = (same / (sizes + 1)[trial.strata[~trial.z]])[same]
    gaps = OUTCOMES[outcome](rng, 60) + 0.0
    pairs = rr.Trial(
        np.append(gaps, 0 * gaps), np.arange(120) < 60, strata=np.tile(np.arange(60), 2)
    )
    walsh = np.add.outer(gaps, gaps)[np.triu_indices(60)] / 2
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(selection, "ALWAYS_LISTED", sample)
        differences = np.subtract.outer(trial.treated, trial.control)[same]
        assert rr.rosenbaum(trial) == weighted_median(differences, weights)
        assert rr.rosenbaum(pairs) == pytest.approx(np.median(walsh), rel=1e-12)


@pytest.mark.parametrize("outcome", ["normal", "cauchy", "scale", "zeros"])
@pytest.mark.parametrize("design", ["strata", "pairs", "clusters", "both"])
def test_a_large_trials_ends_are_where_its_test_turns(outcome, design):
    rng, rows = np.random.default_rng(0), np.arange(6_000)
    n_treated, groups = {
        "strata": (5, {"strata": np.sqrt(rows + 400).astype(int) // 2}),
        "pairs": (1, {"strata": rows // 2}),
        "clusters": (200, {"clusters": rng.integers(700, size=6_000)}),
        "both": (3, {"clusters": rows // 7, "strata": rows // 140}),
    }[design]
    b = OUTCOMES[outcome](rng, 6_000)
    trial = rr.Population(b + 0.5, b).randomize(n_treated, rng, **groups)
    with collected_warnings():
        found = rr.rank_interval(trial)
    assert found.method.startswith("asymptotic")
    for end, way, side in ((found.low, 1, "greater"), (found.high, -1, "less")):
        outside, inside = (
            rr.rank_sum_test(trial, end + way * step, alternative=side).pvalue
            for step in (-1e-11, 1e-11)
        )
        assert outside <= 0.025 < inside


@pytest.mark.parametrize("n_pairs", [9, 40])
def test_pairs_give_scipys_signed_rank_test(n_pairs):
    a, b = np.random.default_rng(n_pairs).standard_t(3, size=(2, n_pairs))
    trial = rr.Trial([*a, *b], [1] * n_pairs + [0] * n_pairs, strata=[*range(n_pairs)] * 2)
    assert rr.rank_sum_test(trial, 0.3).pvalue == pytest.approx(stats.wilcoxon(a - b - 0.3).pvalue)


@pytest.mark.parametrize("outcome", OUTCOMES)
@pytest.mark.parametrize("drift", [0, 0.6, -3])
def test_a_level_that_moves_is_passed_where_a_full_listing_says(outcome, drift):
    rng = np.random.default_rng(1)
    first, second = OUTCOMES[outcome](rng, 700), OUTCOMES[outcome](rng, 450)
    values, counts = np.unique(np.subtract.outer(first, second), return_counts=True)

    def level(weight):
        return 9_000.5 + drift * (weight - 20_000)

    expected = values[np.argmax(counts.cumsum() > level(counts.cumsum()))]
    found = PairwiseDifferences(first, second).passing_a_moving(lambda cut: level(cut.weight))
    assert found == (-np.inf if level(0) < 0 else expected)
