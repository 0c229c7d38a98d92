"""Rewrite book/results/overwritten_long_run.csv. "Open questions" recomputes its first rows."""

from pathlib import Path

import numpy as np
import pandas as pd

import rrelab as rr

SEED = 3
TRIALS = 8000
PATH = Path(__file__).parents[1] / "results" / "overwritten_long_run.csv"


def main() -> None:
    """Store the adjusted estimate and the slope's error in each trial of setting 2a."""
    rng = np.random.default_rng(SEED)
    trials = (rr.simulation.draw_trial(2, "normal", rng=rng) for _ in range(TRIALS))
    rows = []
    for trial in trials:
        assert trial.x is not None
        slope = np.polyfit(trial.x[:, 0], trial.y - 2 * trial.z, 1)[0]
        rows.append((rr.rosenbaum_adjusted(trial), slope - 3))
    table = pd.DataFrame(rows, columns=["estimate", "slope_error"])
    table.to_csv(PATH, index=False, float_format="%.6f")


if __name__ == "__main__":
    main()
