"""How the lottery was run. All that rests on the chances of the assignments is here."""

import numpy as np

from rrelab._types import Bools, Ints
from rrelab.design.clustered import ClusteredLottery
from rrelab.design.complete import CompleteLottery
from rrelab.design.laws import Law
from rrelab.design.lottery import Lottery, Method
from rrelab.design.paired import PairedLottery
from rrelab.design.stratified import StratifiedLottery

Design = Lottery  # its name in release a541de3


def lottery_for(z: Bools, strata: Ints, clusters: Ints) -> Lottery:
    """The simplest design that could have given ``z``."""
    if clusters.max() < len(z) - 1:
        return ClusteredLottery(z, strata, clusters)
    if not strata.any():
        return CompleteLottery(len(z), int(z.sum()))
    kind = PairedLottery if 2 * (strata.max() + 1) == len(z) else StratifiedLottery
    return kind(z, strata, np.arange(len(z)))
