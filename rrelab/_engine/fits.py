"""Least-squares and Huber fits on an orthonormal basis, which is made once for all of them."""

import numpy as np
from scipy.linalg.lapack import dgesv

from rrelab._engine.selection import BLOCK
from rrelab._tolerances import CONVERGED, NEARLY_SINGULAR, NEGLIGIBLE, ROUNDING
from rrelab._types import Floats

HUBER_THRESHOLD = 1.345  # 95% efficient under normal errors
MAD_TO_SD = 1.482602218505602
WELL_CONDITIONED = 0.02  # the Gram matrix then costs the basis under two digits
REDUNDANT = 1e-11  # a length, not a square: QR can still tell the powers of a year apart


def median(values: Floats) -> float:
    """NumPy's median without its overhead, which would dominate the inner loops."""
    parted = np.partition(values, len(values) // 2)
    return float(parted[parted[: (len(values) + 1) // 2].argmax()] + parted[len(values) // 2]) / 2


def median_deviation(values: Floats) -> float:
    return median(np.abs(values - median(values)))


def centred_basis(x: Floats) -> Floats:
    """Orthonormal columns that span the centred ``x``, whatever its units and redundancies."""
    low, high = x.min(axis=0), x.max(axis=0)
    size = np.maximum(-low, high)
    varies = high - low > 2 * ROUNDING * size
    if not varies.any():
        return np.empty((len(x), 0))
    width = (high - low)[varies]
    scaled = x - low if varies.all() else x[:, varies] - low[varies]
    scaled /= width
    scaled -= scaled.mean(axis=0)
    squares, directions = np.linalg.eigh(scaled.T @ scaled)
    if squares[0] > WELL_CONDITIONED * squares[-1]:
        # In place, which spares a second matrix and keeps each column in one piece.
        for part in np.array_split(scaled.T, 1 + len(x) // BLOCK, axis=1):
            part[:] = (directions / np.sqrt(squares)).T @ part
        return np.asarray(scaled)
    # The Gram matrix squares the condition number, so anything less tame goes through QR.
    _, singular, rows = np.linalg.svd(np.linalg.qr(scaled, mode="r"), full_matrices=False)
    rounding = ROUNDING * np.sqrt(len(x)) * (np.abs(rows) @ (size[varies] / width))
    keep = singular > np.maximum(REDUNDANT * singular[0], rounding)
    basis = scaled @ (rows[keep].T / singular[keep])
    basis -= basis.mean(axis=0)
    return np.asarray(basis @ np.linalg.inv(np.linalg.cholesky(basis.T @ basis)).T)


def leverages(basis: Floats) -> Floats:
    """The hat matrix's diagonal, for an intercept and this basis."""
    return np.asarray(np.einsum("ij,ij->i", basis, basis) + 1 / len(basis))


def least_squares_residuals(values: Floats, basis: Floats) -> Floats:
    """Residuals on an intercept and a centred orthonormal basis."""
    centred = values - values.mean()
    centred -= centred.mean()  # what rounding left of a large offset
    return np.asarray(centred - (centred @ basis) @ basis.T)


def huber_residuals(values: Floats, basis: Floats) -> Floats:
    """Residuals of Huber's regression, by reweighting; the scale is their median absolute size."""
    design = np.vstack([np.full(len(values), len(values) ** -0.5), basis.T])
    residuals = values - median(values)  # a start that no outlying outcome can move
    negligible = NEGLIGIBLE * median(np.abs(residuals))
    for _ in range(500):
        sizes = np.abs(residuals)
        threshold = HUBER_THRESHOLD * MAD_TO_SD * median(sizes)
        if threshold <= negligible:  # most units are fitted exactly
            break
        weighted = design * (threshold / np.maximum(sizes, threshold))
        gram = weighted @ design.T
        gram.flat[:: len(gram) + 1] *= 1 + NEARLY_SINGULAR  # an outlier may have its own column
        step = dgesv(gram, weighted @ residuals)[2] @ design  # a solve, without its overhead
        residuals = residuals - step
        if np.abs(step).max() <= CONVERGED * threshold:
            break
    return residuals
