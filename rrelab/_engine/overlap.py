"""Counting close pairs, the quantity that sets a rank estimator's precision."""

import numpy as np

from rrelab._engine.pairwise import PairwiseDifferences
from rrelab._types import Bools, Floats

NORMAL_IQR = 1.349  # in standard deviations
MOST_TIED = 0.1  # of the close pairs, which then overstate the rate by about as much


def count_close_pairs(values: Floats, width: float) -> int:
    """Ordered pairs (i, j), i = j included, whose difference lies in [0, width).

    For a negative width, minus the number in [width, 0): the paper's signed indicator.
    """
    differences = PairwiseDifferences(values, values)
    return differences.n_below(width) - differences.n_below(0)


def window_on(values: Floats, z: Bools, h: float | None, nu: float) -> tuple[float, float, bool]:
    """The width h N^-nu, the share of distinct pairs that are closer, and whether ties spoil it.

    By default h is the interquartile range over 1.349. The share is about 2 * width * the overlap.
    Ties spoil it if they leave no width, or if those inside the arms are over a tenth of it.
    """
    if h is None:
        h = float(np.subtract(*np.quantile(values, [0.75, 0.25]))) / NORMAL_IQR
    n_units, arms = len(values), (values[z], values[~z])
    if not (width := float(h * n_units**-nu)):
        return 0.0, 0.0, True
    n_apart = n_units**2 - PairwiseDifferences(values, values).n_below(width)
    share = 1 - 2 * n_apart / (n_units * (n_units - 1))
    blocks = np.concatenate([np.unique(arm, return_counts=True)[1] for arm in arms])
    pairs = sum(len(arm) * (len(arm) - 1) for arm in arms)
    return width, share, float(blocks @ (blocks - 1)) > MOST_TIED * share * pairs
