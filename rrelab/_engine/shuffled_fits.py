"""Regression estimates under many assignments at once, from sums over the treated.

Neither estimate changes when the outcomes' pooled fit is subtracted first. The residuals and the
basis are centred and orthogonal, so each sum over the controls follows from that over the treated.
"""

import numpy as np

from rrelab._engine.shuffles import Batch
from rrelab._tolerances import NEARLY_SINGULAR
from rrelab._types import Floats


def ols_coefficients(batch: Batch) -> Floats:
    """The coefficient of treatment: z'e over the squared length of z's own residuals."""
    (m, n), z = batch.sizes, batch.z.astype(float)
    unexplained = m * n / (m + n) - ((z @ batch.units.basis) ** 2).sum(axis=1)
    return np.asarray(z @ batch.units.residuals / _if_sound(unexplained))


def lin_coefficients(batch: Batch) -> Floats:
    """The gap between the two arms' own fits, at the covariates' overall mean."""
    (m, n), z = batch.sizes, batch.z.astype(float)
    x, y = batch.units.basis, batch.units.residuals
    sum_x, sum_y, sum_xy = z @ x, z @ y, (z * y) @ x
    sum_xx = np.array([part.T @ part for part in (x.compress(row, axis=0) for row in batch.z)])
    estimates = np.zeros(len(z))
    for sign, size, moments in ((1, m, sum_xx), (-1, n, np.eye(x.shape[1]) - sum_xx)):
        mean_x, mean_y = sign * sum_x / size, sign * sum_y / size
        spreads, axes = np.linalg.eigh(moments - size * mean_x[:, :, None] * mean_x[:, None, :])
        covariances = sign * sum_xy - size * mean_x * mean_y[:, None]
        # Along the axes the arm's regression is one division for each covariate.
        slopes = np.einsum("bi,bik->bk", covariances, axes) / _if_sound(spreads)
        estimates += sign * (mean_y - np.einsum("bi,bik,bk->b", mean_x, axes, slopes))
    return estimates


def _if_sound(squares: Floats) -> Floats:
    """NaN from halfway to singular, in digits: these differences of sums lose the rest."""
    return np.where(squares**2 > NEARLY_SINGULAR, squares, np.nan)
