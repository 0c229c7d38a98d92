"""Where the default intervals keep their promise on the stored grid, which today's code made."""

import runpy
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

import rrelab as rr

BOOK = Path(__file__).parents[2] / "book"
TOOL = runpy.run_path(str(BOOK / "_tools/calibrate.py"))
GRID = TOOL["grid"]
CELL = ["outcome", "effect", "n_treated", "n_control", "estimator"]
TRULY_OVER = [["normal", "constant", 10, 90, "studentized"]]  # the calibration page explains it
over_the_bound = TOOL["over_the_bound"]


@pytest.fixture(scope="module")
def stored():
    return pd.read_csv(BOOK / "results/calibration.csv")


def test_the_bound_closes_in_on_five_per_cent_as_the_trials_grow():
    cells = pd.DataFrame(
        {"replications": [1000, 1000, 20_000, 20_000], "silent_misses": [0.07, 0.071, 0.054, 0.055]}
    )
    assert over_the_bound(cells).index.tolist() == [1, 3]


def test_the_stored_grid_is_whole(stored):
    assert not stored.duplicated(CELL).any()
    assert stored.effect.eq("uneven").value_counts().to_dict() == {False: 64 * 14, True: 32 * 6}
    adaptive = stored.estimator.isin(TOOL["ADAPTIVE"])
    assert (stored.replications >= np.where(adaptive, 300, 1000)).all()


def test_only_the_listed_cells_miss_in_silence_too_often(stored):
    again = pd.read_csv(BOOK / "results/calibration_again.csv")
    assert again[CELL].to_numpy().tolist() == over_the_bound(stored)[CELL].to_numpy().tolist()
    assert over_the_bound(again)[CELL].to_numpy().tolist() == TRULY_OVER
    assert over_the_bound(again).silent_misses.round(3).tolist() == [0.056]


def test_ordinary_trials_are_seldom_warned_of(stored):
    assert stored.query("outcome == 'normal' and n_treated >= 20").warned.max() <= 0.03


@pytest.mark.slow
def test_the_stored_first_replication_is_recomputed():
    stored = pd.read_csv(BOOK / "results/calibration_first.csv")
    again = pd.concat(
        TOOL["run"](study, None, TOOL["cells_of"](study), replications=1, n_jobs=1)
        for study in TOOL["STUDIES"]
    )
    labels, ends = ["scenario", "estimator", "warned"], ["low", "high"]
    assert again[labels].to_numpy().tolist() == stored[labels].to_numpy().tolist()
    assert again[ends].to_numpy() == pytest.approx(
        stored[ends].to_numpy(), rel=1e-6, abs=1e-9, nan_ok=True
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    ("study", "cell"),
    [
        ("constant", ("normal", "constant", 10, 10)),
        ("constant", ("lognormal", "constant", 10, 90)),
        ("adaptive", ("t3", "constant", 20, 20)),
        ("uneven", ("five-point scale", "uneven", 10, 90)),
        ("uneven", ("binary", "uneven", 5, 45)),
    ],
    ids=str,
)
def test_a_fresh_slice_of_the_grid_keeps_the_promise(study, cell):
    rows = TOOL["run"](study, None, [GRID.Cell(*cell)], rng=1, replications=300, n_jobs=1)
    assert over_the_bound(rr.simulation.summarize(rows)).empty


def test_the_true_effects_agree_with_closed_forms():
    gain = norm.cdf(norm.ppf(0.2) + 0.5) - 0.2
    effect, targets = TOOL["truths"]("binary", "uneven")
    assert [effect, targets["win_probability"]] == pytest.approx([gain, 0.5 + gain / 2], abs=1e-5)
    effect, targets = TOOL["truths"]("normal", "constant")
    expected = [0.5, norm.cdf(0.5 / np.sqrt(2))]
    assert [effect, targets["win_probability"]] == pytest.approx(expected, abs=1e-5)
