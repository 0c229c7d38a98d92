"""The rank test's power at the effect itself, where the paper's limit looks only near zero."""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from rrelab._engine.laws import normal_quantile
from rrelab._tolerances import TINY
from rrelab._types import Floats


class Wins(NamedTuple):
    """A treated unit's chance of beating a control, and its variance over each of the two."""

    chance: float
    over_treated: float
    over_controls: float

    @classmethod
    def in_pilot(cls, ordered: Floats, effect: float, window: float) -> "Wins":
        """Too few pairs see an effect below ``window``, so it is scaled down from there."""
        shift = math.copysign(max(abs(effect), window), effect)
        treated, control = (_share_beaten(ordered, way * shift) for way in (1, -1))
        none = np.array([1 / 2, 1 / 12, 1 / 12])
        found = [treated.mean(), treated.var(), control.var()]
        return cls(*(none + (found - none) * (effect / shift)).tolist())

    def power(self, m: float, n: float, alpha: float) -> float:
        """By the normal law, with the mean and variance that U / mn has at this effect."""
        m, n = max(m, 1), max(n, 1)
        variance = self.chance * (1 - self.chance)
        variance += (n - 1) * self.over_treated + (m - 1) * self.over_controls
        critical = normal_quantile(alpha) * math.sqrt((m + n + 1) / (12 * m * n)) + 0.5 / (m * n)
        leads = np.array([self.chance - 0.5, 0.5 - self.chance])
        return float(ndtr((leads - critical) / math.sqrt(variance / (m * n) + TINY)).sum())


def _share_beaten(ordered: Floats, shift: float) -> Floats:
    """For each unit, moved by ``shift``, the share of the others that it beats."""
    below = sum(ordered.searchsorted(ordered + shift, side) for side in ("left", "right")) / 2
    return np.asarray((below - (shift > 0)) / (len(ordered) - 1))
