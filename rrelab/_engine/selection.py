"""Weighted order statistics of a table of sums, which is never formed.

Row i holds ``first[i] + second[j]`` for j from ``starts[i]`` up to ``stops[i]``, over which
``second`` ascends. A *cut* says where the sums up to some value end in each row. A search narrows
the band between two cuts, around estimated pivots, until the band is small enough to list.
"""

import math
from collections.abc import Callable, Iterator
from itertools import count, pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from rrelab._progress import tracked
from rrelab._tolerances import NEGLIGIBLE, ROUNDING
from rrelab._types import Floats, Ints

ALWAYS_LISTED = 20_000  # sorting so many is quicker than another round of cuts
BLOCK = 16_384  # rows whose work stays in the cache
LEAST_SAMPLE = 2_000
SAMPLE_MARGIN = 1.5  # in roots of its size: three times the standard error of a random sample
GOLDEN = (5**0.5 - 1) / 2


class Cut(NamedTuple):
    """The sums up to ``value``: where they end in each row, their number and their weight."""

    value: float
    ends: Ints
    size: int
    weight: float


def index_ranges(starts: Ints, stops: Ints) -> tuple[Ints, Ints]:
    """Row and column of every entry with ``starts[row] <= column < stops[row]``."""
    rows = np.flatnonzero(stops > starts)
    widths = stops[rows] - starts[rows]
    shifts = np.repeat(stops[rows] - np.cumsum(widths), widths)
    return np.repeat(rows, widths), np.arange(len(shifts)) + shifts


def just_below(value: float) -> float:
    return math.nextafter(value, -math.inf)


