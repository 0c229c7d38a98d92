"""A coin for each pair. Ranks within a pair say too little, so the differences are ranked."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from rrelab._engine.groups import Everyone, Groups
from rrelab._engine.pairwise import PairwiseDifferences, pairs_won
from rrelab._engine.selection import Cut
from rrelab._engine.staircase import DifferenceStaircase
from rrelab._types import Bools, Floats
from rrelab.design import statistic
from rrelab.design.stratified import MOST_WORK, StratifiedLottery


class SignedRank(statistic.RankStatistic):
    """Half the rank of the pair's gap: plus for the higher unit, and minus for the lower.

    A gap of 0 takes up its rank, and scores nothing (Pratt).
    """

    name = "signed-rank"
    units = "pairs"
    distribution_free = True

    def __init__(self, strata: Groups, clusters: Groups) -> None:
        super().__init__(strata, clusters)
        self.divisors, self.largest_step = strata.sizes, 1.0
        self.ranked_groups = Everyone(len(strata))
        self._one = strata.firsts
        self._other = strata.sums(np.arange(len(strata.codes))).astype(np.int64) - self._one

    def scores(self, values: Floats, tolerance: ArrayLike = 0) -> Floats:
        gaps, slack = self._gaps(values), np.broadcast_to(tolerance, values.shape)
        slack = slack[self._one] + slack[self._other]
        ranks = self.ranked_groups.centred_ranks(np.abs(gaps), slack)
        return self._facing(ranks, np.sign(gaps) * (np.abs(gaps) > slack))

    def table_of(self, scores_of: Callable[[int], Floats]) -> Floats:
        """A size cannot score below 0, so a rule that does is read from its middle upwards."""
        n = len(self._one)
        if (scores := scores_of(n)).min() < 0:
            upper = scores_of(2 * n + 1)[n:]
            scores = upper[1:] - upper[0]
        return np.asarray(scores * n / (np.abs(scores).max() or 1))  # as large as ranks

    def rescored(self, values: Floats, tolerance: ArrayLike, table: Floats) -> Floats:
        signed = self.scores(values, tolerance)
        sizes = self.ranked_groups.shared(table, np.abs(signed[self._one]))
        return np.asarray(np.sign(signed) * self.strata.to_members(sizes) / 2)

    def _gaps(self, values: Floats) -> Floats:
        return values.take(self._one, axis=-1) - values.take(self._other, axis=-1)

    def _facing(self, centred_ranks: Floats, signs: Floats | int) -> Floats:
        scores = np.empty(2 * len(centred_ranks))
        halves = signs * (centred_ranks + (len(centred_ranks) + 1) / 2) / 2
        scores[self._one], scores[self._other] = halves, -halves
        return scores

    def differences(self, y: Floats, z: Bools) -> DifferenceStaircase:
        """The Walsh averages. The scores come in no order, which their law does not mind."""
        halves = self._gaps(y) * (z[self._one] - 0.5)
        sums = PairwiseDifferences(halves, -halves, triangle=True)
        ranks = self.ranked_groups.ranks_of_sorted

        def placements(cut: Cut) -> Floats:
            """A pair has a part in both ends of an average, so its own share counts twice."""
            shares = sums.n_above(cut).reshape(2, -1).sum(axis=0) / (len(halves) + 1)
            return np.asarray(self.strata.to_members(2 * shares - shares.mean()))

        return DifferenceStaircase(sums, lambda _: self._facing(ranks(sums.first), 1), placements)

    @property
    def can_scan(self) -> bool:
        return len(self.strata) ** 2 <= statistic.MOST_SCANNED

    def _contrasts(self, values: Floats) -> Floats:
        gaps = self._gaps(values)
        i, j = np.triu_indices(len(gaps), 1)
        return np.concatenate([gaps, gaps[i] + gaps[j], gaps[i] - gaps[j]])

    def leads(self, values: Floats, z: Bools) -> Floats:
        gaps = self._gaps(values) * (z.take(self._one, axis=-1) - 0.5)
        n, n_above = len(self._one), np.count_nonzero(gaps > 0, axis=-1)
        rank_sum = pairs_won(np.abs(gaps), gaps > 0) + n_above * (n_above + 1) / 2
        return np.asarray(rank_sum - n * (n + 1) / 4)

    def leads_beyond(self, y: Floats, effect: float) -> Callable[[Bools], Floats]:
        return lambda z: self.leads(y - effect * z, z)


class PairedLottery(StratifiedLottery):
    """Every stratum holds two units."""

    _statistic = SignedRank

    def __str__(self) -> str:
        return f"within {len(self.strata):,} pairs"

    def _can_count(self, method: str, ranks: Floats | None) -> bool:
        return len(self.strata) ** 3 <= MOST_WORK[method]
