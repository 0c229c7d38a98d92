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
    r"""The exact null mean and variance of the treated units' rank sum, under any tie rule.

    Parameters
    ----------
    ranks
        The ranks of all N units, of both arms: whole or half numbers from 1 to N.
    n_treated
        m, the number treated, from 1 to N - 1.

    Returns
    -------
    NullMoments
        A named tuple of two floats, ``mean`` and ``variance``.

    Raises
    ------
    ValueError
        If ``ranks`` are not such ranks, or an arm would be empty.

    See Also
    --------
    rank_sum_z_score : A rank sum, standardized by these.
    rrelab.ranks : Ranks under each tie rule.

    Notes
    -----
    Under complete randomization and a true hypothesis, the ranks :math:`q_i` are fixed and the
    treated are a simple random sample of them. Their sum :math:`T` has mean :math:`m\bar q`, and

    .. math:: \operatorname{Var} T = \frac{m(N - m)}{N(N - 1)} \sum_i (q_i - \bar q)^2 .

    Without ties these are :math:`m(N + 1)/2` and :math:`m(N - m)(N + 1)/12`.
    :doc:`/book/randomization-test` derives them, and the paper uses their limits.

    References
    ----------
    Ghosh, Deb, Karmakar and Sen, arXiv:2111.15524, Proposition 2.1 and Lemma G.5.

    Lehmann (1975), Nonparametrics: Statistical Methods Based on Ranks, Holden-Day.

    Examples
    --------
    >>> import rrelab as rr
    >>> rr.theory.rank_sum_moments([1, 2, 3, 4, 5, 6], 3)
    NullMoments(mean=10.5, variance=5.25)

    Ties lower the variance:

    >>> round(rr.theory.rank_sum_moments(rr.ranks([0, 0, 0, 4, 5, 6]), 3).variance, 2)
    4.65
    """
    q = columns.read_ranks(ranks)
    return NullMoments(*CompleteLottery(len(q), n_treated).moments(q))


def rank_sum_z_score(statistic: float, ranks: ArrayLike, n_treated: int) -> float:
    r"""How many null standard deviations a rank sum lies above its mean.

    Parameters
    ----------
    statistic
        The sum of the treated units' ranks, T; not the count of pairs won, U.
    ranks
        The ranks of all N units, of both arms: whole or half numbers from 1 to N.
    n_treated
        m, the number treated, from 1 to N - 1.

    Returns
    -------
    float
        The z score, with no continuity correction.

    Raises
    ------
    ValueError
        If all the ranks are tied, they are not such ranks, or an arm would be empty.

    See Also
    --------
    rank_sum_moments : The mean and variance that it uses.
    rrelab.rank_sum_test : The test itself, with an exact p-value in small trials.

    Notes
    -----
    The score is :math:`(T - \mathrm E\,T)/\sqrt{\operatorname{Var} T}`, with the exact moments of
    these ranks, so it allows for ties. Under complete randomization and a true hypothesis it tends
    to the standard normal law, if :func:`rank_dominance` tends to 0 and the treated share to a
    limit strictly between 0 and 1. See :doc:`/book/randomization-test`.

    References
    ----------
    Ghosh, Deb, Karmakar and Sen, arXiv:2111.15524, Proposition 2.1.

    Li and Ding (2017), "General forms of finite population central limit theorems with applications
    to causal inference", Journal of the American Statistical Association 112, 1759-1769.

    Examples
    --------
    The three treated units hold the top ranks of six:

    >>> import rrelab as rr
    >>> round(rr.theory.rank_sum_z_score(4 + 5 + 6, [1, 2, 3, 4, 5, 6], 3), 3)
    1.964
    """
    options.require_number(statistic=statistic)
    mean, variance = rank_sum_moments(ranks, n_treated)
    _require_spread(variance)
    return (float(statistic) - mean) / math.sqrt(variance)


