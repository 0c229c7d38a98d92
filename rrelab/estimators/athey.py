"""The two adaptive estimators of Athey, Bickel, Chen, Imbens and Pollmann.

The conventions are those of their R package, parTreat, on arms that are sorted first.
"""

import math
from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial

import numpy as np
from scipy.optimize import brentq

from rrelab._engine import fits, influence, shuffles, ties
from rrelab._engine.density import LogDensity, fit_log_densities, fit_log_density
from rrelab._tolerances import CONVERGED
from rrelab._types import Floats
from rrelab.errors import UndefinedEstimateError, warn
from rrelab.estimators.capabilities import Capabilities
from rrelab.trial import Trial, require_trial

LEVEL_SCORE = 1e-12  # for each unit: a score this small is the rounding of the density's sums
LEAST_WEIGHT = 1e-9  # of the total of 1; less is what is left when weights of both signs cancel
ENDLESS_GAP = 1e100  # any gap in an arm with no spread; finite, so that a weight of 0 stays 0


def fitted_arms(trial: Trial) -> tuple[Floats, Floats, LogDensity]:
    require_trial(trial)
    control = np.sort(trial.control)
    density = fit_log_density(control)
    if ties.Ties(control).has_atoms() or ties.Ties(trial.treated).has_atoms():
        warn(
            "Many outcomes are tied, so they have no density for an adaptive estimator to fit, and "
            "its estimate can be far from any real effect. Use win_probability."
        )
    return np.sort(trial.treated), control, density


def _pooled_scores(values: Floats) -> Floats:
    """-(log f)' at each value. One fit to both arms serves every shuffle."""
    density = fit_log_densities(np.sort(values)[None])[0]
    if density is None:
        return np.sign(values - fits.median(values))
    return -np.interp(density.standardize(values), density.points, density.slope)


def eif_from_arms(treated: Floats, control: Floats, density: LogDensity) -> float:
    start = fits.median(treated) - fits.median(control)
    aligned = density.standardize(treated - start)
    target = density.slope.mean() * len(treated)

    @cache
    def excess(shift: float) -> float:
        return float(np.interp(aligned - shift, density.points, density.slope).sum() - target)

    at_start, near, far = excess(0.0), 0.0, 1 / 64
    if abs(at_start) <= LEVEL_SCORE * len(treated):
        return start
    reach = max(aligned[-1] - density.points[0], density.points[-1] - aligned[0])
    # The excess rises through a proper root, so look first on the side where that would be.
    ways = (-1, 1) if at_start > 0 else (1, -1)
    while near <= reach:
        for way in ways:
            if (excess(way * far) > 0) != (at_start > 0):
                root = brentq(excess, way * near, way * far, xtol=CONVERGED)
                return start + density.scale * float(root)
        near, far = far, 2 * far
    raise UndefinedEstimateError(
        "No shift gives the treated the controls' mean score, so the EIF estimate is undefined. "
        "It needs more, or less tied, outcomes: use win_probability."
    )


