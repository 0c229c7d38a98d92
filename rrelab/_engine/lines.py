"""Where a count of crossing lines first falls below a level.

Unit i is the line ``e[i] - tau * w[i]``, and U(tau) counts the pairs whose treated line lies above
the control's. A pair with the slopes the wrong way round steps U *up*, so U need not be monotone
and bisection can miss the first crossing. Branch and bound cannot: over a stretch of tau, pairs
whose ranges do not overlap are settled, which bounds U; the rest are listed once they are few.
"""

from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np

from rrelab._engine.selection import index_ranges
from rrelab._progress import tracked
from rrelab._tolerances import FIT_ROUNDING, ROUNDING
from rrelab._types import Bools, Floats, Ints
from rrelab.errors import UndefinedEstimateError

PARALLEL = 1e-10  # slopes are of order 1, so closer ones differ only by the fit's rounding
FEW_PAIRS = 6_000  # listing so many is quicker than halving a stretch again
MOST_STRETCHES = 2_000
FURTHEST = 1e250  # a line's height may overflow beyond it

Stretch = tuple[float, float]
Pairs = tuple[Ints, Ints]  # each pair's treated line, and its control's


def only_falls(w: Floats, z: Bools) -> Bools:
    """Whether every treated line falls faster than every control's, so that U is monotone."""
    aside = np.ptp(w) + 1  # moves the other arm out of the way, far quicker than a mask would
    slowest_treated, fastest_control = (w + aside * ~z).min(axis=-1), (w - aside * z).max(axis=-1)
    return np.asarray(slowest_treated > fastest_control + PARALLEL)


class Lines(NamedTuple):
    """One arm's lines. ``error`` bounds the rounding in ``e``; ``copies`` counts equal lines."""

    e: Floats
    w: Floats
    error: Floats
    copies: Floats

    def merged(self) -> "Lines":
        _, first, copies = np.unique(self.e + 1j * self.w, return_index=True, return_counts=True)
        return Lines(self.e[first], self.w[first], self.error[first], copies.astype(float))

    def ranges(self, a: float, b: float) -> tuple[Ints, Floats, Floats]:
        """The order of the lines by their lowest value on [a, b], and their lows and highs."""
        # Towards infinity, dividing by |tau| keeps the lines' order and bounds their values.
        start = -b * self.w if a == -np.inf else self.e - a * self.w
        end = -a * self.w if b == np.inf else self.e - b * self.w
        low = np.minimum(start, end) - self.error
        order = np.argsort(low, kind="stable")  # the quickest on what is nearly sorted
        return order, low[order], (np.maximum(start, end) + self.error)[order]


