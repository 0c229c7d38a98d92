"""The test against a constant effect. Its level and power are stored in book/results."""

from pathlib import Path

import calibrate_constancy
import numpy as np
import pandas as pd
import pytest
from definitions import SHAPES, arms
from scipy import stats

import rrelab as rr
from rrelab import _progress
from rrelab.inference import constancy


def distance(treated, control):
    centred = [np.round(arm - np.median(arm), 9) for arm in (treated, control)]
    return stats.ks_2samp(*centred, method="asymp").statistic


@pytest.mark.filterwarnings("ignore::RuntimeWarning")  # SciPy's, on its p-value for an arm of one
@pytest.mark.parametrize(("m", "n"), [(1, 1), (1, 6), (8, 8), (31, 12)])
@pytest.mark.parametrize("shape", ["cauchy", "decimal", "coarse", "zeros"])
def test_the_distance_is_scipys_between_the_centred_arms(shape, m, n):
    y = SHAPES[shape](np.random.default_rng(m), m + n)
    treated, control = y[:m] + 1000.1, y[m:]
    found = rr.constant_effect_test(arms(treated, control), n_resamples=9, rng=0)
    assert found.statistic == pytest.approx(distance(treated, control))
    assert 0.1 < found.pvalue <= 1


def test_the_pvalue_is_the_largest_that_enumeration_gives_for_any_effect():
    trial = arms([-9, -6, -4, 3, 7, 11, 12], [0, 1, 1, 2, 2, 3, 4])
    everyone = np.array(list(trial.design.assignments()))
    largest = 0
    for effect in range(-13, 13):
        b = trial.y - effect * trial.z
        null = constancy._distances(b, everyone, effect)
        assert null[::400] == pytest.approx([distance(b[z], b[~z]) for z in everyone[::400]])
        largest = max(largest, np.mean(null >= distance(trial.treated, trial.control) - 1e-9))
    found = rr.constant_effect_test(trial, n_resamples=9_999, rng=0).pvalue
    assert found == pytest.approx(largest + 0.001, abs=4 * (0.25 / 9_999) ** 0.5) and found < 0.9


def test_with_ties_the_effects_tried_hold_the_true_one():
    rng = np.random.default_rng(0)
    b = rng.lognormal(size=600) * (rng.random(600) > 0.1)
    trial = rr.Population(b + 0.377, b).randomize(200, rng)
    assert np.isclose(constancy._effects_to_try(trial), 0.377, rtol=1e-12).any()


def test_a_shift_and_a_scale_change_nothing_and_a_seed_repeats():
    y, z = np.random.default_rng(0).integers(0, 9, 60), np.arange(60) < 20
    found = [
        rr.constant_effect_test(rr.Trial(values, z), rng=1)
        for values in (y, y, (y + 3 * z) / 10 + 70)
    ]
    assert found[0] == found[1] == found[2]


def test_a_large_pvalue_never_reads_as_proof():
    found = rr.constant_effect_test(rr.Trial(np.ones(30), np.arange(30) % 2), rng=0)
    assert found.pvalue == 1
    for text in repr(found), found._repr_html_():
        assert "does not show that the effect is constant" in text


def test_slow_work_shows_a_progress_bar(monkeypatch):
    labels = []
    monkeypatch.delenv("RRELAB_STATIC", raising=False)
    monkeypatch.setattr(_progress, "PATIENCE_SECONDS", 0)
    monkeypatch.setattr(
        "tqdm.auto.tqdm", lambda steps, label, *_, **__: labels.append(label) or steps
    )
    rr.constant_effect_test(rr.Trial(np.arange(30), np.arange(30) % 2), rng=0)
    assert "Testing for a constant effect" in labels


@pytest.fixture(scope="module")
def stored():
    return pd.read_csv(Path(__file__).parents[2] / "book/results/constancy.csv", index_col="trial")


def test_the_stored_level_is_kept_and_a_doubled_spread_is_found(stored):
    assert stored.index.tolist() == list(calibrate_constancy.CASES)
    assert (stored.rejected[stored.constant] <= 0.05).all()
    assert stored.rejected["normal, spread doubled, 100 v 100"] >= 0.85


def test_the_stored_first_trials_are_recomputed(stored):
    again = [calibrate_constancy.pvalue_of(name, 0) for name in stored.index]
    assert again == pytest.approx(stored.first_pvalue.tolist())
