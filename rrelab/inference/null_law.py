"""The exact law of a rank sum when every assignment is equally likely."""

from numpy.typing import ArrayLike

from rrelab._input.columns import read_ranks
from rrelab._types import Floats
from rrelab.design import CompleteLottery


def rank_sum_law(ranks: ArrayLike, n_treated: int) -> tuple[Floats, Floats]:
    """The values that the sum of ``n_treated`` of these ranks can take, and their probabilities.

    Parameters
    ----------
    ranks
        The ranks of all N units, under any tie rule: whole or half numbers from 1 to N.
    n_treated
        How many units the lottery treats, from 1 to N - 1.

    Returns
    -------
    values : ndarray
        The possible sums, in increasing order. In a large trial, those whose chance underflows may
        be left out.
    probabilities : ndarray
        The chance of each.

    Raises
    ------
    ValueError
        If ``ranks`` are not such numbers or ``n_treated`` is out of range. Also if the smaller arm
        times N is over 100,000, unless few distinct ranks make the law cheap.

    See Also
    --------
    ranks : Makes the ranks.
    rank_sum_test : Takes its exact p-value from this law.
    rrelab.theory.rank_sum_moments : The law's mean and variance.

    Notes
    -----
    Every set of ``n_treated`` units is equally likely. The law is exact, with or without ties, and
    is found without listing the sets. :doc:`/book/randomization-test` builds it by hand, and
    :doc:`/book/ties` shows what ties do to it.

    References
    ----------
    Wilcoxon (1945), Biometrics Bulletin 1, 80-83.

    Mann and Whitney (1947), Annals of Mathematical Statistics 18, 50-60.

    Examples
    --------
    There are ten ways to treat two of five units. A tie makes the law lopsided:

    >>> import rrelab as rr
    >>> values, probabilities = rr.rank_sum_law(rr.ranks([0, 0, 0, 4, 9]), 2)
    >>> values.tolist(), probabilities.round(6).tolist()
    ([4.0, 6.0, 7.0, 9.0], [0.3, 0.3, 0.3, 0.1])
    """
    scores = read_ranks(ranks)
    law = CompleteLottery(len(scores), n_treated).law(scores, "exact")
    return law.values, law.chances
