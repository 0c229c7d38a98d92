"""Large-sample laws of the rank sum and the rank estimators."""

import math

from numpy.typing import ArrayLike
from scipy.special import ndtr

from rrelab._engine.laws import normal_quantile
from rrelab._engine.overlap import count_close_pairs
from rrelab._input import columns, options
from rrelab._tolerances import TINY


def close_pair_rate(
    values: ArrayLike, *, h: float = 1, nu: float = 0.5, self_pairs: bool = True
) -> float:
    r"""Share of the :math:`N^2` ordered pairs that are close, over the window's width.

    Tends to :math:`\mathcal I_b` for control outcomes, and :math:`\mathcal J_b` for residuals.

    Parameters
    ----------
    values
        One number per unit.
    h, nu
        A difference is close if it lies in :math:`[0, hN^{-\nu})`, or for a negative `h` in
        :math:`[hN^{-\nu}, 0)`. `h` has the units of `values`.
    self_pairs
        Count each unit as close to itself, as the paper does. For a positive `h` that adds
        :math:`N^{\nu - 1}/h`.

    Examples
    --------
    >>> close_pair_rate([0, 0.25, 1, 3]), close_pair_rate([0, 0.25, 1, 3], self_pairs=False)
    (0.625, 0.125)
    """
    numbers = columns.read_values(values)
    options.require_number(h=h)
    options.require_flag(self_pairs=self_pairs)
    n_units, width = len(numbers), window_width(len(numbers), h, nu)
    dropped = n_units if width > 0 and not self_pairs else 0
    return abs(count_close_pairs(numbers, width) - dropped) / n_units**2 / abs(width)


def window_width(n_units: int, h: float, nu: float) -> float:
    options.require_proportion(nu=nu)
    if abs(width := float(h) / math.pow(n_units, nu)) < TINY:
        raise ValueError(f"h={h} leaves the window no width. Use about the spread of the values.")
    return width


def local_shift(h: float, overlap: float, treated_share: float) -> float:
    r"""Limiting mean of :math:`N^{-3/2}(T - m(N+1)/2)` when :math:`\tau = \tau_0 - h/\sqrt N`.

    Examples
    --------
    >>> local_shift(h=2, overlap=0.5, treated_share=0.5)
    -0.25
    """
    options.require_number(h=h)
    options.require_positive(overlap=overlap)
    options.require_proportion(treated_share=treated_share)
    return -float(h) * float(treated_share * (1 - treated_share) * overlap) + 0.0


def local_power(h: float, overlap: float, treated_share: float, *, alpha: float = 0.05) -> float:
    r"""Limiting power of the two-sided rank test when :math:`\tau = \tau_0 - h/\sqrt N`.

    Examples
    --------
    >>> round(local_power(h=3, overlap=0.5, treated_share=0.5), 3)
    0.738
    """
    options.require_proportion(alpha=alpha)
    shift = local_shift(h, overlap, treated_share)
    spread = math.sqrt(treated_share * (1 - treated_share)) / math.sqrt(12)
    return two_sided_power(shift / spread, alpha)


def two_sided_power(shift: float, alpha: float) -> float:
    """The power of a normal test against an effect of ``shift`` standard errors."""
    return float(ndtr(shift - normal_quantile(alpha)) + ndtr(-shift - normal_quantile(alpha)))


def asymptotic_variance(overlap: float, treated_share: float) -> float:
    r"""Limiting variance of :math:`\sqrt{N}(\hat\tau - \tau)` for either rank estimator.

    Examples
    --------
    >>> asymptotic_variance(overlap=0.5, treated_share=0.25)
    1.7777777777777777
    """
    options.require_positive(overlap=overlap)
    options.require_proportion(treated_share=treated_share)
    return 1 / (12 * treated_share * (1 - treated_share)) / float(overlap) / float(overlap)
