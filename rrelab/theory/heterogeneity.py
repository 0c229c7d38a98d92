"""What the rank estimator estimates when effects differ from unit to unit."""

import math
from typing import Literal

import numpy as np

from rrelab._engine.pairwise import PairwiseDifferences
from rrelab._input.options import require_choice, require_count, require_positive
from rrelab.population import Population, require_population


def pairwise_median_effect(population: Population) -> float:
    r"""What the rank estimator estimates when effects differ from unit to unit.

    Parameters
    ----------
    population
        Both potential outcomes of every unit.

    Returns
    -------
    float
        :math:`\mathrm{med}_N`, the median of :math:`a_i - b_j` over all :math:`i \ne j`.

    Raises
    ------
    TypeError
        If ``population`` is not a :class:`~rrelab.Population`.

    See Also
    --------
    separation_shares : The condition under which the estimate approaches it.
    rrelab.rosenbaum : The estimator.

    Notes
    -----
    It compares one unit under treatment with another under control, so it need not be the mean or
    the median of the units' own effects :math:`a_i - b_i`. If those are all equal, it is their
    common value. The paper proves that the estimate minus :math:`\mathrm{med}_N` tends to 0 in
    probability, under complete randomization and a separation condition. It claims nothing there
    for the interval. See :doc:`/book/unequal-effects`.

    References
    ----------
    Ghosh, Deb, Karmakar and Sen, arXiv:2111.15524, Theorem 5.1.

    Examples
    --------
    The units' own effects are 1, 12 and -7, with mean 2 and median 1:

    >>> import rrelab as rr
    >>> rr.theory.pairwise_median_effect(rr.Population(a=[2, 16, 0], b=[1, 4, 7]))
    -1.5
    """
    require_population(population)
    size = population.n_units
    effects = np.sort(population.a - population.b)
    # Striking out the N pairs with i = j moves a value by at most N places, so both middle values
    # lie in this window. Each is the first to have moved far enough for the effects at or below it.
    places = np.arange(size + 2)
    differences = PairwiseDifferences(population.a, population.b)
    window = differences.passing(size * (size - 1) // 2 - 1 + places)
    spare = places - np.searchsorted(effects, window, side="right")
    return float(window[np.argmax(spare >= 0)] + window[np.argmax(spare >= 1)]) / 2


def pairwise_effect_sd(population: Population, n_treated: int) -> float:
    r"""The large-sample standard deviation of the rank estimate, when effects may differ.

    Parameters
    ----------
    population
        Both potential outcomes of every unit.
    n_treated
        How many are treated, completely at random.

    Returns
    -------
    float
        :math:`\sqrt{V_N}/d`. It is 0 if ties fill the middle of the table of differences, where
        the theorem does not apply.

    Raises
    ------
    TypeError
        If ``population`` is not a :class:`~rrelab.Population`.

    See Also
    --------
    pairwise_median_effect : The centre of the limit law.
    asymptotic_variance : The paper's result, for a constant effect.
    rrelab.studentized_interval : The interval that the law justifies.

    Notes
    -----
    :math:`V_N` is Neyman's variance for the units' placements at :math:`\mathrm{med}_N`, and
    :math:`d` is the density of the differences :math:`a_i - b_j` there. We read it from the width
    that holds the middle :math:`1/\sqrt N` of them. The paper asks for this law, and
    :doc:`/book/limit-law` proves it.

    References
    ----------
    Ghosh, Deb, Karmakar and Sen, arXiv:2111.15524, Section 5.

    Examples
    --------
    >>> import rrelab as rr
    >>> from scipy import stats
    >>> b = stats.norm.ppf([(i + 0.5) / 1000 for i in range(1000)])
    >>> round(rr.theory.pairwise_effect_sd(rr.Population(1 + 4 * b, b), 250), 2)
    0.27
    """
    centre, size = pairwise_median_effect(population), population.n_units
    require_count(1, size - 1, n_treated=n_treated)
    a, b = population.a - centre, population.b
    u, w = np.sort(b).searchsorted(a) / size, np.sort(a).searchsorted(b, "right") / size
    variance = u.var(ddof=1) / n_treated + w.var(ddof=1) / (size - n_treated)
    variance -= (u - w).var(ddof=1) / size
    share = size**-0.5
    low, high = PairwiseDifferences(a, b).passing(size**2 * np.array([1 - share, 1 + share]) / 2)
    return float(np.sqrt(max(variance, 0)) * (high - low) / share)


def separation_shares(population: Population, epsilon: float) -> tuple[float, float]:
    r"""The shares of the pairwise effects up to just above, and just below, their median.

    Parameters
    ----------
    population
        Both potential outcomes of every unit.
    epsilon
        :math:`\varepsilon`, the distance from the median, in the outcome's units; above 0.

    Returns
    -------
    tuple of float
        :math:`\kappa_N^{(1)}` and :math:`\kappa_N^{(2)}`: the shares of the :math:`a_i - b_j`,
        :math:`i \ne j`, that are at most :math:`\mathrm{med}_N + \varepsilon` and at most
        :math:`\mathrm{med}_N - \varepsilon`.

    Raises
    ------
    TypeError
        If ``population`` is not a :class:`~rrelab.Population`.
    ValueError
        If ``epsilon`` is not positive and finite.

    See Also
    --------
    pairwise_median_effect : The median itself.

    Notes
    -----
    The separation condition is that :math:`\sqrt N(\kappa_N^{(1)} - 1/2)` and
    :math:`\sqrt N(1/2 - \kappa_N^{(2)})` both grow without bound, for every :math:`\varepsilon`.
    Under it the paper proves the rank estimator consistent for :math:`\mathrm{med}_N`. See
    :doc:`/book/unequal-effects`.

    References
    ----------
    Ghosh, Deb, Karmakar and Sen, arXiv:2111.15524, Theorem 5.1 and Remark 10.

    Examples
    --------
    Here the median falls in a gap, so both shares stay at one half:

    >>> import rrelab as rr
    >>> population = rr.Population(a=[0, 0, 9, 9], b=[0, 0, 0, 0])
    >>> rr.theory.separation_shares(population, epsilon=1)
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
    r"""The fewest corruptions that can carry the median pairwise effect arbitrarily far.

    Parameters
    ----------
    n_units
        N, the population's size, from 2 to 1e18. No assignment enters.
    corrupt
        Count "units", each with both potential outcomes altered, or single "values" among the 2N.

    Returns
    -------
    int
        The number of units, or of values.

    Raises
    ------
    TypeError
        If ``n_units`` is not a whole number.
    ValueError
        If it is outside its range, or ``corrupt`` is neither word.

    See Also
    --------
    pairwise_median_effect : The quantity that is broken.
    breakdown_count : The count for its estimator.

    Notes
    -----
    For values the count is :math:`\lceil N/2 \rceil`. For units it is the least :math:`k` with
    :math:`(N - k)(N - k - 1) \le N(N - 1)/2`, about :math:`0.293N`. :doc:`/book/unequal-effects`
    derives both. The paper's remark gives the estimator's breakdown point in their place
    (:doc:`/book/errata/index`).

    References
    ----------
    Ghosh, Deb, Karmakar and Sen, arXiv:2111.15524, Section 5, Remark 11.

    Examples
    --------
    >>> import rrelab as rr
    >>> rr.theory.pairwise_median_breakdown(1000)
    293
    >>> rr.theory.pairwise_median_breakdown(1000, corrupt="values")
    500
    """
    require_count(2, 10**18, n_units=n_units)
    require_choice(("units", "values"), corrupt=corrupt)
    size = int(n_units)
    if corrupt == "values":
        return (size + 1) // 2
    # The most clean units, j, with j(j - 1) <= N(N - 1)/2. A whole root is exact at any size.
    return size - (1 + math.isqrt(1 + 2 * size * (size - 1))) // 2
