"""One face for SciPy's two kinds of distribution, and the integral of a squared density."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial import Legendre

from rrelab._types import Floats

_TAIL_LEVELS = np.array([1e-8, 1e-6, 1e-4, 1e-3, 0.01, 0.05, 0.15, 0.25, 0.4])
# Lobatto's rule samples a cell's ends, so a jump in the density cannot hide beside one.
_NODES = np.r_[-1, Legendre.basis(7).deriv().roots().real, 1]
_WEIGHTS = 2 / (56 * Legendre.basis(7)(_NODES) ** 2)
# Each row has three points, in spreads from the median, where a power tail has become a power.
_FAR = np.outer([-1e30, -1e80, 1e30, 1e80], [1, 10, 100])
_POWER_SLACK = 1e-9  # the rounding in a power read from two heights of the density
_SETTLED = 1e-6  # the relative change at which a moment, or a tail's power, is believed
# The gap left beside an edge: in spreads, at least and at most; and beside the edge's own size.
_LEAST_GAP, _MOST_GAP, _EDGE_DIGITS = 1e-100, 1e-5, 1e-9
# Relative errors: a cell is halved above the first, and the whole is refused above the second.
_CELL_ERROR, _TOTAL_ERROR = 1e-11, 1e-5
_MASS_LENIENCY = 1e-3  # the mass is only a check on the integral, so its error counts for less
_ROUGH = 1e-4  # allowed in the mass, which omits the far tails, and in a power read off centre


class Law(NamedTuple):
    """A distribution, with its location dropped and its scale set aside where SciPy shows them."""

    scale: float
    pdf: Callable[[Any], Floats]
    variance: Callable[[], float]
    median: float
    knots: Floats
    """Quantiles, of each component if there are several, so that no peak is stepped over."""
    edges: Floats
    """The points at which the density may be unbounded."""
    spread: float


@contextmanager
def standard_law(distribution: Any) -> Iterator[Law]:
    """Read a distribution, and mute NumPy's overflows while its extremes are probed."""
    # NumPy's error state is the thread's own. Python's warning filters are shared, so leave them.
    with np.errstate(all="ignore"):
        yield _read(distribution)


def _read(distribution: Any) -> Law:
    from scipy import stats

    family = getattr(distribution, "dist", distribution)
    kinds = {kind.__name__ for kind in type(family).__mro__}
    if kinds & {"rv_discrete", "DiscreteDistribution"}:
        raise ValueError("A discrete distribution has no density. Pass a continuous one.")
    if not kinds & {"rv_continuous", "ContinuousDistribution", "Mixture"}:
        raise TypeError(
            "Expected a continuous SciPy distribution, such as stats.t(3) or stats.Normal(), "
            f"not {type(distribution).__name__}."
        )
    if family is distribution and getattr(family, "shapes", None):
        raise TypeError(f"Give the shape parameters: stats.{family.name}({family.shapes}).")
    support = np.array(distribution.support())
    if support.shape != (2,):
        raise ValueError("The parameters are arrays. Pass one distribution at a time.")
    if np.isnan(support).any():
        raise ValueError("SciPy rejects these parameters. Check the shapes, and that scale > 0.")

    if "rv_continuous" in kinds:
        names = (family.shapes or "").replace(",", " ").split()
        given = zip([*names, "loc", "scale"], getattr(distribution, "args", ()), strict=False)
        values = dict(given) | getattr(distribution, "kwds", {})
        scale, law = values.get("scale", 1), family(*(values[name] for name in names))
        variance, parts = law.var, [(law.ppf, law.isf, law.support())]
    else:
        scale, law = 1, distribution
        if type(law).__name__ == "ShiftedScaledDistribution" and (scale := abs(law.scale)) > 0:
            law = (law - law.loc) / law.scale  # SciPy undoes both exactly
        if isinstance(law, stats.Normal):
            scale, law = scale * law.sigma, stats.Normal()
        elif isinstance(law, stats.Uniform):
            scale, law = scale * (law.b - law.a), stats.Uniform(a=0.0, b=1.0)
        variance = law.variance
        parts = [(one.icdf, one.iccdf, one.support()) for one in getattr(law, "components", [law])]
    if not 0 < scale < math.inf:
        raise ValueError(f"The scale must be positive and finite, not {scale}.")

    knots = np.array([np.r_[low(_TAIL_LEVELS), high(_TAIL_LEVELS)] for low, high, _ in parts])
    centres = np.array([0.0, *(low(0.5) for low, _, _ in parts)])
    edges = np.append([ends for _, _, ends in parts], centres[~np.isfinite(law.pdf(centres))])
    spread = float(np.min(knots[:, -2] - knots[:, len(_TAIL_LEVELS) - 2]))
    knots, edges = np.unique(knots[np.isfinite(knots)]), np.unique(edges[np.isfinite(edges)])
    return Law(float(scale), law.pdf, variance, float(law.median()), knots, edges, spread)


