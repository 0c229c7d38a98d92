"""Least-squares estimates under many assignments at once, from sums over the treated.

No regression changes when the outcomes' pooled fit is subtracted first. The residuals and the
basis are orthogonal and centred in each stratum, so the controls' sums follow from the treated's.
"""

import numpy as np

from rrelab._engine.shuffles import Batch
from rrelab._tolerances import NEARLY_SINGULAR
from rrelab._types import Floats


def mean_differences(batch: Batch) -> Floats:
    """Each stratum's difference in means, weighted by its size."""
    (m, n), sums = batch.sizes, batch.treated_sums(batch.units.centred[:, None])[..., 0]
    return np.asarray(sums * (1 / m + 1 / n) @ batch.units.strata.sizes / batch.z.shape[1])


def ols_coefficients(batch: Batch) -> Floats:
    """The coefficient of treatment: z'e over the squared length of z's own residuals."""
    (m, n), z = batch.sizes, batch.z.astype(float)
    unexplained = (m * n / (m + n)).sum(axis=1) - ((z @ batch.units.basis) ** 2).sum(axis=1)
    return np.asarray(z @ batch.units.residuals / _if_sound(unexplained))


def lin_coefficients(batch: Batch) -> Floats:
    """The gap between the two arms' own fits, at the covariates' mean in each stratum."""
    x, y, shares = batch.units.basis, batch.units.residuals, batch.units.strata.sizes
    sums, sum_xy = batch.treated_sums(np.column_stack([x, y])), (batch.z * y) @ x
    sum_xx = np.array([part.T @ part for part in (x.compress(row, axis=0) for row in batch.z)])
    arms = zip((1, -1), batch.sizes, (sum_xx, np.eye(x.shape[1]) - sum_xx), strict=True)
    estimates = np.zeros(len(batch.z))
    for sign, size, moments in arms:
        means = sums / size[..., None]  # for the controls, less their sign
        between, mean = means[..., :-1].swapaxes(1, 2) @ sums, shares / len(y) @ means
        spreads, axes = np.linalg.eigh(moments - between[..., :-1])
        covariances = sign * sum_xy - between[..., -1]
        # Along the axes the arm's regression is one division for each covariate.
        slopes = np.einsum("bi,bik->bk", covariances, axes) / _if_sound(spreads)
        estimates += mean[:, -1] - np.einsum("bi,bik,bk->b", mean[:, :-1], axes, slopes)
    return estimates


def _if_sound(squares: Floats) -> Floats:
    """NaN from halfway to singular, in digits: these differences of sums lose the rest."""
    return np.where(squares**2 > NEARLY_SINGULAR, squares, np.nan)