class CrossingLines:
    """Both arms' lines. A stretch no wider than ``resolution`` is taken for a point."""

    def __init__(self, e: Floats, w: Floats, error: Floats, z: Bools, resolution: float) -> None:
        # Sorted once, the lines keep much the same order over every stretch near the pilot.
        arms = [arm[e[arm].argsort()] for arm in (np.flatnonzero(z), np.flatnonzero(~z))]
        # A common slope changes no order, and with the controls' removed their ranges stay narrow.
        common = w.compress(~z).mean()
        lines = [Lines(e[arm], w[arm] - common, error[arm], np.ones(len(arm))) for arm in arms]
        many_equal = len(np.unique(e[:2_000])) < 0.99 * len(e[:2_000])
        self._treated, self._control = map(Lines.merged, lines) if many_equal else lines
        self._n_pairs, self._resolution = len(arms[0]) * len(arms[1]), resolution
        # The two crossings of the mean usually lie in one stretch.
        self._bounds = lru_cache(maxsize=1)(partial(_bounds, self._treated, self._control))

    def first_below(self, level: float, way: int, stretches: list[Stretch], lenient: bool) -> float:
        """The infimum of the tau in ``stretches`` with U(tau) < level; infinity if there is none.

        With ``way=-1`` both tau and the lines are negated, so the search runs from the right and
        counts the controls' wins. A tied pair counts one half, or nothing if ``lenient``.
        An infinite stretch must not reach 0.
        """
        stack = stretches[::-1]
        for _ in tracked(range(MOST_STRETCHES), "Searching the rank statistic"):
            if not stack:
                return np.inf
            a, b = stack.pop()
            least, most, unsettled = self._bounds((a, b) if way == 1 else (-b, -a))
            if way == -1:
                least, most = self._n_pairs - most, self._n_pairs - least
            if least >= level:
                continue
            if most < level:
                return a
            if unsettled:
                if (found := self._walk(unsettled, level - least, way, (a, b), lenient)) < np.inf:
                    return found
            elif np.isfinite(b - a) and b - a <= self._resolution + ROUNDING * abs(a):
                return (a + b) / 2  # a mass of lines meets in one point
            else:
                split = 16 * b if a == -np.inf else 16 * a if b == np.inf else (a + b) / 2
                if abs(split) > FURTHEST:
                    break
                stack += [(split, b), (a, split)]
        raise UndefinedEstimateError(
            "The covariates come so close to determining the treatment that the rank statistic "
            "hardly depends on the effect. Use fewer covariates, or merge categories."
        )

    def _walk(self, pairs: Pairs, level: float, way: int, over: Stretch, lenient: bool) -> float:
        """Take these pairs' steps in order, and stop at the first that ends below the level."""
        (i, j), (a, b), treated, control = pairs, over, self._treated, self._control
        gap, slope = way * (treated.e[i] - control.e[j]), treated.w[i] - control.w[j]
        error, copies = treated.error[i] + control.error[j], treated.copies[i] * control.copies[j]
        crosses = np.abs(slope) > PARALLEL
        above = np.where(np.abs(gap) <= error, 0 if lenient else 0.5, gap > 0)
        start = copies @ np.where(crosses, slope > 0, above)
        roots = gap[crosses] / slope[crosses]
        order = np.argsort(roots)
        listed = np.flatnonzero(crosses)[order]
        roots, steps = roots[order], -np.sign(slope[listed]) * copies[listed]
        # A root carries its gap's error, and that of two fitted slopes on either side.
        blur = (error[listed] + 4 * FIT_ROUNDING * np.abs(roots)) / np.abs(slope[listed])
        falls = np.minimum(steps, 0)
        if (steps > 0).any():
            # Steps up and down that only rounding separates must be taken together.
            groups = np.append(0, np.flatnonzero(np.diff(roots) > blur[1:] + blur[:-1]) + 1)
            steps, falls = np.add.reduceat(steps, groups), np.add.reduceat(falls, groups)
            roots, blur = roots[groups], blur[groups]
        heights = start + np.append(0, steps.cumsum())
        first = int(np.searchsorted(np.maximum.accumulate(roots + blur), a))
        if heights[first] < level:
            return a
        lowest = heights[:-1] + falls if lenient else heights[1:]
        hits = np.flatnonzero((lowest < level) & (roots - blur <= b))
        return float(roots[hits[hits >= first]].min(initial=np.inf))


def _bounds(treated: Lines, control: Lines, over: Stretch) -> tuple[float, float, Pairs | None]:
    """The least and the most that U can be over a stretch, and the unsettled pairs if few."""
    t_order, t_low, t_high = treated.ranges(*over)
    c_order, c_low, c_high = control.ranges(*over)
    # Two ranges overlap when one starts inside the other. The controls numbered c_from up to c_to
    # start inside a treated unit's range, and the treated from t_from up to t_to in a control's.
    c_from = c_low.searchsorted(t_low)
    t_from = np.bincount(c_from, minlength=len(c_low) + 1)[:-1].cumsum()
    c_to, t_to = _count_onward(c_low, t_high, c_from), _count_onward(t_low, c_high, t_from)
    least, most = c_from.sum() - (t_to - t_from).sum(), c_to.sum()
    n_unsettled = most - least
    if max(treated.copies.max(), control.copies.max()) > 1:
        t_copies, c_copies = treated.copies[t_order], control.copies[c_order]
        t_before, c_before = np.append(0, t_copies.cumsum()), np.append(0, c_copies.cumsum())
        least = t_copies @ c_before[c_from] - c_copies @ (t_before[t_to] - t_before[t_from])
        most = t_copies @ c_before[c_to]
    if n_unsettled > max(FEW_PAIRS, 2 * (len(t_low) + len(c_low))):
        return least, most, None
    (t_one, c_one), (c_two, t_two) = index_ranges(c_from, c_to), index_ranges(t_from, t_to)
    return least, most, (t_order[np.append(t_one, t_two)], c_order[np.append(c_one, c_two)])


def _count_onward(ordered: Floats, limits: Floats, known: Ints) -> Ints:
    """How many of ``ordered`` are at most each limit, given that ``known`` are, and seldom more."""
    counts, more = known.copy(), np.flatnonzero(ordered.take(known, mode="clip") <= limits)
    counts[more] = ordered.searchsorted(limits[more], "right")
    return counts
