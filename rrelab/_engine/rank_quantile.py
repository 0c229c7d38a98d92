"""On which side of a value a rank estimator's size lies under shuffling, without the estimates.

An estimate's size exceeds t when the leading arm's rank statistic is still above its mean after t
is subtracted, which one count decides.
"""

from typing import Protocol

import numpy as np

from rrelab._engine import fits, lines
from rrelab._engine.groups import Groups
from rrelab._engine.shuffles import PerAssignment
from rrelab._tolerances import NEGLIGIBLE, TINY
from rrelab._types import Bools, Floats


class Statistic(Protocol):
    clusters: Groups

    def scores(self, values: Floats) -> Floats: ...
    def leads(self, values: Floats, z: Bools) -> Floats: ...
    def leads_beyond(self, y: Floats, effect: float) -> PerAssignment: ...


class RankScreen:
    """The counts that place the rank estimate of some outcomes, or of residuals on a ``basis``."""

    def __init__(self, statistic: Statistic, values: Floats, basis: Floats | None = None) -> None:
        self._statistic, self._values, self._basis = statistic, values, basis
        scores = statistic.scores(values)
        self._scores, self._slack = scores - scores.mean(), NEGLIGIBLE * len(values)

    def lead(self, z: Bools) -> Floats:
        """How far T is above its mean; 0 if counts cannot be relied on, as where T may climb."""
        lead = self._rounded(self._statistic.clusters.at_firsts(z) @ self._scores)
        return lead if self._basis is None else lead * lines.only_falls(self._slopes(z), z)

    def surplus_beyond(self, size: float) -> PerAssignment:
        """The leading arm's lead once ``size`` is subtracted; 0 where that settles nothing."""

        def of_residuals(arm: Bools) -> Floats:
            return self._statistic.leads(self._values - size * self._slopes(arm), arm)

        bare = self._basis is None
        leads = self._statistic.leads_beyond(self._values, size) if bare else of_residuals

        def surplus(z: Bools) -> Floats:
            lead = self.lead(z)
            return np.where(lead, self._rounded(leads(z ^ (lead < 0)[:, None])), 0)

        return surplus

    def blur(self, size: float) -> float:
        """How near to ``size`` rounding may bring an estimate that equals it."""
        return NEGLIGIBLE * (10 * size + fits.median(np.abs(self._values))) + TINY

    def _slopes(self, z: Bools) -> Floats:
        """The residuals of z, but for a constant in each stratum, which changes no order."""
        assert self._basis is not None
        return np.asarray(z - np.dot(z @ self._basis, self._basis.T))

    def _rounded(self, leads: Floats) -> Floats:
        return np.where(np.abs(leads) > self._slack, leads, 0)