class SortedSums:
    """Each sum in row i weighs ``weights[i]``, or 1 if there are no weights."""

    def __init__(
        self, first: Floats, second: Floats, starts: Ints, stops: Ints, weights: Floats | None
    ) -> None:
        self.first, self.second, self._weights = first, second, weights
        self.lowest, self._sizes_at = Cut(-math.inf, starts, 0, 0.0), dict[float, int]()
        self._before_starts = int(starts.sum())
        self._highest = self._measured(math.inf, stops)
        self.size, self.half = self._highest.size, self._highest.weight / 2
        self.slack = ROUNDING * self.half
        """Two weights that are closer than this differ only by rounding."""
        if weights is not None:
            self.slack = min(100 * NEGLIGIBLE * self.half, float(weights.min()) / 4)
        self._known = [self.lowest, self._highest]  # the first cuts cost most, so they are kept
        # The last band of each kind: the estimate and both ends sample the same wide one.
        self._samples: dict[bool, tuple[tuple[int, int], tuple[Floats, Floats]]] = {}

    def middle_two(self) -> list[float]:
        """The sums whose mean is the weighted median; the same one twice if it is a sum."""
        return list(self.passing([self.half - self.slack, self.half + self.slack]).tolist())

    def passing(self, levels: ArrayLike) -> Floats:
        """For ascending levels, the least sum whose cut weighs more. It may be infinite."""
        levels = np.asarray(levels)
        below, above = levels[levels < 0] - math.inf, levels[levels >= 2 * self.half] + math.inf
        return np.concatenate([below, *self._select(levels, self._known), above]) + 0.0

    def passing_a_moving(self, level: Callable[[Cut], float]) -> float:
        """The same, for a level that depends on the cut, and that the weight passes only once."""
        low, high = self.lowest, self._highest
        if (short := level(low) - low.weight) < 0 or (over := high.weight - level(high)) <= 0:
            return math.copysign(math.inf, short)
        self.middle_two()  # the level is much the same at its cuts as where it is passed
        aim = level(self._known[1]) if len(self._known) > 2 else self.half
        for turn in count():
            if self._holds_one_value(low, high):
                break
            if math.isfinite(high.value - low.value):
                aim = low.weight + (high.weight - low.weight) * short / (short + over)
            middle = (low.weight + high.weight) / 2
            for target in [aim, middle] if turn > 3 else [aim]:  # halving cannot stall
                for pivot in self._pivots(np.array([target]), low, high):
                    if low.value < pivot < high.value:
                        aim = level(cut := self.cut(pivot, low, high, self._is_near(target, low)))
                        if cut.weight > aim:
                            high, over = cut, cut.weight - aim
                        else:
                            low, short = cut, aim - cut.weight
        return float(self._sample(low, high)[0][0]) + 0.0

    def holds_more_than(self, most: float, low: float, high: float) -> bool:
        """Whether more sums than that lie from ``low`` to ``high``, both included."""
        below = max((size for value, size in self._sizes_at.items() if value < low), default=0)
        up_to = min(size for value, size in self._sizes_at.items() if value >= high)
        return up_to - below > most and self.cut(high).size - self.cut(just_below(low)).size > most

    def cut(
        self, value: float, low: Cut | None = None, high: Cut | None = None, near: bool = False
    ) -> Cut:
        """It lies between ``low`` and ``high``; if ``near``, under a sum a row above ``low``."""
        starts, stops = (low or self.lowest).ends, (high or self._highest).ends
        ends, search = np.empty_like(starts), self._ends_nearby if near else self._ends
        for start in range(0, len(ends), BLOCK):
            rows = slice(start, start + BLOCK)
            ends[rows] = search(value, self.first[rows], starts[rows], stops[rows])
        return self._measured(value, ends)

    def neighbours(self, cut: Cut) -> tuple[float, float]:
        """The largest sum that a cut holds, and the smallest that it does not."""
        below, above = (self.first + self.second.take(cut.ends - i, mode="clip") for i in (1, 0))
        return (
            float(below[cut.ends > self.lowest.ends].max(initial=-math.inf)),
            float(above[cut.ends < self._highest.ends].min(initial=math.inf)),
        )

    def n_above(self, cut: Cut) -> Ints:
        """How many sums lie above a cut, in each row and then in each column."""
        stops, slots = self._highest.ends, len(self.second) + 1
        entering = np.bincount(cut.ends, minlength=slots) - np.bincount(stops, minlength=slots)
        return np.append(stops - cut.ends, entering[:-1].cumsum())

    def _ends(self, value: float, first: Floats, starts: Ints, stops: Ints) -> Ints:
        """Where the sums up to ``value`` end in some rows, by bisecting on the sums themselves."""
        taken, last = starts - 1, stops - 1
        for bit in reversed(range(int((stops - starts).max()).bit_length())):
            further = np.minimum(taken + (1 << bit), last)
            taken += (first + self.second.take(further) <= value) * (1 << bit)
        return np.minimum(taken, last) + 1

    def _ends_nearby(self, value: float, first: Floats, starts: Ints, stops: Ints) -> Ints:
        """The same, where few rows gain a sum. Only those that gain a second need a search."""
        ends = np.minimum(starts + (first + self.second.take(starts, mode="clip") <= value), stops)
        if len(more := np.flatnonzero(first + self.second.take(ends, mode="clip") <= value)):
            ends[more] = self._ends(value, first[more], ends[more], stops[more])
        return ends

    def _measured(self, value: float, ends: Ints) -> Cut:
        size = self._sizes_at[value] = int(ends.sum()) - self._before_starts
        if self._weights is None:
            return Cut(value, ends, size, float(size))
        counts = np.subtract(ends, self.lowest.ends, dtype=float)
        return Cut(value, ends, size, float(self._weights @ counts))

    def _select(self, levels: Floats, cuts: list[Cut]) -> Iterator[Floats]:
        for low, high in pairwise(cuts):
            wanted = levels[(low.weight <= levels) & (levels < high.weight)]
            if not len(wanted):
                continue
            if low.value >= just_below(high.value) and math.isfinite(high.value):
                yield np.full(len(wanted), high.value)
            elif self._is_narrow(low, high):
                sums, weights = self._sample(low, high)
                yield sums[weights[:-1].searchsorted(wanted, "right")]
            else:
                finer = [low]
                for pivot in tracked(self._pivots(wanted, low, high), "Selecting differences"):
                    finer.append(self.cut(pivot, finer[-1], high, self._is_near(wanted, finer[-1])))
                if len(self._known) == 2:
                    self._known = [*finer, high]
                yield from self._select(wanted, [*finer, high])

    def _is_near(self, levels: Floats | float, cut: Cut) -> bool:
        a_sum_a_row = len(self.first) * 2 * self.half / self.size
        return bool(np.any((cut.weight <= levels) & (levels < cut.weight + a_sum_a_row)))

    def _is_narrow(self, low: Cut, high: Cut) -> bool:
        """Whether to list the band. Weights must follow the sort, which makes it slower."""
        by_size = (len(self.first) + len(self.second)) / (1 if self._weights is None else 8)
        return high.size - low.size <= max(ALWAYS_LISTED, by_size)

    def _holds_one_value(self, low: Cut, high: Cut) -> bool:
        if not self._is_narrow(low, high):
            return low.value >= just_below(high.value)
        return not np.ptp(self._sample(low, high)[0])

    def _pivots(self, levels: Floats, low: Cut, high: Cut) -> list[float]:
        """Values likely to lie just either side of each cluster of levels, in ascending order."""
        sums, weights = self._sample(low, high)
        margin = 0 if self._is_narrow(low, high) else SAMPLE_MARGIN * len(sums) ** 0.5
        pivots = set()
        for place in brackets(weights.searchsorted(levels, "right"), margin, len(sums)):
            pivots.add(value := float(sums[place]))
            if not margin or value in (sums[place - 1], sums[-1]):  # fence off equal sums
                pivots.add(just_below(value))
        return sorted(pivot for pivot in pivots if low.value < pivot < high.value)

    def _sample(self, low: Cut, high: Cut) -> tuple[Floats, Floats]:
        """Sums of the band in order, and the weight up to each. A narrow band gives them all."""
        band, is_narrow = (low.size, high.size), self._is_narrow(low, high)
        if is_narrow not in self._samples or self._samples[is_narrow][0] != band:
            take = self._listed if is_narrow else self._latticed
            self._samples[is_narrow] = band, take(low, high)
        return self._samples[is_narrow][1]

    def _latticed(self, low: Cut, high: Cut) -> tuple[Floats, Floats]:
        """A golden-ratio lattice covers the band more evenly than random draws, with no seed."""
        widths = high.ends - low.ends
        by_row = np.cumsum(widths if self._weights is None else widths * self._weights)
        steps = np.arange(max(LEAST_SAMPLE, (len(self.first) + len(self.second)) // 16))
        weights = (steps + 0.5) * (by_row[-1] / len(steps))
        rows = by_row.searchsorted(weights.astype(by_row.dtype), "right")
        columns = low.ends[rows] + (np.modf(steps * GOLDEN)[0] * widths[rows]).astype(np.int64)
        return np.sort(self.first[rows] + self.second[columns]), low.weight + weights

    def _listed(self, low: Cut, high: Cut) -> tuple[Floats, Floats]:
        if self._weights is None and high.size - low.size == len(self.first) * len(self.second):
            sums = np.add.outer(self.first, self.second).ravel()
        else:
            rows, columns = index_ranges(low.ends, high.ends)
            sums = self.first[rows] + self.second[columns]
        if self._weights is None:
            return np.sort(sums), np.arange(low.size + 1, high.size + 1, dtype=float)
        order = np.argsort(sums)
        return sums[order], low.weight + self._weights[rows[order]].cumsum()


def brackets(guesses: Floats | Ints, margin: float, size: int) -> Ints:
    """A position below and one above each cluster of guesses, in ascending order."""
    apart = np.flatnonzero(np.diff(guesses) > 2 * margin)
    ends = np.append(guesses[[0, *apart + 1]] - margin, guesses[[*apart, -1]] + margin)
    return np.sort(np.clip(ends, 0, size - 1).astype(np.int64))
