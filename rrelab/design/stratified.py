"""A lottery in each stratum, and van Elteren's statistic."""

import math
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from rrelab._engine.block_laws import Stratum
from rrelab._engine.groups import Everyone, Groups, Individuals
from rrelab._engine.selection import SortedSums
from rrelab._engine.staircase import DifferenceStaircase
from rrelab._engine.subset_sums import convolved, subset_sum_law
from rrelab._tolerances import ROUNDING
from rrelab._types import Bools, Floats, Ints
from rrelab.design.fixed_counts import FixedCounts, n_carrying_of
from rrelab.design.statistic import RankStatistic, placements_by

MOST_WORK = {"auto": 1e8, "exact": 1.6e9}  # about a tenth of a second, and two seconds
# Events are rare if under this share of the scores carries T: a yes-or-no outcome up to 21%. Past
# so many blocks of equal scores, a normal curve is as good as their law.
RARE, MOST_BLOCKS = 1 / 3, 2_000


class VanElteren(RankStatistic):
    name = "van Elteren"
    distribution_free = True

    def differences(self, y: Floats, z: Bools) -> DifferenceStaircase:
        """Quicker, since its law does not mind which unit of an arm holds which rank."""
        cells = Groups(2 * self.strata.codes + ~z)
        units, ordered = cells.sorted(np.where(z, y, -y))
        (m, n), treated = cells.sizes.reshape(-1, 2).T, z[units]
        starts, stops, steps = (n.cumsum() - n).repeat(m), n.cumsum().repeat(m), 1 / self.divisors
        sums = SortedSums(ordered[treated], ordered[~treated], starts, stops, steps.repeat(m))
        apart = (ordered[1:] > ordered[:-1]) | np.diff(treated)  # as if the arms did not overlap

        def scores(_: object) -> Floats:
            by_unit = np.empty(len(y))
            by_unit[units] = self.strata.ranks_of_runs(apart) / self.divisors.repeat(m + n)
            return by_unit

        placements = placements_by(sums, lambda: np.append(units[treated], units[~treated]))
        return DifferenceStaircase(sums, scores, placements)


class StratifiedLottery(FixedCounts):
    """Each stratum treats as many of its clusters as ``z`` does. Both sets of codes run from 0."""

    _statistic: type[RankStatistic] = VanElteren

    def __init__(self, z: Bools, strata: Ints, clusters: Ints) -> None:
        self.n_units, self._given = len(z), (z, strata, clusters)
        self.strata = Groups(strata) if strata.any() else Everyone(len(z))
        in_order = np.array_equal(clusters, np.arange(len(z)))
        self.clusters = Individuals(len(z)) if in_order else Groups(clusters)
        self._n_treated = self._blocks.sums(self.clusters.at_firsts(z)).astype(np.int64)

    def __reduce__(self) -> tuple[type, tuple[Bools, Ints, Ints]]:
        return type(self), self._given

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Release a541de3 pickled the attributes."""
        StratifiedLottery.__init__(self, state["_z"], state["strata"].codes, state["lots"].codes)

    def __str__(self) -> str:
        return f"within {len(self.strata):,} strata"

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self.n_units:,} units, randomized {self})"

    @cached_property
    def _common_divisor(self) -> int:
        return math.lcm(*np.flatnonzero(np.bincount(self.statistic.divisors)).tolist())

    def _halves(self, scores: Floats) -> Floats | None:
        """Twice each score times its stratum's divisor, if those are whole as for ranks."""
        halves = 2 * scores * self._blocks.to_members(self.statistic.divisors)
        whole = np.rint(halves)
        return whole if (np.abs(halves - whole) <= ROUNDING * np.abs(halves)).all() else None

    def _are_ranks(self, scores: Floats) -> bool:
        halves = self._halves(scores) if self.statistic.distribution_free else None
        return halves is not None and bool(np.abs(halves).max() <= 2 * self.n_units)

    def _can_count(self, method: str, ranks: Floats | None) -> bool:
        """The work is each stratum's own law, and then their convolution on a common lattice."""
        sizes, smaller = self._blocks.sizes.astype(float), self._smaller_arms
        steps = 2 * smaller * (sizes - smaller)
        lattice = (steps / self.statistic.divisors).sum() * min(self._common_divisor, 2**60)
        work = ((smaller * sizes) ** 2).sum() / 6 + lattice * (steps.sum() / 4 + 100)
        return bool(work <= MOST_WORK[method])

    def _counted(self, ranks: Floats) -> tuple[Floats, Floats]:
        divisors = self.statistic.divisors
        halves = np.rint(2 * ranks * self._blocks.to_members(divisors)) + 0.0  # no -0 in a key
        keys = (np.sort(halves[own]).tobytes() for own in self._members)
        strata = zip(keys, self._n_treated.tolist(), divisors.tolist(), strict=True)
        return _rank_law(tuple(strata), self._common_divisor)

    def _by_blocks(self, method: str, scores: Floats) -> tuple[float, list[Stratum]] | None:
        n_carrying = n_carrying_of(scores)
        is_rare = n_carrying < min(RARE * len(scores), MOST_BLOCKS / 2)
        if not (is_rare or method == "exact") or self._halves(scores) is None:
            return None
        blocks, firsts = self._blocks, self._blocks.at_firsts(scores)
        varying = np.flatnonzero(blocks.sums(scores != blocks.to_members(firsts)))
        if len(varying) > MOST_BLOCKS / 2:
            return None
        counts, divisors = self._n_treated, self.statistic.divisors
        ordered = scores[blocks.codes.argsort()]
        spans = zip(varying, blocks.starts[varying], blocks.sizes[varying], strict=True)
        strata = [
            (*np.unique(ordered[start : start + size], return_counts=True), counts[k], divisors[k])
            for k, start, size in spans
        ]
        if sum(len(one[0]) for one in strata) > min(MOST_BLOCKS, len(scores) * 2 * RARE):
            return None
        return float(np.delete(counts * firsts, varying).sum()), strata


@lru_cache(maxsize=4)  # an interval, its p-value and its advice ask for the same few
def _rank_law(strata: tuple[tuple[bytes, int, int], ...], common: int) -> tuple[Floats, Floats]:
    """Of each stratum: twice its ranks, how many it treats, and its divisor."""
    parts = []
    for halves, count, divisor in strata:
        sums, chances = subset_sum_law(np.frombuffer(halves) / 2, count)
        parts.append((np.rint(2 * sums).astype(np.int64) * (common // divisor), chances))
    values, chances = convolved(parts)
    return values / (2 * common), chances
