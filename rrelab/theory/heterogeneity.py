"""What the rank estimator estimates when effects differ from unit to unit."""

from bisect import bisect_left
from typing import Literal

import numpy as np

from rrelab._engine.pairwise import PairwiseDifferences
from rrelab._input.options import require_choice, require_count, require_positive
from rrelab.population import Population, require_population


def pairwise_median_effect(population: Population) -> float:
    r""":math:`\mathrm{med}_N`, the median of :math:`a_i - b_j` over all :math:`i \ne j`.

    Examples
    --------
    >>> pairwise_median_effect(Population(a=[2, 16, 0], b=[1, 4, 7]))
    -1.5
    """
    require_population(population)
    size = population.n_units
    effects = np.sort(population.a - population.b)
    # Striking out the N pairs with i = j moves a value by at most N places, so both middle values
    # lie in this window. Each is the first to have moved far enough for the effects at or below it.
    places = np.arange(size + 2)
    differences = PairwiseDifferences(population.a, population.b)
    window = differences.select(size * (size - 1) // 2 - 1 + places)
    spare = places - np.searchsorted(effects, window, side="right")
    return float(window[np.argmax(spare >= 0)] + window[np.argmax(spare >= 1)]) / 2


def separation_shares(population: Population, epsilon: float) -> tuple[float, float]:
    r""":math:`\kappa_N^{(1)}` and :math:`\kappa_N^{(2)}` of the separation condition.

    They are the shares of the :math:`a_i - b_j`, :math:`i \ne j`, that are at most
    :math:`\mathrm{med}_N + \varepsilon` and at most :math:`\mathrm{med}_N - \varepsilon`.

    Examples
    --------
    >>> separation_shares(Population(a=[0, 0, 9, 9], b=[0, 0, 0, 0]), epsilon=1)
    (0.5, 0.5)
    """
    require_positive(epsilon=epsilon)
    centre = pairwise_median_effect(population)
    a, b, size = population.a, population.b, population.n_units
    differences = PairwiseDifferences(a, b)

    def share(value: float) -> float:
        count = differences.count_at_most(value).sum() - np.count_nonzero(a - b <= value)
        return int(count) / (size * (size - 1))

    return share(centre + float(epsilon)), share(centre - float(epsilon))


def pairwise_median_breakdown(
    n_units: int, *, corrupt: Literal["units", "values"] = "units"
) -> int:
    r"""The fewest corruptions that can carry :math:`\mathrm{med}_N` arbitrarily far.

    Parameters
    ----------
    n_units
        The population's size. No assignment enters.
    corrupt
        Count "units", each with both potential outcomes altered, or single "values" among the 2N.

    Examples
    --------
    >>> pairwise_median_breakdown(1000), pairwise_median_breakdown(1000, corrupt="values")
    (293, 500)
    """
    require_count(2, 10**18, n_units=n_units)
    require_choice(("units", "values"), corrupt=corrupt)
    size = int(n_units)
    if corrupt == "values":
        return (size + 1) // 2

    def half_spoiled(k: int) -> bool:
        return 2 * (size - k) * (size - k - 1) <= size * (size - 1)

    return bisect_left(range(size), True, key=half_spoiled)
