"""The adaptive triweight density estimate behind the estimators of Athey et al."""

from typing import NamedTuple

import numpy as np
from numpy.polynomial.polynomial import Polynomial, polyvander
from scipy.linalg import hankel, pascal
from scipy.special import ndtri

from rrelab._engine.selection import index_ranges
from rrelab._types import Floats
from rrelab.errors import UndefinedEstimateError

LEAST_SPREAD = 1e-100  # beside the range: the furthest point's square must not overflow
_TRIWEIGHT = 35 / 32 * Polynomial([1, 0, -1]) ** 3
# For each derivative of the kernel, the map from the powers of u to its Taylor coefficients at u.
_TAYLOR = [hankel(_TRIWEIGHT.deriv(order).coef) * pascal(7 - order) for order in range(3)]


class LogDensity(NamedTuple):
    """The first two derivatives of log f at the points, in units of ``scale`` from ``origin``."""

    origin: float
    scale: float
    points: Floats
    slope: Floats
    curvature: Floats

    def standardize(self, values: Floats) -> Floats:
        return (values - self.origin) / self.scale


def fit_log_density(ordered: Floats) -> LogDensity:
    """Fit to sorted values, with the bandwidths of the R package parTreat."""
    density = fit_log_densities(ordered[None])[0]
    if density is None:
        raise UndefinedEstimateError(
            "The middle 90% of the controls' outcomes are equal, so they have no density to "
            "estimate. Use win_probability."
        )
    return density


def fit_log_densities(samples: Floats) -> list[LogDensity | None]:
    """One fit for each sorted row, or None if the row has no spread."""
    n = samples.shape[1]
    origins = samples[:, n // 2]
    data = samples - origins[:, None]
    scales = np.subtract(*np.quantile(data, [0.95, 0.05], axis=1)) / (2 * ndtri(0.95))
    rows = np.flatnonzero(scales > LEAST_SPREAD * (data[:, -1] - data[:, 0]))
    fits: list[LogDensity | None] = [None] * len(samples)
    if not len(rows):
        return fits
    points = data[rows] / scales[rows, None]
    log_pilot = np.log(kernel_sum(points, np.full(points.shape, 3.15 * n ** (-1 / 5)), 0))
    stretch = np.exp((log_pilot.mean(axis=1, keepdims=True) - log_pilot) / 2)
    f, f1, f2 = (
        kernel_sum(points, constant * n ** (-1 / (5 + 2 * order)) * stretch, order)
        for order, constant in enumerate((3.15, 2.83, 2.70))
    )
    for row, *curves in zip(rows, points, f1 / f, f2 / f - (f1 / f) ** 2, strict=True):
        fits[row] = LogDensity(float(origins[row]), float(scales[row]), *curves)
    return fits


def kernel_sum(points: Floats, widths: Floats, derivative: int) -> Floats:
    """For each sorted row, a derivative of the mean of kernels on its points, at those points.

    On its support a kernel is a polynomial, so a running sum of coefficients, added where each
    support starts and removed where it ends, gives every value in linear time. The axis is cut
    into cells with their own origins, because powers of a distant point would cancel badly.
    """
    shape, n = points.shape, points.shape[1]
    cells = np.floor(points / (6 * widths.min(axis=1, keepdims=True)) + 0.5)
    opens = (np.diff(cells, prepend=-np.inf) > 0).ravel()
    cell_of, firsts = np.cumsum(opens) - 1, np.flatnonzero(opens)
    stops = np.append(firsts[1:], points.size)
    lows, highs = points - widths, points + widths
    begin = np.concatenate([r.searchsorted(lows[i], "left") + i * n for i, r in enumerate(points)])
    end = np.concatenate([r.searchsorted(highs[i], "right") + i * n for i, r in enumerate(points)])
    kernel, cell = index_ranges(cell_of[begin], cell_of[end - 1] + 1)
    enters, leaves = np.maximum(begin[kernel], firsts[cell]), np.minimum(end[kernel], stops[cell])

    points, inverse = points.ravel(), 1 / widths.ravel()[kernel]
    origins = (points[firsts] + points[stops - 1]) / 2
    distance = (origins[cell] - points[kernel]) * inverse
    powers = polyvander(distance, len(_TAYLOR[derivative]) - 1).T
    factor, offsets = inverse ** (derivative + 1) / n, points - origins[cell_of]
    total, term, slots = np.zeros(len(points)), np.ones(len(points)), len(points) + 1
    for coefficients in _TAYLOR[derivative] @ powers:
        coefficients *= factor
        added, removed = (np.bincount(at, coefficients, slots) for at in (enters, leaves))
        total += term * (added - removed)[:-1].cumsum()
        term *= offsets
        factor *= inverse
    return total.reshape(shape)