def rank_dominance(ranks: ArrayLike) -> float:
    r"""The largest share that one unit holds of the ranks' sum of squares about their mean.

    Parameters
    ----------
    ranks
        The ranks of all N units, of both arms: whole or half numbers from 1 to N.

    Returns
    -------
    float
        :math:`\max_i (q_i - \bar q)^2 / \sum_i (q_i - \bar q)^2`, for the ranks :math:`q_i`.

    Raises
    ------
    ValueError
        If all the ranks are tied, or they are not such ranks.

    See Also
    --------
    rank_sum_z_score : The score whose law this governs.
    tie_blocks : Other measures of how much ties matter.

    Notes
    -----
    The standardized rank sum has a normal limit if this tends to 0, which is the condition of the
    paper's proposition. Without ties it is about 3 / N. It stays large if nearly all units share
    one value. See :doc:`/book/randomization-test` and :doc:`/book/ties`.

    References
    ----------
    Ghosh, Deb, Karmakar and Sen, arXiv:2111.15524, Proposition 2.1.

    Li and Ding (2017), "General forms of finite population central limit theorems with applications
    to causal inference", Journal of the American Statistical Association 112, 1759-1769.

    Examples
    --------
    A hundred distinct values, and then 99 zeros and a one:

    >>> import rrelab as rr
    >>> round(rr.theory.rank_dominance(range(1, 101)), 3)
    0.029
    >>> round(rr.theory.rank_dominance(rr.ranks([0] * 99 + [1])), 3)
    0.99
    """
    q = columns.read_ranks(ranks)
    squares = (q - q.mean()) ** 2
    _require_spread(squares.sum())
    return float(squares.max() / squares.sum())


def tie_blocks(values: ArrayLike) -> TieBlocks:
    r"""The sizes of the blocks of exactly equal values, and three measures of how much they matter.

    Parameters
    ----------
    values
        One number for each of the N units, of both arms.

    Returns
    -------
    sizes : ndarray of int
        The size :math:`t` of each block, from the lowest value up. An untied value is a block of 1.
    largest_share : float
        :math:`\max t / N`. If it tends to 0, the tie-free null variance holds in the limit.
    scaled_pairs : float
        :math:`\sum t(t - 1) / N^{3/2}`. If it tends to 0, the sums of up-ranks and of average ranks
        agree in the limit.
    variance_factor : float
        :math:`1 - \sum (t^3 - t)/(N^3 - N)`: the null variance of the average-rank sum, as a share
        of the tie-free variance.

    Raises
    ------
    ValueError
        If there are fewer than two values, or one is missing or infinite.

    See Also
    --------
    up_rank_gap : The mean gap between the two rank sums.
    rank_sum_moments : The null variance itself.

    Notes
    -----
    The four come as a named tuple. The paper assumes that the largest share tends to 0.
    :doc:`/book/ties` derives the variance factor, and shows that the two rank sums need the
    stronger condition to agree.

    References
    ----------
    Ghosh, Deb, Karmakar and Sen, arXiv:2111.15524, Appendix A.2, Assumption 7.

    Lehmann (1975), Nonparametrics: Statistical Methods Based on Ranks, Holden-Day.

    Examples
    --------
    >>> import rrelab as rr
    >>> blocks = rr.theory.tie_blocks([7, 3, 7, 9])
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
    r"""The mean, over the assignments, of the up-rank sum minus the average-rank sum.

    Parameters
    ----------
    values
        One number for each of the N units, of both arms.
    n_treated
        m, the number treated, from 1 to N - 1.

    Returns
    -------
    float
        The mean gap, which is 0 without ties.

    Raises
    ------
    ValueError
        If a value is missing or infinite, or an arm would be empty.

    See Also
    --------
    tie_blocks : The blocks' sizes.
    rrelab.ranks : Ranks under either rule.

    Notes
    -----
    Up-ranks, which the paper uses, give each of :math:`t` tied values the highest of their ranks:
    :math:`(t - 1)/2` above the average. So the mean gap is :math:`(m/N)\sum t(t - 1)/2`, over the
    blocks. :doc:`/book/ties` derives it. The paper's lemma on the two sums needs it to be
    :math:`o(N^{3/2})` (:doc:`/book/errata/index`).

    References
    ----------
    Ghosh, Deb, Karmakar and Sen, arXiv:2111.15524, Lemma A.3.

    Examples
    --------
    >>> import rrelab as rr
    >>> rr.theory.up_rank_gap([7, 3, 7, 9], 2)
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
