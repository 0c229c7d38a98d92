"""All differences between two samples: a table whose rows share their columns, so counts are quick.

Row i holds ``first[i] - second[j]`` with ``second`` descending, so that every row ascends.
"""

import math
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from rrelab._engine.selection import Cut, SortedSums, brackets, just_below
from rrelab._tolerances import TINY
from rrelab._types import Bools, Floats, Ints

# A merge takes half the time of bisection, given enough values, and not many for each bound.
LEAST_MERGED, MOST_MERGED_A_BOUND = 2_000, 3
THINNING = 11  # the quickest of those tried at a million units
# Times m^-1.5 + n^-1.5, it is three standard errors of a share of the thinned differences.
THINNED_MARGIN = THINNING**1.5 / 2


def pairs_won(values: Floats, z: Bools) -> Floats:
    """In each row, the pairs whose marked value is the larger; a tie may fall either way.

    Each value carries its mark in its last binary digit, since a sort is quicker than an argsort.
    """
    digits = values.view(np.int64) & ~1 | z
    digits.view(float).sort()
    digits &= 1
    n_marked, places = np.count_nonzero(z, axis=-1), np.arange(z.shape[-1])
    return np.asarray(digits @ places - n_marked * (n_marked - 1) // 2, dtype=float)


def _roughly_up_to(ordered: Floats, bounds: Floats) -> Ints:
    """How many of ``ordered`` are at most each of the descending bounds, but for rounding."""
    low, high = ordered.searchsorted(bounds[[-1, 0]], "right")
    span = float(bounds[0]) - float(bounds[-1])
    if not (LEAST_MERGED < high - low < MOST_MERGED_A_BOUND * len(bounds) and TINY < span < np.inf):
        return np.asarray(low + ordered[low:high].searchsorted(bounds[::-1], "right")[::-1])
    # Merge them from the top, by a sort of integers: 31 binary digits, and a last that is a mark.
    values = np.append(bounds, ordered[low:high])
    values -= bounds[0] - span / 2
    values *= -(2**31 - 2) / span
    digits = 2 * values.astype(np.int32)
    digits[len(bounds) :] += 1
    digits.sort()
    return np.arange(high, high + len(bounds)) - np.flatnonzero((digits & 1) == 0)


class PairwiseDifferences(SortedSums):
    """The differences ``first[i] - second[j]``, as if they had been sorted.

    A ``triangle`` starts row i at column i. For a sample and its negative, it holds each sum once.

    Examples
    --------
    >>> differences = PairwiseDifferences([11, 14, 19], [1, 3, 8])
    >>> differences.passing([0, 8]), differences.middle_two()
    (array([ 3., 18.]), [11.0, 11.0])
    """

    def __init__(self, first: ArrayLike, second: ArrayLike, *, triangle: bool = False) -> None:
        first = np.sort(np.asarray(first, dtype=float))
        # Sentinels let a count look one step past either end of its row.
        self._padded = np.concatenate([[np.inf], np.asarray(second, dtype=float), [-np.inf]])
        np.negative(self._padded, out=self._padded)
        (second := self._padded[1:-1]).sort()
        starts = np.arange(len(first)) if triangle else np.zeros(len(first), dtype=np.int64)
        super().__init__(first, second, starts, np.broadcast_to(len(second), len(first)), None)
        self._triangle = triangle

    def count_at_most(self, value: float) -> Ints:
        """For each element of the sorted ``first``, how many of its differences are <= value."""
        return self.cut(value).ends

    def n_below(self, value: float) -> int:
        return self.cut(just_below(value)).size

    def _ends(self, value: float, first: Floats, starts: Ints, stops: Ints) -> Ints:
        found = _roughly_up_to(self.second, value - first)
        # That is rounded, so redo any row that it got wrong.
        last, following = first + self._padded.take(found), first + self._padded[1:].take(found)
        if len(wrong := np.flatnonzero((last > value) | (following <= value))):
            distinct, rows = np.unique(first[wrong], return_inverse=True)
            zeros = np.zeros(len(distinct), dtype=np.int64)
            found[wrong] = super()._ends(value, distinct, zeros, zeros + len(self.second))[rows]
        return np.maximum(found, starts) if self._triangle else found

    @cached_property
    def _coarse(self) -> "PairwiseDifferences":
        """Evenly spaced order statistics give nearly the same differences, at far less cost."""
        return PairwiseDifferences(_thinned(self.first), -_thinned(self.second))

    def _pivots(self, levels: Floats, low: Cut, high: Cut) -> list[float]:
        m, n, pivots = len(self.first), len(self.second), set[float]()
        if math.isinf(high.value - low.value) and min(m, n) >= 10 * THINNING:
            size, margin = self._coarse.size, THINNED_MARGIN * (m**-1.5 + n**-1.5)
            ends = self._coarse.passing(brackets(levels / self.size * size, margin * size, size))
            pivots = {*map(just_below, ends[::2]), *ends[1::2].tolist()}
        inside = sorted(pivot for pivot in pivots if low.value < pivot < high.value)
        return inside or super()._pivots(levels, low, high)


def _thinned(ordered: Floats) -> Floats:
    size = len(ordered) // THINNING
    return ordered[((np.arange(size) + 0.5) * (len(ordered) / size)).astype(np.int64)]
