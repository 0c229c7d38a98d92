"""A centred rank statistic T as a step function of the effect tested, and where it meets a bound.

Each class is a kernel for one kind of staircase. All answer the same two questions.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from rrelab._engine.selection import Cut, SortedSums
from rrelab._types import Floats


class MovingBound(NamedTuple):
    """A critical value of T that depends on the scores ``at`` the effect tested."""

    at: Callable[[Floats], float]
    drift: float
    """The most that it moves when two units change places, in steps of T."""


Bound = float | MovingBound


class Staircase(ABC):
    resolution = 0.0
    """How far the search may leave a crossing from its true place."""

    @abstractmethod
    def first_within(self, bound: Bound, way: int) -> float:
        """The least effect with T at most ``bound``; for ``way=-1``, the greatest with T at least.

        A tie counts in whichever way brings T within the bound.
        """

    @abstractmethod
    def zero_crossings(self) -> list[float]:
        """The last effect at which T is above 0, and the first at which it is below."""

    def lasting_scores(self) -> Floats | None:
        """The scores with only the ties that no effect breaks, if their law serves every effect."""
        return None

    def height(self, effect: float, slack: float) -> float | None:
        """T at an effect, if that is quickly had and no treated unit ties with a control there."""
        return None


@dataclass
class DifferenceStaircase(Staircase):
    """Without covariates, T steps down at each of the ``sums``, by its weight times ``scale``."""

    sums: SortedSums
    scores_at: Callable[[Cut], Floats]
    """The scores at an effect just above a cut; or, if one law serves every effect, that law's."""
    placements: Callable[[Cut], Floats]
    """For each unit, the share of the sums that it has a part in which lie above a cut.

    Without clusters, the units of one arm of a stratum may hold each other's.
    """
    scale: float = 1
    many: float | None = None
    """Half the null standard deviation of a count of the sums; by default, as for equal arms."""

    def first_within(self, bound: Bound, way: int) -> float:
        def level(critical: float) -> float:
            return self.sums.half - critical / self.scale - way * self.sums.slack

        if isinstance(bound, MovingBound):
            return self.sums.passing_a_moving(lambda cut: level(bound.at(self.scores_at(cut))))
        return float(self.sums.passing([level(bound)])[0])

    def zero_crossings(self) -> list[float]:
        return self.sums.middle_two()

    def lasting_scores(self) -> Floats:
        return self.scores_at(self.sums.lowest)

    def height(self, effect: float, slack: float) -> float | None:
        sums, cut = self.sums, self.sums.cut(effect + slack)
        last = sums.first + sums.second.take(cut.ends - 1, mode="clip")
        steps_here = ((last >= effect - slack) & (cut.ends > sums.lowest.ends)).any()
        return None if steps_here else self.scale * (self.sums.half - cut.weight)

    def holds_many(self, low: float, high: float) -> bool:
        """Whether ties put so many sums from ``low`` to ``high`` that the test could turn there."""
        many = self.many or self.sums.size / math.sqrt(24 * len(self.sums.first))
        return self.sums.holds_more_than(max(many, 1), low, high)
