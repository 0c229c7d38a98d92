"""Staircases whose steps lie where two residuals change places. They need not fall steadily."""

import math
from abc import abstractmethod
from bisect import bisect_left
from collections.abc import Callable
from contextlib import closing
from functools import cached_property, lru_cache
from itertools import count
from typing import NamedTuple, Protocol

import numpy as np
from scipy.optimize import brentq

from rrelab._engine import fits, lines, pairwise
from rrelab._engine.groups import Everyone
from rrelab._engine.staircase import Bound, MovingBound, Staircase
from rrelab._progress import tracked
from rrelab._tolerances import CONVERGED, FIT_ROUNDING, NEGLIGIBLE, TINY, tidied
from rrelab._types import Bools, Floats

SMALL_TRIAL = 200  # up to this size a refitted statistic is probed for a second crossing
DISTINCT = 1e3  # a length of this many resolutions is no artefact of rounding
BEYOND_REACH = 1e12  # a crossing more spreads away than this is taken to be at infinity
KEPT_CELLS = 2**20
NARROW = 1 / 8  # roughly, the pairs for each unit that cross in a stretch; the search lists them

# In standard errors from the pilot: 41 points, 0.001 apart at first, and out to 11,000 each way.
_EVEN = np.linspace(-1, 1, 41)
PROBES = np.sinh(10 * _EVEN**3)


class Residuals(NamedTuple):
    """What is ranked at each effect tau, which is measured from the ``pilot`` estimate."""

    z: Bools
    pilot: float
    e: Floats
    """The residuals at the pilot."""
    w: Floats
    """The assignment's own least-squares residuals."""
    refit: Callable[[float], Floats] | None
    """None if the residuals are the lines ``e - tau * w``."""
    error: Floats
    """How far rounding may have moved each."""
    sorted_rows: Callable[[], Floats]
    """A number for each unit, sorted. Equal ones mark units that are tied at every effect."""


class Statistic(Protocol):
    largest_step: float
    largest_score: float
    centre: float

    def scores(self, values: Floats, tolerance: float) -> Floats: ...
    def total(self, scores: Floats, z: Bools) -> float: ...


