"""The exact law of a rank sum when every assignment is equally likely."""

from numpy.typing import ArrayLike

from rrelab._input.columns import read_ranks
from rrelab._types import Floats
from rrelab.design import CompleteLottery


def rank_sum_law(ranks: ArrayLike, n_treated: int) -> tuple[Floats, Floats]:
    """The values that the sum of ``n_treated`` of these ranks can take, and their probabilities.

    Examples
    --------
    >>> values, probabilities = rank_sum_law([1, 2.5, 2.5, 4], 2)
    >>> values, 6 * probabilities
    (array([3.5, 5. , 6.5]), array([2., 2., 2.]))
    """
    scores = read_ranks(ranks)
    return CompleteLottery(len(scores), n_treated).law(scores)
