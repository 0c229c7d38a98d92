"""What regression adjustment gains, and the condition under which it cannot lose."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import norm

from rrelab._engine.fits import least_squares_residuals
from rrelab._input.columns import read_values
from rrelab._input.options import require_number, require_positive
from rrelab._tolerances import FIT_ROUNDING
from rrelab.estimators.ranks import ranks
from rrelab.population import Population, require_population
from rrelab.theory._laws import squared_integral, standard_law

_FAR_APART = 1e6  # spreads: groups no longer overlap, and more would cost the quadrature its digits


def adjustment_efficiency(*, residual_overlap: float, outcome_overlap: float) -> float:
    r"""The efficiency of the adjusted rank estimator against the unadjusted one.

    Parameters
    ----------
    residual_overlap
        :math:`\mathcal J_b`, the close-pair rate of the control outcomes' residuals; above 0.
    outcome_overlap
        :math:`\mathcal I_b`, that of the control outcomes themselves; above 0.

    Returns
    -------
    float
        The unadjusted estimator's limiting variance over the adjusted one's. Above 1, adjusting
        gains.

    Raises
    ------
    ValueError
        If either rate is not positive and finite.

    See Also
    --------
    close_pair_rate : Either rate, for a list of values.
    independence_gap : The condition under which the result is at least 1.

    Notes
    -----
    The value is :math:`(\mathcal J_b/\mathcal I_b)^2`, the ratio of two limiting variances that the
    paper proves for a constant effect and a fixed number of covariates. See
    :doc:`/book/adjustment-gains`.

    References
    ----------
    Ghosh, Deb, Karmakar and Sen, arXiv:2111.15524, Theorems 2.4, 3.3 and 3.4.

    Examples
    --------
    Residuals that crowd twice as closely are worth four times the units:

    >>> import rrelab as rr
    >>> rr.theory.adjustment_efficiency(residual_overlap=0.5, outcome_overlap=0.25)
    4.0
    """
    require_positive(residual_overlap=residual_overlap, outcome_overlap=outcome_overlap)
    ratio = float(residual_overlap) / float(outcome_overlap)
    return ratio * ratio


def two_group_efficiency(distribution: Any, beta: float) -> float:
    r"""The rank estimator's gain from adjusting for one covariate that marks two equal groups.

    Parameters
    ----------
    distribution
        The law of the noise :math:`\varepsilon`: a continuous SciPy distribution, as for
        :func:`density_overlap`.
    beta
        Half the distance between the groups, in the noise's units. Its sign does not matter.

    Returns
    -------
    float
        The efficiency of the adjusted rank estimator against the unadjusted one.

    Raises
    ------
    TypeError
        If ``distribution`` is not one of SciPy's, or lacks its shape parameters.
    ValueError
        If :func:`density_overlap` refuses the distribution, or ``beta`` is not finite.

    See Also
    --------
    adjustment_efficiency : The same efficiency, from any two rates.
    normal_overlap_ratio : For any signal, with normal noise.

    Notes
    -----
    The control outcomes are :math:`b = \pm\beta + \varepsilon`, the signs are equally common, and
    the covariate is the sign. If the noise has density :math:`g`, the outcomes have
    :math:`f(t) = \{g(t - \beta) + g(t + \beta)\}/2`, and the value is
    :math:`(\int g^2 / \int f^2)^2`. It is 1 at :math:`\beta = 0`, and tends to 4 as the groups
    part. The example is the paper's, which prints the ratio without its square
    (:doc:`/book/errata/index`). See :doc:`/book/adjustment-gains`.

    References
    ----------
    Ghosh, Deb, Karmakar and Sen, arXiv:2111.15524, Section 3.2, Example 2.

    Examples
    --------
    >>> import rrelab as rr
    >>> from scipy import stats
    >>> [round(rr.theory.two_group_efficiency(stats.norm, beta), 3) for beta in (0, 2, 10)]
    [1.0, 3.857, 4.0]
    """
    require_number(beta=beta)
    with standard_law(distribution) as law:
        apart = min(2 * abs(float(beta)) / law.scale, _FAR_APART * law.spread)
        mixture = law._replace(
            pdf=lambda t: (law.pdf(t) + law.pdf(t - apart)) / 2,
            knots=np.union1d(law.knots, law.knots + apart),
            edges=np.union1d(law.edges, law.edges + apart),
        )
        return (squared_integral(law) / squared_integral(mixture)) ** 2


def normal_overlap_ratio(signal: ArrayLike, *, sigma: float = 1) -> float:
    r"""The outcomes' close-pair rate over the residuals', for a signal plus normal noise.

    Parameters
    ----------
    signal
        :math:`v = X\beta`, one number per unit.
    sigma
        The standard deviation of the noise; above 0.

    Returns
    -------
    float
        :math:`\ell`, above 0 and at most 1. The efficiency of adjusting is :math:`1/\ell^2`.

    Raises
    ------
    ValueError
        If ``signal`` is empty or has a missing or infinite value, or ``sigma`` is not positive and
        finite.

    See Also
    --------
    adjustment_efficiency : The efficiency, from the two rates.
    two_group_efficiency : For a signal of two values, with any noise.

    Notes
    -----
    :math:`\ell` is the mean of :math:`e^{-(v_i - v_j)^2/4\sigma^2}` over all :math:`N^2` pairs,
    those with :math:`i = j` included. The paper proves that :math:`\mathcal I_b = \ell\mathcal J_b`
    if the control outcomes are the signal plus independent normal errors, the number of covariates
    is fixed, and this mean has a positive limit. See :doc:`/book/adjustment-gains`.

    References
    ----------
    Ghosh, Deb, Karmakar and Sen, arXiv:2111.15524, Proposition A.8.

    Examples
    --------
    >>> import rrelab as rr
    >>> ratio = rr.theory.normal_overlap_ratio([-2, 2])
    >>> round(ratio, 4), round(1 / ratio**2, 3)
    (0.5092, 3.857)
    """
    values = np.sort(read_values(signal, "signal"))
    require_positive(sigma=sigma)
    # Square and sum the density of b on a grid of step sigma/2, which is exact to rounding.
    # Neighbours over 14 sigma apart do not overlap, so longer gaps are closed up.
    gaps = np.minimum(np.diff(values), 14 * float(sigma)) / float(sigma)
    centres = np.append(0, np.cumsum(2 * gaps)) + 18
    nearest = np.rint(centres).astype(np.int64)
    density = np.zeros(nearest[-1] + 19)
    for offset in range(-18, 19):
        np.add.at(density, nearest + offset, np.exp(-((nearest + offset - centres) ** 2) / 8))
    return min(1.0, float(density @ density) / len(values) ** 2 / (2 * math.sqrt(math.pi)))


def independence_gap(population: Population) -> float:
    r"""How far the least-squares residuals of b are from independent of its fitted values.

    Parameters
    ----------
    population
        A population with covariates. Its outcomes under treatment are not used.

    Returns
    -------
    float
        The gap, from 0 to 1/4.

    Raises
    ------
    TypeError
        If ``population`` is not a :class:`~rrelab.Population`.
    ValueError
        If it has no covariates.

    See Also
    --------
    adjustment_efficiency : What adjusting gains or loses.

    Notes
    -----
    Let :math:`S_N(r, s)` be the share of units with residual at most :math:`r` and fitted value at
    most :math:`s`. The gap is the largest distance between this joint distribution function and the
    product of its margins,

    .. math:: \sup_{r, s} |S_N(r, s) - S_N(r, \infty)\,S_N(\infty, s)| .

    The paper proves that adjusting cannot raise the rank estimator's limiting variance if the gap
    tends to 0, the effect is constant, and the outcomes and residuals both settle smoothly on
    densities. Values that differ only by the fit's rounding count as tied. See
    :doc:`/book/adjustment-gains`.

    References
    ----------
    Ghosh, Deb, Karmakar and Sen, arXiv:2111.15524, Assumption 6 and Theorem 3.4.

    Examples
    --------
    Two groups with the same spread, and then with different spreads:

    >>> import rrelab as rr
    >>> for b in [0, 2, 10, 12], [0, 2, 6, 16]:
    ...     print(rr.theory.independence_gap(rr.Population(b, b, x=[0, 0, 1, 1])))
    0.0
    0.125
    """
    require_population(population)
    if population._covariates is None:
        raise ValueError("This population has no covariates. Give them as Population(a, b, x).")
    b, n_units = population.b, population.n_units
    residuals = least_squares_residuals(b, population._covariates.basis)
    rounding = FIT_ROUNDING * (np.abs(b).max() + norm(b - b.mean()))
    rows = ranks(residuals, ties="up", tolerance=rounding).astype(np.int64)
    columns = ranks(b - residuals, ties="up", tolerance=rounding).astype(np.int64)[np.argsort(rows)]
    cuts, margin = np.append(0, np.unique(rows)), np.cumsum(np.bincount(columns))

    # Work in units of 1/N^2. One more unit below the cut moves the distance by at most N, so
    # bisection can skip each run of cuts that cannot beat the largest distance so far.
    largest, runs = 0, [(0, 0, len(cuts) - 1, 0)]
    for low, at_low, high, at_high in runs:
        if high - low > 1 and at_low + at_high + n_units * (cuts[high] - cuts[low]) > 2 * largest:
            middle = (low + high) // 2
            joint = np.cumsum(np.bincount(columns[: cuts[middle]], minlength=n_units + 1))
            distance = int(np.abs(n_units * joint - cuts[middle] * margin).max())
            largest = max(largest, distance)
            runs += [(low, at_low, middle, distance), (middle, distance, high, at_high)]
    return largest / n_units**2
