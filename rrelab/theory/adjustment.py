"""What regression adjustment gains, and the condition under which it cannot lose."""

import math
from dataclasses import replace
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
    r"""Efficiency of the adjusted rank estimator against the unadjusted one, :math:`(J/I)^2`.

    Examples
    --------
    >>> adjustment_efficiency(residual_overlap=0.5, outcome_overlap=0.25)
    4.0
    """
    require_positive(residual_overlap=residual_overlap, outcome_overlap=outcome_overlap)
    ratio = float(residual_overlap) / float(outcome_overlap)
    return ratio * ratio


def two_group_efficiency(distribution: Any, beta: float) -> float:
    r"""That efficiency when :math:`b = \pm\beta + \varepsilon` and the covariate is the sign.

    The signs are equally common, and the noise has the given continuous SciPy distribution.

    Examples
    --------
    >>> from scipy import stats
    >>> round(two_group_efficiency(stats.norm, beta=2), 3)
    3.857
    """
    require_number(beta=beta)
    with standard_law(distribution) as law:
        apart = min(2 * abs(float(beta)) / law.scale, _FAR_APART * law.spread)
        mixture = replace(
            law,
            pdf=lambda t: (law.pdf(t) + law.pdf(t - apart)) / 2,
            knots=np.union1d(law.knots, law.knots + apart),
            edges=np.union1d(law.edges, law.edges + apart),
        )
        return (squared_integral(law) / squared_integral(mixture)) ** 2


def normal_overlap_ratio(signal: ArrayLike, *, sigma: float = 1) -> float:
    r""":math:`\ell`, the mean of :math:`e^{-(v_i - v_j)^2/4\sigma^2}` over all :math:`N^2` pairs.

    If :math:`b` is the `signal` :math:`v = X\beta` plus normal noise of standard deviation
    `sigma`, then :math:`\mathcal I_b = \ell\mathcal J_b` and the efficiency is :math:`1/\ell^2`.

    Examples
    --------
    >>> round(normal_overlap_ratio([-2, 2]), 4)
    0.5092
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
    """How far the least-squares residuals of b are from independent of its fitted values.

    The largest distance between their joint empirical distribution function and the product of
    its margins: from 0 to 1/4. The paper's guarantee for adjustment asks that it tend to 0.

    Examples
    --------
    >>> b = [0, 2, 10, 12]
    >>> independence_gap(Population(b, b, x=[0, 0, 1, 1]))
    0.0
    >>> b = [0, 2, 6, 16]
    >>> independence_gap(Population(b, b, x=[0, 0, 1, 1]))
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
