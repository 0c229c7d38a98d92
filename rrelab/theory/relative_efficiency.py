"""The rank estimator's efficiency against the differences in means and in medians."""

import math
from typing import Any, Literal

from rrelab._input.options import require_choice, require_positive, require_proportion
from rrelab.theory._laws import squared_integral, standard_law, variance_of

EFFICIENCY_BOUND = 108 / 125
"""The least efficiency against the difference in means, over all densities: 0.864."""


def density_overlap(distribution: Any) -> float:
    r""":math:`\int f^2` for a continuous SciPy distribution; a ValueError if it is infinite.

    Examples
    --------
    >>> from scipy import stats
    >>> round(density_overlap(stats.laplace(scale=2)), 6)
    0.125
    """
    with standard_law(distribution) as law:
        return squared_integral(law) / law.scale


def efficiency(distribution: Any, *, versus: Literal["mean", "median"] = "mean") -> float:
    r"""A rival's limiting variance over the rank estimator's. Above 1, ranks do better.

    Parameters
    ----------
    distribution
        The law of the control outcomes: any continuous SciPy distribution whose squared density
        is integrable. Its location and scale do not matter.
    versus
        ``"mean"`` gives :math:`12\sigma^2(\int f^2)^2`, which is infinite if the variance is
        infinite or undefined. ``"median"`` gives :math:`3(\int f^2)^2/f(\text{median})^2`.

    Examples
    --------
    >>> from scipy import stats
    >>> round(efficiency(stats.norm), 3), efficiency(stats.cauchy)
    (0.955, inf)
    >>> round(efficiency(stats.laplace, versus="median"), 3)
    0.75
    """
    require_choice(("mean", "median"), versus=versus)
    with standard_law(distribution) as law:
        overlap = squared_integral(law)
        if versus == "median":
            return float(3 * (overlap / law.pdf(law.median)) ** 2)
        return 12 * variance_of(law) * overlap * overlap


def efficiency_from_variances(variance: float, rival_variance: float) -> float:
    """An estimator's efficiency: its rival's variance, which may be infinite, over its own."""
    require_positive(variance=variance)
    if not _is_infinite(rival_variance):
        require_positive(rival_variance=rival_variance)
    return rival_variance / variance


def length_ratio(efficiency: float) -> float:
    """The length of an estimator's interval over its rival's, in large samples.

    Examples
    --------
    >>> round(length_ratio(EFFICIENCY_BOUND), 3)
    1.076
    """
    if not _is_infinite(efficiency):
        require_positive(efficiency=efficiency)
    return 1 / math.sqrt(efficiency)


def median_contrast_variance(distribution: Any, treated_share: float) -> float:
    r"""Limiting variance of :math:`\sqrt{N}(\hat\tau - \tau)` for the difference in medians.

    Examples
    --------
    >>> from scipy import stats
    >>> median_contrast_variance(stats.laplace, treated_share=0.5)
    4.0
    """
    require_proportion(treated_share=treated_share)
    with standard_law(distribution) as law:
        height = law.pdf(law.median) / law.scale
        return float(1 / (4 * treated_share * (1 - treated_share) * height**2))


def _is_infinite(value: object) -> bool:
    return isinstance(value, float) and value == math.inf
