"""The committed study is what today's code computes."""

import runpy
from pathlib import Path

import pandas as pd
import pytest

BOOK = Path(__file__).parents[2] / "book"
TOOL = runpy.run_path(str(BOOK / "_tools/run_study.py"))
CELL = TOOL["CELL"]


@pytest.mark.parametrize("study", TOOL["STUDIES"])
@pytest.mark.slow
def test_the_stored_replications_are_recomputed_exactly(study):
    stored = pd.read_csv(BOOK / "results/first_replications.csv").query("study == @study")
    again = TOOL["run"](study, None, replications=TOOL["KEPT_REPLICATIONS"], n_jobs=1)
    assert again[CELL].to_numpy().tolist() == stored[CELL].to_numpy().tolist()
    numbers = ["estimate", "low", "high"]
    assert again[numbers].to_numpy() == pytest.approx(
        stored[numbers].to_numpy(), rel=1e-7, nan_ok=True
    )


def test_the_summary_has_every_published_cell_at_full_size():
    ours = pd.read_csv(BOOK / "results/simulation_tables.csv")
    published = pd.read_csv(BOOK / "results/published_simulation_tables.csv")
    assert list(ours) == [*published, "replications", "resamples", "median_length"]
    assert len(ours.merge(published, on=CELL, validate="1:1")) == len(ours) == 240
    adaptive = ours.estimator.isin(TOOL["ADAPTIVE"])
    assert ours.replications[adaptive].min() >= 250 and ours.replications[~adaptive].min() >= 1000
    assert ours.resamples.min() >= 199
