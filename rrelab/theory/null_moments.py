"""The rank sum's mean and variance over the assignments, and what ties do to them."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from rrelab._input import columns, options
from rrelab._types import Ints
from rrelab.design import CompleteLottery


class NullMoments(NamedTuple):
    """The mean and variance of a rank sum when every assignment is equally likely."""

    mean: float
    variance: float


class TieBlocks(NamedTuple):
    """The groups of equal values in a population."""

    sizes: Ints
    """The size t of each block, from the lowest value up. An untied value is a block of 1."""
    largest_share: float
    """max t / N. If it tends to 0, the tie-free null variance holds in the limit."""
    scaled_pairs: float
    """The sum of t(t - 1) over N^1.5. If it tends to 0, up-ranks and average ranks agree."""
    variance_factor: float
    """The null variance of the average-rank sum, as a share of the tie-free variance."""


def rank_sum_moments(ranks: ArrayLike, n_treated: int) -> NullMoments:
    """The exact null mean and variance of the sum of ``n_treated`` ranks, under any tie rule.

    Examples
    --------
    >>> rank_sum_moments([1, 2, 3, 4, 5, 6], 3)
    NullMoments(mean=10.5, variance=5.25)
    """
    q = columns.read_ranks(ranks)
    return NullMoments(*CompleteLottery(len(q), n_treated).moments(q))


def rank_sum_z_score(statistic: float, ranks: ArrayLike, n_treated: int) -> float:
    """How many null standard deviations a rank sum lies above its mean; no continuity correction.

    Examples
    --------
    >>> rank_sum_z_score(2, [1, 2], 1)
    1.0
    """
    options.require_number(statistic=statistic)
    mean, variance = rank_sum_moments(ranks, n_treated)
    _require_spread(variance)
    return (float(statistic) - mean) / math.sqrt(variance)


def rank_dominance(ranks: ArrayLike) -> float:
    """The largest share that one unit holds of the ranks' sum of squares about their mean.

    The rank sum has a normal limit if this tends to 0. Without ties it is about 3 / N.

    Examples
    --------
    >>> rank_dominance([1, 2, 3, 4])
    0.45
    """
    q = columns.read_ranks(ranks)
    squares = (q - q.mean()) ** 2
    _require_spread(squares.sum())
    return float(squares.max() / squares.sum())


def tie_blocks(values: ArrayLike) -> TieBlocks:
    """The sizes of the blocks of exactly equal values, and three measures of how much they matter.

    Examples
    --------
    >>> blocks = tie_blocks([7, 3, 7, 9])
    >>> blocks.sizes, blocks.largest_share, blocks.scaled_pairs, blocks.variance_factor
    (array([1, 2, 1]), 0.5, 0.25, 0.9)
    """
    sizes = np.unique(columns.read_units(values), return_counts=True)[1]
    c, n_units = sizes.astype(float), float(sizes.sum())  # whole-number cubes would overflow
    return TieBlocks(
        sizes,
        largest_share=float(c.max() / n_units),
        scaled_pairs=float((c * (c - 1)).sum() / n_units**1.5),
        variance_factor=float((c * (n_units - c) * (n_units + c)).sum() / (n_units**3 - n_units)),
    )


def up_rank_gap(values: ArrayLike, n_treated: int) -> float:
    """The mean, over the assignments, of the up-rank sum minus the average-rank sum.

    Examples
    --------
    >>> up_rank_gap([7, 3, 7, 9], 2)
    0.5
    """
    c = tie_blocks(values).sizes
    gaps = np.repeat((c - 1) / 2, c)
    return CompleteLottery(len(gaps), n_treated).moments(gaps)[0]


def _require_spread(spread: float) -> None:
    if spread == 0:
        raise ValueError(
            "All the ranks are tied, so every assignment has the same rank sum and it cannot be "
            "standardized. Use rank_sum_test, whose p-value is then 1."
        )
