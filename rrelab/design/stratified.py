"""A lottery in each stratum, and van Elteren's statistic."""

import math
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from rrelab._engine.groups import Everyone, Groups, Individuals
from rrelab._engine.subset_sums import convolved, subset_sum_law
from rrelab._tolerances import ROUNDING
from rrelab._types import Bools, Floats, Ints
from rrelab.design.fixed_counts import FixedCounts
from rrelab.design.laws import NormalLaw
from rrelab.design.statistic import RankStatistic

MOST_WORK = {"auto": 1e8, "exact": 1.6e9}  # about a tenth of a second, and two seconds
FEW_SCORES = 5  # that carry T, in the smaller arm; a normal curve misses the skew of fewer


class VanElteren(RankStatistic):
    name = "van Elteren"
    distribution_free = True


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
    def _smaller_arms(self) -> Ints:
        return np.asarray(np.minimum(self._n_treated, self._blocks.sizes - self._n_treated))

    @cached_property
    def _common_divisor(self) -> int:
        return math.lcm(*np.flatnonzero(np.bincount(self.statistic.divisors)).tolist())

    def _are_ranks(self, scores: Floats) -> bool:
        if not self.statistic.distribution_free:
            return False
        halves = 2 * scores * self.statistic.divisors[self._blocks.codes]
        whole = (np.abs(halves - np.rint(halves)) <= ROUNDING * np.abs(halves)).all()
        return bool(whole and np.abs(halves).max() <= 2 * self.n_units)

    def _can_count(self, method: str, ranks: Floats | None) -> bool:
        """The work is each stratum's own law, and then their convolution on a common lattice."""
        sizes, smaller = self._blocks.sizes.astype(float), self._smaller_arms
        steps = 2 * smaller * (sizes - smaller)
        lattice = (steps / self.statistic.divisors).sum() * min(self._common_divisor, 2**60)
        work = ((smaller * sizes) ** 2).sum() / 6 + lattice * (steps.sum() / 4 + 100)
        return bool(work <= MOST_WORK[method])

    def _counted(self, ranks: Floats) -> tuple[Floats, Floats]:
        parts, common, divisors = [], self._common_divisor, self.statistic.divisors
        for units, count, divisor in zip(self._members, self._n_treated, divisors, strict=True):
            sums, chances = subset_sum_law(np.rint(2 * divisor * ranks[units]) / 2, int(count))
            parts.append((np.rint(2 * sums).astype(np.int64) * (common // divisor), chances))
        values, chances = convolved(parts)
        return values / (2 * common), chances

    def _refined(self, normal: NormalLaw, scores: Floats, *, chosen: bool) -> NormalLaw:
        if not (chosen and normal.variances.any()):
            return normal
        n_carrying = (scores @ scores) ** 2 / (scores**4).sum()
        in_smaller_arm = n_carrying * self._smaller_arms.sum() / len(scores)
        return replace(normal, is_lumpy=bool(in_smaller_arm < FEW_SCORES))