class ResidualStaircase(Staircase):
    """What the searches share: a scale, a resolution, and a way to bracket a crossing."""

    def __init__(self, residuals: Residuals, *, iterated: bool) -> None:
        self._residuals, z, e = residuals, residuals.z, residuals.e
        self._n_pairs = int(np.count_nonzero(z)) * int(np.count_nonzero(~z))
        some = slice(None, None, 1 + len(e) // 10_000)
        self._rounding = 4 * fits.median(residuals.error[some]) + TINY
        sizes, least = np.abs(e - fits.median(e[some])), DISTINCT * self._rounding
        spreads = 2 * fits.median(sizes), float(sizes.mean()), DISTINCT * least
        self._spread = next(spread for spread in spreads if spread > least)
        self._standard_error = self._spread * math.sqrt(len(z) / self._n_pairs)  # roughly
        kept = lru_cache(maxsize=4 + KEPT_CELLS // len(z))  # the searches share their probes
        self._refit = kept(lambda tau: residuals.refit(tau) if residuals.refit and tau else e)
        # An iteration stops short of its limit.
        self.resolution = self._rounding + 10 * CONVERGED * self._spread * iterated
        self._heights: dict[float, float] = {}
        self._probes: list[float] = []
        """The effects at which every search looks first."""

    def first_within(self, bound: Bound | None, way: int) -> float:
        effect = self._residuals.pilot + way * self._first(bound, way)
        return tidied(effect, self.resolution, DISTINCT)

    def zero_crossings(self) -> list[float]:
        return [self.first_within(None, way) for way in (-1, 1)]

    @abstractmethod
    def _first(self, bound: Bound | None, way: int) -> float:
        """As way * tau, where T first meets the bound. With none, where it first passes 0."""

    def _bracket(
        self, height: Callable[[float], float], level: float, way: int, share: float
    ) -> lines.Stretch:
        """A ``share`` of a spread in way * tau, round the first fall of way * height below a level.

        It is the first that the probes, and the heights kept from earlier searches, show.
        """

        def excess(point: float) -> float:
            if (tau := way * point) not in self._heights:
                next(progress)
                self._heights[tau] = height(tau)
            return way * self._heights[tau] - level

        # brentq multiplies its arguments, so they are scaled; by a power of two, which is exact.
        unit = math.ldexp(1, math.frexp(self._spread)[1])
        with closing(tracked(count(), "Inverting the rank test")) as progress:
            while True:
                points = sorted(way * tau for tau in {0.0, *self._probes, *self._heights})
                b = next((point for point in points if excess(point) < 0), math.inf)
                a = max((point for point in points if point < b), default=-math.inf)
                width = share * self._spread + FIT_ROUNDING * abs(a) + self.resolution
                if math.isinf(b - a):
                    outward, edge = (1, a) if b == math.inf else (-1, b)
                    if abs(edge) > BEYOND_REACH * self._spread:
                        return outward * math.inf, outward * math.inf
                    excess(outward * max(4 * abs(edge), 2 * self._standard_error))
                elif b - a <= 2 * width:
                    return a, b
                else:  # only to choose where to look
                    scaled = a / unit, b / unit
                    brentq(lambda at: excess(at * unit), *scaled, xtol=width / unit, disp=False)


class WinsStaircase(ResidualStaircase):
    """U(tau), the pairs that the treated win in one stratum, for residuals that are lines."""

    def __init__(self, residuals: Residuals) -> None:
        super().__init__(residuals, iterated=residuals.refit is not None)
        self._monotone = lines.only_falls(residuals.w, residuals.z)

    def lasting_scores(self) -> Floats:
        return Everyone(len(self._residuals.z)).ranks_of_sorted(self._residuals.sorted_rows())

    def height(self, effect: float, slack: float) -> float | None:
        return self._wins(effect - self._residuals.pilot) - self._n_pairs / 2

    def _first(self, bound: Bound | None, way: int) -> float:
        # U moves in halves, so a quarter turns an inequality into a level that it never equals.
        level = self._n_pairs / 2 - 0.25
        if bound is not None:
            assert not isinstance(bound, MovingBound)  # it offers lasting scores
            level = math.floor(self._n_pairs / 2 + way * bound) + 0.25
        return self._first_below(level, way, lenient=bound is not None)

    @cached_property
    def _lines(self) -> lines.CrossingLines:
        z, _, e, w, _, error, _ = self._residuals
        return lines.CrossingLines(e, w, error, z, 2 * float(error.min()))

    def _wins(self, tau: float) -> float:
        z, _, e, w, *_ = self._residuals
        return float(pairwise.pairs_won(-tau * w + e, z))

    def _first_below(self, level: float, way: int, lenient: bool) -> float:
        if self._monotone and self._n_pairs > lines.FEW_PAIRS:
            a, b = self._near(level, way, min(NARROW * len(self._residuals.z) / self._n_pairs, 1))
            if math.isinf(a):
                return a
            return min(self._lines.first_below(level, way, [(a, b)], lenient), b)
        # With few pairs one wide stretch can be listed, and leaves the tails nothing to hold.
        reach = self._spread * (1 if self._n_pairs > lines.FEW_PAIRS else 1_000)
        whole_line = [(-math.inf, -reach), (-reach, reach), (reach, math.inf)]
        return self._lines.first_below(level, way, whole_line, lenient)

    def _near(self, level: float, way: int, share: float) -> lines.Stretch:
        """The bracket for a level of the treated's wins; for ``way=-1``, of the controls'."""
        half = self._n_pairs / 2
        return self._bracket(lambda tau: self._wins(tau) - half, level - half, way, share)


class RefittedStaircase(WinsStaircase):
    """Any other fit is repeated at each tau, and taken for linear once the bracket is narrow."""

    def __init__(self, residuals: Residuals) -> None:
        super().__init__(residuals)
        e = residuals.e
        if len(e) <= SMALL_TRIAL or not self._monotone:  # U may cross a level more than once
            self._probes = (self._standard_error * PROBES).tolist()
        elif np.mean(np.abs(e - fits.median(e)) <= self.resolution) > 0.1:
            # Many residuals meet at the pilot, so U jumps there. Bisection would be slow to see it.
            self._probes = [-self.resolution / 2, self.resolution / 2]

    def _wins(self, tau: float) -> float:
        z = self._residuals.z
        treated, control = (np.sort(self._refit(tau)[arm]) for arm in (z, ~z))
        # A user's function may leave ties at every tau.
        return float(sum(control.searchsorted(treated, s).sum() for s in ("left", "right")) / 2)

    def _first_below(self, level: float, way: int, lenient: bool) -> float:
        a, b = self._near(level, way, math.sqrt(CONVERGED))  # a chord errs by its square
        if math.isinf(a):
            return a
        start, end = self._refit(way * a), self._refit(way * b)
        slopes, (z, *_, error, _) = way * (start - end) / (b - a), self._residuals
        chords = lines.CrossingLines(start, slopes, error, z, self.resolution)
        return a + min(chords.first_below(level, way, [(0.0, b - a)], lenient), b - a)


class ScoredStaircase(ResidualStaircase):
    """Any rank statistic, scored afresh at each effect.

    Given the ``jumps`` at which two residuals change places, no crossing is missed. Without them
    the first one that a grid shows is narrowed down. If T only ``falls``, the jumps are bisected.
    """

    def __init__(
        self, residuals: Residuals, statistic: Statistic, jumps: Floats | None, falls: bool = False
    ) -> None:
        super().__init__(residuals, iterated=jumps is None)
        self._statistic, self._jumps = statistic, None if jumps is None else np.sort(jumps)
        self._falls = falls
        self._probes = (self._standard_error * PROBES).tolist()

    def _first(self, bound: Bound | None, way: int) -> float:
        (z, _, e, w, refit, *_), lenient = self._residuals, bound is not None
        slack = NEGLIGIBLE * len(z) * self._statistic.largest_score
        slack *= -1 if lenient else 1  # a T on its bound is within it
        level = self._statistic.centre if bound is None else bound

        def height(point: float) -> float:
            tau, error = way * point, self._rounding + 4 * FIT_ROUNDING * abs(point)
            values = (self._refit(tau) if refit else e - tau * w) - 4 * way * lenient * error * z
            scores = self._statistic.scores(values, error)
            critical = level.at(scores) if isinstance(level, MovingBound) else level
            return way * (self._statistic.total(scores, z) - critical) + slack

        if self._jumps is None:
            self._heights.clear()  # they were measured from another bound
            return sum(self._bracket(height, level=0, way=1, share=0)) / 2
        return self._scanned(height, way * self._jumps[::way], getattr(bound, "drift", 0))

    def _scanned(self, height: Callable[[float], float], jumps: Floats, drift: float) -> float:
        """Each gap and each jump in turn, skipping those too near a point that fell well short."""
        ends = np.r_[-math.inf, jumps[np.diff(jumps, prepend=-math.inf) > self._rounding], math.inf]
        reach, blur = 2 * np.abs(jumps).max(initial=0) + self._spread, DISTINCT * self._rounding
        points, per_jump = np.clip(ends, -reach, reach).repeat(2), self._statistic.largest_step
        points, place = (points[1:-2] + points[2:-1]) / 2, 0  # a gap, then a jump, then a gap
        if self._falls:
            place = bisect_left(points, True, key=lambda point: height(point) <= 0)
        while place < len(points) and (left := height(points[place])) > 0:
            passed = jumps.searchsorted(points[place] - blur)
            safe = passed + int(min(left / per_jump / (1 + drift), len(jumps))) - 1
            ahead = jumps[safe] if 0 <= safe < len(jumps) else math.copysign(reach, safe)
            place = max(int(points[:-1].searchsorted(ahead - blur)), place + 1)
        return float(ends[(place + 1) // 2])
