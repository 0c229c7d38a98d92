"""Wald intervals for the rank estimators, from an estimate of the close-pair rate."""

import math
from typing import Literal

from rrelab._engine.overlap import count_close_pairs, window_on
from rrelab._input.options import require_choice, require_positive, require_proportion
from rrelab.errors import UndefinedEstimateError, warn
from rrelab.estimators.ranks import rosenbaum, rosenbaum_adjusted
from rrelab.estimators.residuals import Adjustment, adjusted_responses
from rrelab.inference import interval
from rrelab.trial import Trial, require_trial

Variance = Literal["unit-free", "plug-in", "controls"]


def estimate_overlap(
    trial: Trial,
    *,
    adjust: Adjustment | None = None,
    variance: Variance = "unit-free",
    bandwidth: float | None = None,
    nu: float | None = None,
) -> float:
    r"""Estimate the close-pair rate :math:`\mathcal I_b`, or :math:`\mathcal J_b` if adjusted.

    Each method counts pairs that lie within :math:`hN^{-\nu}` of each other.

    Parameters
    ----------
    trial
        The observed trial.
    adjust
        None, "ols", "huber" or a function. The paper's theory covers the first two.
    variance
        "plug-in" is the paper's :math:`\hat V(h)`, or :math:`\hat W(h)` if adjusted, as printed:
        it counts each unit as close to itself, and h is 1. "controls" is its
        :math:`\hat{\mathcal I}`, from the controls alone. "unit-free" is this book's variant of
        the plug-in: it counts distinct pairs, and h is the interquartile range over 1.349.
    bandwidth
        h, in the outcome's units, in place of those defaults.
    nu
        Above 0 and at most 1/2. The default is 1/3, and 1/2 for "controls".

    Examples
    --------
    >>> round(estimate_overlap(Trial([5, 9, 0, 0.25], [1, 1, 0, 0]), variance="controls"), 9)
    0.5
    """
    return _fit(trial, adjust, variance, bandwidth, nu)[1]


def wald_interval(
    trial: Trial,
    *,
    adjust: Adjustment | None = None,
    variance: Variance = "unit-free",
    bandwidth: float | None = None,
    nu: float | None = None,
    confidence_level: float = 0.95,
) -> interval.Interval:
    """Rosenbaum's estimate plus or minus a normal quantile times its limiting standard error.

    The options are those of ``estimate_overlap``. It assumes a constant effect and outcomes with
    a density. If over a tenth of the close pairs are ties, no window works: "unit-free" refuses,
    and the printed estimators warn. ``rank_interval`` needs no window.
    """
    require_proportion(confidence_level=confidence_level)
    estimate, overlap = _fit(trial, adjust, variance, bandwidth, nu)
    method = f"Wald, {variance} variance"
    if not interval.level_in_reach(trial, confidence_level):
        return interval.whole_line(estimate, confidence_level, method)
    if overlap == 0:
        warn(
            "No pair falls in the window, so the interval is the whole line. "
            "Set a bandwidth in the outcome's units, or use rank_interval."
        )
        return interval.whole_line(estimate, confidence_level, method)
    interval.warn_if_arms_are_small(trial, "Wald")
    share = trial.n_treated / trial.n_units
    error = 1 / (overlap * math.sqrt(12 * share * (1 - share) * trial.n_units))
    return interval.normal_interval(estimate, confidence_level, method, error)


def _fit(
    trial: Trial, adjust: Adjustment | None, variance: str, h: float | None, nu: float | None
) -> tuple[float, float]:
    require_trial(trial)
    require_choice(("unit-free", "plug-in", "controls"), variance=variance)
    if nu is None:
        nu = 1 / 2 if variance == "controls" else 1 / 3
    require_positive(nu=nu, bandwidth=1 if h is None else h)
    if nu > 0.5:
        raise ValueError(f"nu must be at most 0.5, not {nu}. The default is 1/3.")
    if variance == "controls" and adjust is not None:
        raise ValueError("variance='controls' has no adjusted form. Use 'unit-free' or 'plug-in'.")
    estimate = rosenbaum(trial) if adjust is None else rosenbaum_adjusted(trial, adjust=adjust)
    values = adjusted_responses(trial, estimate, adjust=adjust)
    if h is None and variance != "unit-free":
        h = 1.0
    width, close, too_tied = window_on(values, trial.z, h, nu)
    if too_tied:
        message = (
            "The outcomes are too coarse or too tied for a count of close pairs to measure their "
            "density, so a Wald interval would mislead. Use rank_interval."
        )
        if variance == "unit-free":
            raise UndefinedEstimateError(message)
        warn(message)
    if variance == "unit-free":
        return estimate, close / (2 * width)
    if variance == "controls":
        n = trial.n_control
        return estimate, (count_close_pairs(trial.control, width) - n) / (n**2 * width)
    return estimate, count_close_pairs(values, width) / (trial.n_units**2 * width)
