"""Residuals of a regression on the covariates: least squares, Huber's, or the user's own."""

from collections.abc import Callable
from typing import Literal

import numpy as np
from scipy.linalg import norm

from rrelab._engine import fits
from rrelab._input.options import listing, require_choice, require_number
from rrelab._tolerances import CONVERGED, FIT_ROUNDING, NEARLY_SINGULAR, ROUNDING
from rrelab._types import Floats
from rrelab.errors import UndefinedEstimateError
from rrelab.trial import Trial, covariates_of, require_trial

Adjustment = Literal["ols", "huber"] | Callable[[Floats, Floats], Floats]


def require_adjustment(trial: Trial, adjust: Adjustment) -> None:
    if not callable(adjust):
        require_choice(("ols", "huber"), adjust=adjust)
    covariates_of(trial)


def name_of_residuals(adjust: Adjustment) -> str:
    fit = "custom" if callable(adjust) else {"ols": "least-squares", "huber": "Huber"}[adjust]
    return f"{fit} residuals"


def treatment_residuals(trial: Trial, basis: Floats) -> Floats:
    """The part of the assignment that the strata and the covariates' ``basis`` do not explain."""
    z = trial.design.strata.centred(trial.z.astype(float))
    residuals = fits.least_squares_residuals(z, basis)
    if residuals @ residuals > NEARLY_SINGULAR * trial.n_treated * trial.n_control / len(z):
        return residuals
    raise UndefinedEstimateError(
        f"Together the covariates ({listing(dict.fromkeys(covariates_of(trial).sources))}) "
        "determine the treatment, so no adjusted effect can be estimated. Use fewer covariates."
    )


def adjusted_responses(
    trial: Trial, tau0: float = 0, *, adjust: Adjustment | None = None
) -> Floats:
    r"""What the rank test ranks: :math:`Y - \tau_0 Z`, or its residuals on the covariates.

    Parameters
    ----------
    trial
        The observed trial.
    tau0
        The hypothesized effect, which is taken from each treated outcome.
    adjust
        None leaves the covariates out. "ols" takes the residuals of least squares, and "huber"
        those of Huber's regression; both fit an intercept. A function ``(values, x) -> residuals``
        must fit its own, and must not use the assignment. Its ``x`` is a matrix, with categories as
        indicators.

    Returns
    -------
    ndarray
        A float for each unit, in the trial's order.

    Raises
    ------
    ValueError
        If ``adjust`` is given and the trial has no covariates, or a function does not return a
        finite residual for each unit.

    See Also
    --------
    rank_sum_test : Tests ``tau0`` by the ranks of these values.
    ranks : Ranks them.

    Notes
    -----
    If every unit's effect is :math:`\tau_0`, then :math:`Y - \tau_0 Z` is the list of control
    outcomes, whoever was treated. Its residuals are then fixed too, since the treatment is not
    among the regressors. That makes the test exact with any fit: see
    :doc:`/book/randomization-test` and :doc:`/book/adjusted-estimator`.

    Huber's fit limits the pull of residuals beyond 1.345 standard deviations, estimated from their
    median size.

    Under strata or clusters, "ols" fits a mean for each stratum too. Huber's fit and a function get
    the values less their stratum's median, and the covariates less their stratum's means.

    References
    ----------
    Rosenbaum (2002), Statistical Science 17, 286-327.

    Ghosh, Deb, Karmakar and Sen, arXiv:2111.15524, Assumption 2 and Section 3.

    Examples
    --------
    Remove an effect of 3, and then the mean of each age group:

    >>> import rrelab as rr
    >>> trial = rr.Trial([7, 28, 2, 21, 20], [1, 1, 0, 0, 0], [0, 1, 0, 1, 1])
    >>> rr.adjusted_responses(trial, 3).tolist()
    [4.0, 25.0, 2.0, 21.0, 20.0]
    >>> rr.adjusted_responses(trial, 3, adjust="ols").round(6).tolist()
    [1.0, 3.0, -1.0, -1.0, -2.0]
    """
    require_trial(trial, any_design=True)
    require_number(tau0=tau0)
    values = trial.y - float(tau0) * trial.z
    if adjust is None:
        return values
    require_adjustment(trial, adjust)
    covariates = covariates_of(trial)
    values = covariates.within_strata(values, by_median=adjust != "ols")
    if not callable(adjust):
        fit = fits.least_squares_residuals if adjust == "ols" else fits.huber_residuals
        return fit(values, covariates.basis)
    residuals = np.asarray(adjust(values, covariates.within_strata(covariates.matrix).copy()))
    sound = residuals.shape == values.shape and residuals.dtype.kind in "fiu"
    if not (sound and np.isfinite(residuals).all()):
        raise ValueError(
            f"The adjust function must return {len(values):,} finite residuals, one per unit; "
            f"it returned {residuals!r:.60} with shape {residuals.shape}."
        )
    return residuals.astype(float)


def rounding_error(trial: Trial, tau0: float, adjust: Adjustment | None) -> Floats:
    """How far rounding may have moved each adjusted response. Values this close are tied."""
    if adjust is None and not tau0:
        return ROUNDING / 4 * np.abs(trial.y)  # with no subtraction, only the last digit
    own = ROUNDING * (np.abs(trial.y) + abs(tau0) * trial.z)
    if adjust is None:
        return np.asarray(own)
    values = trial.y - tau0 * trial.z
    if adjust == "ols":
        length = norm(values - values.mean()) + abs(tau0)
        fit = FIT_ROUNDING * np.sqrt(fits.leverages(covariates_of(trial).basis)) * length
    else:  # equal rows take equal steps, so they part by much less than the last one
        fit = CONVERGED / 10 * fits.median_deviation(values)
    return np.asarray(own + fits.median(own) + fit)
