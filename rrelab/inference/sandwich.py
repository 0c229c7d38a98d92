"""Heteroskedasticity-robust intervals for the three mean-based estimators."""

import numpy as np
from scipy.linalg import norm

from rrelab._engine.fits import leverages
from rrelab._input.options import listing, require_proportion
from rrelab._tolerances import NEARLY_SINGULAR
from rrelab.errors import warn
from rrelab.estimators import Estimator, capabilities_of, name_of, resolve
from rrelab.estimators.regression import coefficient
from rrelab.inference.interval import Interval, level_in_reach, normal_interval, whole_line
from rrelab.trial import Trial, require_trial

NO_SAY = 1e-9  # a weight this small beside the largest is the rounding of an ill-conditioned fit


def sandwich_interval(
    trial: Trial, estimator: Estimator | str, *, confidence_level: float = 0.95
) -> Interval:
    """The estimate plus or minus a normal quantile times its HC2 standard error.

    This is a large-sample interval for the average effect, which need not be constant. Where a
    row has leverage one, HC2 is 0/0: the interval is the whole line, and a warning names the row.

    Parameters
    ----------
    trial
        The observed trial.
    estimator
        ``difference_in_means``, ``ols_adjusted`` or ``lin``: the function, its name, or a
        ``functools.partial`` of it.
    confidence_level
        Strictly between 0 and 1.

    Examples
    --------
    >>> trial = Trial([5, 7, 6, 10, 1, 2, 4, 1], [1, 1, 1, 1, 0, 0, 0, 0])
    >>> sandwich_interval(trial, "difference_in_means")
    5, 95% interval [2.47, 7.53] (HC2 sandwich)
    """
    require_trial(trial)
    require_proportion(confidence_level=confidence_level)
    can = capabilities_of(resolve(estimator))
    if can.regressors is None:
        raise ValueError(
            "The sandwich applies to difference_in_means, ols_adjusted and lin, not to "
            f"{name_of(estimator)}. Use rank_interval or permutation_interval."
        )
    regressors = can.regressors(trial, **can.options)
    estimate, w, e = coefficient(trial, regressors)
    weights = w / (w @ w)
    free = 1 - leverages(regressors) - weights * w
    # A row fitted by its own indicator also has leverage one, but no say in the estimate.
    counts = np.abs(w) > NO_SAY * np.abs(w).max()
    reachable = level_in_reach(trial, confidence_level)
    if len(pinned := np.flatnonzero(counts & (free <= NEARLY_SINGULAR))):
        warn(
            f"Row {listing(pinned + 1)} (counting from 1) has leverage one: the fit passes through "
            "it, so HC2 is 0/0 and the interval is the whole line. Use rank_interval, or fewer "
            "covariates."
        )
        return whole_line(estimate, confidence_level, "HC2 sandwich")
    error = float(norm((weights * (e - estimate * w))[counts] / np.sqrt(free[counts])))
    interval = normal_interval if reachable else whole_line
    return interval(estimate, confidence_level, "HC2 sandwich", error)