def _waq_terms(treated: Floats, control: Floats, density: LogDensity) -> tuple[Floats, ...]:
    """Each arm's quantiles on a common grid, and their weights."""
    size = max(len(treated), len(control))
    steps = np.arange(1, size + 1)
    grid = [arm[(steps * len(arm) + size) // (size + 1) - 1] for arm in (treated, control)]
    weights = np.interp(density.standardize(grid[1]), density.points, density.curvature)
    if (total := weights.sum()) != 0:
        weights = weights / total
        gaps = np.maximum(*map(_relative_gaps, grid))
        sparsity = size * np.maximum(np.append(gaps, 0), np.append(0, gaps))
        weights[weights * sparsity > size**0.25 * math.log(math.log(size)) / math.log(size)] = 0
    if abs(total := weights.sum()) < LEAST_WEIGHT:
        raise UndefinedEstimateError(
            "The outcomes are too few or too tied for any quantile to keep its weight, so the WAQ "
            "estimate is undefined. Use win_probability."
        )
    return *grid, weights / total


def _relative_gaps(ordered: Floats) -> Floats:
    spread, gaps = fits.MAD_TO_SD * fits.median_deviation(ordered), np.diff(ordered)
    return gaps / spread if spread else np.where(gaps > 0, ENDLESS_GAP, 0)


def waq_from_arms(treated: Floats, control: Floats, density: LogDensity) -> float:
    treated, control, weights = _waq_terms(treated, control, density)
    return float(weights @ (treated - control))


def _eif_error(trial: Trial, estimate: float) -> float:
    """The score equation's spread over its slope."""
    treated, control, density = fitted_arms(trial)
    score = partial(np.interp, xp=density.points, fp=density.slope)
    aligned, step = density.standardize(treated - estimate), trial.n_units**-0.5
    slope = float((score(aligned - step) - score(aligned + step)).mean()) / (2 * step)
    variance = sum(score(arm).var() / len(arm) for arm in (aligned, density.points))
    return density.scale * math.sqrt(variance) / abs(slope) if slope else math.inf


def _waq_error(trial: Trial, _estimate: float) -> float:
    treated, control, weights = _waq_terms(*fitted_arms(trial))
    arms = (treated, trial.n_treated), (control, trial.n_control)
    return math.hypot(*(influence.standard_error(arm, weights, size) for arm, size in arms))


def _adaptive(solve: Callable[..., float], error: Callable[[Trial, float], float]) -> Capabilities:
    """What an estimator can do that is solved from the sorted arms and the controls' density."""

    def batched(batch: shuffles.Batch) -> Floats:
        estimates = np.full(len(batch.z), np.nan)
        for row, density in enumerate(batch.densities):
            if density is not None:
                with suppress(UndefinedEstimateError):
                    estimates[row] = solve(batch.arms[0][row], batch.arms[1][row], density)
        return estimates

    # Each shuffle needs a density fit, so fewer units are permuted.
    return Capabilities(
        needs_density=True,
        batched=batched,
        scores=_pooled_scores,
        standard_error=error,
        most_permuted=20_000,
    )


@_adaptive(eif_from_arms, _eif_error)
def athey_eif(trial: Trial) -> float:
    r"""The shift at which the treated have the same mean score, (log f)', as the controls.

    This is the efficient influence function (EIF) estimator. The density f is estimated from the
    controls.

    Parameters
    ----------
    trial
        The observed trial. Covariates are not used.

    Returns
    -------
    float
        The estimate of a constant effect, in the outcome's units.

    Raises
    ------
    UndefinedEstimateError
        If the middle 90% of the controls' outcomes are equal, or the search finds no root.

    Warns
    -----
    RrelabWarning
        If an arm's outcomes are coarse, or pile up at one value. They then have no density.

    See Also
    --------
    athey_waq : The other adaptive estimator, which solves no equation.
    permutation_interval : Its confidence interval.

    Notes
    -----
    With :math:`\psi = -f'/f`, it is the :math:`\tau_0` at which the treated's mean of
    :math:`\psi(Y_i - \tau_0)` equals the controls' mean of :math:`\psi(Y_j)`. The search widens
    from the difference in medians, and takes the first root that it brackets. The kernel and
    bandwidths are those of the authors' R package, parTreat.

    It assumes a constant effect and a smooth density. Its authors' theory takes the units for
    independent draws; for fixed units the book has only simulations, in :doc:`/book/simulations`.
    It can beat the ranks in a large trial, but ties and wild records mislead it.

    References
    ----------
    Athey, Bickel, Chen, Imbens and Pollmann (2023), Journal of the Royal Statistical Society B 85,
    1615-1638.

    Examples
    --------
    Cauchy noise defeats the means, but not this estimator. The effect is 2.

    >>> import rrelab as rr
    >>> import numpy as np
    >>> z = np.arange(1000) < 400
    >>> trial = rr.Trial(2 * z + np.random.default_rng(0).standard_cauchy(1000), z)
    >>> round(rr.athey_eif(trial), 1), round(rr.difference_in_means(trial), 1)
    (1.9, 5.2)
    """
    return eif_from_arms(*fitted_arms(trial))


@_adaptive(waq_from_arms, _waq_error)
def athey_waq(trial: Trial) -> float:
    r"""The average of the differences between the arms' quantiles, weighted by (log f)''.

    This is the weighted average of quantiles (WAQ). The density f is estimated from the controls.

    Parameters
    ----------
    trial
        The observed trial. Covariates are not used.

    Returns
    -------
    float
        The estimate of a constant effect, in the outcome's units.

    Raises
    ------
    UndefinedEstimateError
        If the middle 90% of the controls' outcomes are equal, or no quantile keeps its weight, as
        with very few units.

    Warns
    -----
    RrelabWarning
        If an arm's outcomes are coarse, or pile up at one value. They then have no density.

    See Also
    --------
    athey_eif : The other adaptive estimator.
    weighted_quantile_average : With weights that are fixed in advance.
    permutation_interval : Its confidence interval.

    Notes
    -----
    It averages :math:`Q_1(u) - Q_0(u)`, the gap between the arms' quantiles at level u, with
    weights in proportion to :math:`-(\log f)''` at :math:`Q_0(u)`. Some may be negative. Weights
    are dropped where the data are too sparse to support them. The conventions are those of the
    authors' R package, parTreat, but the arms are sorted first, so the rows' order does not matter.

    It assumes a constant effect and a smooth density. Its authors' theory takes the units for
    independent draws; for fixed units the book has only simulations, in :doc:`/book/simulations`.
    It can beat the ranks in a large trial, but ties mislead it, and so can
    :doc:`a few wild records </book/breakdown>`.

    References
    ----------
    Athey, Bickel, Chen, Imbens and Pollmann (2023), Journal of the Royal Statistical Society B 85,
    1615-1638.

    Examples
    --------
    Cauchy noise defeats the means, but not this estimator. The effect is 2.

    >>> import rrelab as rr
    >>> import numpy as np
    >>> z = np.arange(1000) < 400
    >>> trial = rr.Trial(2 * z + np.random.default_rng(0).standard_cauchy(1000), z)
    >>> round(rr.athey_waq(trial), 1), round(rr.difference_in_means(trial), 1)
    (1.9, 5.2)
    """
    return waq_from_arms(*fitted_arms(trial))
