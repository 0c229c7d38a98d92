"""Draw inputs for tasks: small enough to check by hand, and lopsided, tied, even and odd."""

from collections.abc import Iterable, Iterator

import numpy as np

import rrelab as rr
from rrelab._types import Bools, Floats

SMALL_ARMS = [(2, 2), (2, 3), (3, 2), (3, 3), (1, 4), (5, 2), (3, 6), (4, 4), (7, 3)]
LARGER_ARMS = [(4, 4), (4, 7), (9, 5), (7, 7), (6, 13), (16, 9)]


def floats(*values: float) -> Floats:
    """Write an array for an example."""
    return np.array(values, dtype=float)


def trial_of(treated: Floats, control: Floats) -> rr.Trial:
    """Join two arms."""
    return rr.Trial(np.r_[treated, control], [1] * len(treated) + [0] * len(control))


def outcomes(rng: np.random.Generator, size: int, *, tied: bool) -> Floats:
    """Draw skewed values. All are whole or halves, so that no tie depends on rounding."""
    pool = np.arange(4 * size)
    values = rng.choice(pool**2 // size + pool - size, size, replace=False) / 2
    if tied:
        levels = values[: max(2, size // 2)]
        values = rng.permutation(np.r_[levels, rng.choice(levels, size - len(levels))])
    return np.asarray(values, dtype=float)


def two_arms(
    rng: np.random.Generator, sizes: Iterable[tuple[int, int]] = SMALL_ARMS
) -> Iterator[tuple[Floats, Floats]]:
    """Draw treated and control outcomes of each size, once without ties and once with."""
    for m, n in sizes:
        for tied in False, True:
            values = outcomes(rng, m + n, tied=tied)
            yield values[:m], values[m:]


def with_covariates(rng: np.random.Generator) -> Iterator[tuple[Floats, Bools, Floats]]:
    """Draw y, z and x, such that the adjusted rank sum never rises."""
    for place, (treated, control) in enumerate(two_arms(rng, LARGER_ARMS[:5])):
        size, columns = len(treated) + len(control), 1 + place // 6
        z = rng.permutation(np.arange(size) < len(treated))
        while True:
            x = rng.integers(0, 10, (size, columns)).astype(float)
            design = np.column_stack([np.ones(size), x])
            fit, _, rank, _ = np.linalg.lstsq(design, z.astype(float))
            # Fitted values that are well within 1 of each other keep every pair's slope positive.
            if rank > columns and 0.1 < np.ptp(design @ fit) < 0.8:
                break
        y = np.empty(size)
        y[z], y[~z] = treated, control
        yield y, z, x
