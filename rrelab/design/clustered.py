"""A lottery of whole clusters, in one stratum or in several."""

from rrelab.design.statistic import RankStatistic
from rrelab.design.stratified import StratifiedLottery


class ClusteredRankSum(RankStatistic):
    """A cluster's score is the sum of its members', so the law changes with the effect tested."""

    name = "clustered rank-sum"
    units = "clusters"


class ClusteredLottery(StratifiedLottery):
    """Each stratum treats a fixed number of its clusters."""

    _statistic = ClusteredRankSum

    def __str__(self) -> str:
        within = f" {super().__str__()}" if len(self.strata) > 1 else ""
        return f"as {len(self.clusters):,} clusters{within}"