def variance_of(law: Law) -> float:
    """The variance, or infinity. SciPy's may be finite if none exists, or NaN if one does."""
    from scipy.integrate import quad

    if _has_heavy_tail(law):
        return math.inf
    if (variance := float(law.variance())) > 0:
        return variance

    def folded(x: float, power: int) -> float:
        both = np.array([x, -x])
        return float(both**power @ np.nan_to_num(law.pdf(law.median + law.spread * both)))

    # With full_output, quad returns its complaint instead of warning. The error is judged below.
    (first, *_), (second, error, *_) = (
        quad(folded, 0, math.inf, args=(k,), full_output=True) for k in (1, 2)
    )
    if not error < _SETTLED * second:
        return math.inf
    return float(law.spread**3 * (second - law.spread * first**2))


def _has_heavy_tail(law: Law) -> bool:
    """Whether a tail falls no faster than |x|^-3."""
    near_power, power = -np.diff(np.log10(law.pdf(law.median + law.spread * _FAR))).T
    is_steady = abs(power - near_power) < _SETTLED
    return bool(np.any(is_steady & (power > 1) & (power < 3 + _POWER_SLACK)))


def squared_integral(law: Law) -> float:
    """The integral of f^2: by a power law beside each edge, and by quadrature elsewhere."""
    gaps = np.clip(_EDGE_DIGITS * abs(law.edges), _LEAST_GAP * law.spread, _MOST_GAP * law.spread)
    steps = 16.0 ** np.arange(85)
    points = [law.knots, law.median - law.spread * steps, law.median + law.spread * steps]
    totals = np.zeros(2)  # of f and of f^2
    for edge, gap in zip(law.edges, gaps, strict=True):
        for side in (-gap, gap):
            totals += _beside_edge(law, edge, side)
            points.append(edge + side * steps)
    ends = np.r_[law.knots, law.edges]
    knots = np.unique(np.concatenate(points))
    knots = knots[(ends.min() <= knots) & (knots <= ends.max())]
    low, high = knots[:-1], knots[1:]
    clear = np.all(abs((low + high)[:, None] / 2 - law.edges) > gaps, axis=1)
    mass, integral = totals + _quadrature(law, low[clear], high[clear])
    if not (abs(mass - 1) < _ROUGH and 0 < integral < math.inf):
        raise ValueError(
            "The density could not be integrated accurately. If it lies far from 0 for its width, "
            "centre it. If it has a spike, the integral of its square may be infinite."
        )
    return float(integral)


def _beside_edge(law: Law, edge: float, gap: float) -> Floats:
    """The integrals of f and f^2 from edge to edge + gap, where f is c / distance^power."""
    points = edge + gap * np.array([1, 2])
    (width, twice), (height, next_height) = abs(points - edge), law.pdf(points)
    if not (height > 0 and next_height > 0):
        return np.zeros(2)
    power = np.log(height / next_height) / np.log(twice / width)
    if power > 0.5 - (_ROUGH if edge else _POWER_SLACK):
        raise ValueError(
            f"The squared density is not integrable: near one point the density grows like "
            f"1/distance^{power:.3g}, and the power must be below 0.5. The rank estimator's "
            "limit theorem, and so its efficiency formula, does not cover this distribution."
        )
    return np.array([width * height / (1 - power), width * height**2 / (1 - 2 * power)])


def _quadrature(law: Law, low: Floats, high: Floats) -> Floats:
    """The integrals of f and f^2 over the cells, halving each until its halves agree with it."""
    cells = _measure(law, low, high)
    for _ in range(80):
        low, high, values, errors = cells[0], cells[1], cells[2:4], cells[4:]
        errors = (errors / values.sum(axis=1, keepdims=True) * [[_MASS_LENIENCY], [1]]).max(axis=0)
        rough = errors > _CELL_ERROR
        if not rough.any() or len(low) > 5000:
            break
        low, middle, high = low[rough], (low + high)[rough] / 2, high[rough]
        cells = np.c_[cells[:, ~rough], _measure(law, np.r_[low, middle], np.r_[middle, high])]
    return np.asarray(values.sum(axis=1) if errors.sum() < _TOTAL_ERROR else [np.nan, np.nan])


def _measure(law: Law, low: Floats, high: Floats) -> Floats:
    """A column for each cell: its ends, its two integrals, and their errors."""
    middle = (low + high) / 2
    starts, stops = np.array([low, low, middle]), np.array([high, middle, high])
    widths = stops - starts
    heights = law.pdf(starts[..., None] + widths[..., None] * (_NODES + 1) / 2)
    heights = np.where(np.isnan(heights), 0, heights)  # 0 * inf, far out; the total mass is checked
    whole, left, right = (np.array([heights, heights**2]) @ _WEIGHTS * widths / 2).swapaxes(0, 1)
    return np.vstack([low, high, left + right, abs(left + right - whole)])
