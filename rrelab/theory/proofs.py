"""The working parts of the paper's proofs, computed on data."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr

from rrelab._engine.pairwise import PairwiseDifferences
from rrelab._input import columns, options
from rrelab._types import Bools, Floats
from rrelab.estimators.ranks import mean_crossings, staircase_of
from rrelab.estimators.residuals import Adjustment, adjusted_responses
from rrelab.theory.limits import window_width
from rrelab.trial import Trial, require_trial

MOST_MOLLIFIED = 2_000


class CrossingPoints(NamedTuple):
    """Where a rank sum passes its null mean. The estimate is midway between the two."""

    last_above: float
    """The supremum of the hypotheses at which it is above the mean."""
    first_below: float
    """The infimum of those at which it is below."""


def shift_count(trial: Trial, h: float, *, tau: float = 0) -> int:
    r""":math:`\gamma`: the fall in the up-rank sum from :math:`\tau` to :math:`\tau + h/\sqrt N`.

    It counts the treated-minus-control differences of :math:`Y - \tau Z` that lie in
    :math:`[0, h/\sqrt N)`, or is minus the number in :math:`[h/\sqrt N, 0)` if `h` is negative.

    Examples
    --------
    >>> [shift_count(Trial([3, 8, 1, 7], [1, 1, 0, 0]), h) for h in (3, 5, -9)]
    [1, 2, -1]
    """
    options.require_number(h=h, tau=tau)
    b = adjusted_responses(trial, tau)
    return _wins(b, trial.z, 0) - _wins(b, trial.z, float(h) / math.sqrt(len(b)))


def adjusted_remainder(trial: Trial, h: float, *, tau: float = 0) -> int:
    r"""The pairs gained by refitting least squares at :math:`\tau + h/\sqrt N`.

    The comparison is with keeping the fit made at :math:`\tau`. This is :math:`D_N - Q_N` in the
    proof of the paper's Theorem 3.2. Residuals are compared as computed, with no tie tolerance.

    Examples
    --------
    >>> adjusted_remainder(Trial([3, 8, 1, 7], [1, 1, 0, 0], [1, 3, 0, 1]), h=2)
    1
    """
    options.require_number(h=h, tau=tau)
    frozen = adjusted_responses(trial, tau, adjust="ols")
    step = float(h) / math.sqrt(len(frozen))
    refitted = adjusted_responses(trial, float(tau) + step, adjust="ols")
    return _wins(refitted, trial.z, 0) - _wins(frozen, trial.z, step)


def crossing_points(trial: Trial, *, adjust: Adjustment | None = None) -> CrossingPoints:
    """The two hypotheses whose midpoint is the rank estimate; ties get average ranks.

    With ``adjust`` the rank sum need not be monotone, so they may be out of order or infinite.

    Examples
    --------
    >>> crossing_points(Trial([3, 8, 1, 7], [1, 1, 0, 0]))
    CrossingPoints(last_above=1.0, first_below=2.0)
    """
    require_trial(trial)
    if adjust is None:
        return CrossingPoints(*PairwiseDifferences(trial.treated, trial.control).middle_two())
    return CrossingPoints(*mean_crossings(trial, staircase_of(trial, adjust)))


def crossing_spread(spread: float, slope: float) -> float:
    """A / B: the standard deviation of the point where a noisy falling line crosses its mean.

    Parameters
    ----------
    spread
        A, the standard deviation of the statistic.
    slope
        B, how far its mean falls for each unit that the hypothesis rises.

    Examples
    --------
    >>> crossing_spread(spread=3, slope=2)
    1.5
    """
    options.require_positive(spread=spread, slope=slope)
    return float(spread) / float(slope)


def mollified_pair_rate(
    values: ArrayLike, *, h: float = 1, nu: float = 1 / 3, sigma: float | None = None
) -> float:
    r"""``close_pair_rate`` with each edge of the window replaced by a normal distribution function.

    Parameters
    ----------
    values
        One number per unit, from 2 to 2,000 of them: every pair is formed.
    h, nu
        The window is :math:`[0, hN^{-\nu})`, with `h` above 0.
    sigma
        The blur of each edge. By default it is the window's width over :math:`\log N`, as in the
        proof of the paper's Theorem A.10.

    Examples
    --------
    >>> mollified_pair_rate([0, 0.25, 1, 3], nu=0.5, sigma=0.001)
    0.375
    """
    numbers = columns.read_values(values)
    options.require_positive(h=h)
    if not 2 <= len(numbers) <= MOST_MOLLIFIED:
        raise ValueError(
            f"Smoothing forms every pair, so it takes 2 to {MOST_MOLLIFIED:,} values, not "
            f"{len(numbers):,}. close_pair_rate counts the pairs of any number."
        )
    width = window_width(len(numbers), h, nu)
    blur = width / math.log(len(numbers)) if sigma is None else sigma
    options.require_positive(sigma=blur)
    gaps = numbers[:, None] - numbers
    with np.errstate(over="ignore"):  # an infinite ratio is a pair far from the edge
        weights = ndtr(gaps / float(blur)) - ndtr((gaps - width) / float(blur))
    return float(weights.mean() / width)


def _wins(values: Floats, z: Bools, margin: float) -> int:
    """The pairs in which the treated unit leads the control by at least ``margin``."""
    return int(PairwiseDifferences(values[~z], values[z]).count_at_most(-margin).sum())
