"""Counting close pairs, the quantity that sets a rank estimator's precision."""

from typing import NamedTuple

import numpy as np

from rrelab._engine.pairwise import PairwiseDifferences
from rrelab._types import Bools, Floats


class Window(NamedTuple):
    width: float
    close_share: float
    """The share of distinct pairs less than ``width`` apart: about 2 * width * the overlap."""
    too_tied: bool
    """Whether the window has no width, or ties inside the arms are over a tenth of that share."""


def count_close_pairs(values: Floats, width: float) -> int:
    """Ordered pairs (i, j), i = j included, whose difference lies in [0, width).

    For a negative width, minus the number in [width, 0): the paper's signed indicator.
    """
    differences = PairwiseDifferences(values, values)
    upper, lower = (differences.count_at_most(np.nextafter(end, -np.inf)) for end in (width, 0))
    return int(upper.sum() - lower.sum())


def window_on(values: Floats, z: Bools, bandwidth: float | None, nu: float) -> Window:
    """The window h N^-nu. By default h is the interquartile range over 1.349."""
    if bandwidth is None:
        bandwidth = float(np.subtract(*np.quantile(values, [0.75, 0.25]))) / 1.349
    n_units, arms = len(values), (values[z], values[~z])
    if not (width := float(bandwidth * n_units**-nu)):
        return Window(0.0, 0.0, True)
    below = PairwiseDifferences(values, values).count_at_most(np.nextafter(width, 0)).sum()
    share = 1 - 2 * (n_units**2 - int(below)) / (n_units * (n_units - 1))
    blocks = np.concatenate([np.unique(arm, return_counts=True)[1] for arm in arms])
    pairs = sum(len(arm) * (len(arm) - 1) for arm in arms)
    return Window(width, share, float(blocks @ (blocks - 1)) > 0.1 * share * pairs)
