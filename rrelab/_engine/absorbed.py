"""Least squares with a mean for every cell, whose indicators are never formed."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg import norm

from rrelab._engine.groups import Groups
from rrelab._tolerances import NEARLY_SINGULAR
from rrelab._types import Bools, Floats
from rrelab.errors import Doubt

NO_SAY = 1e-9  # a weight this small beside the largest is the rounding of an ill-conditioned fit


@dataclass
class LinearFit:
    """An estimate ``weights @ y``. ``basis`` is orthonormal, and centred within the cells."""

    cells: Groups
    basis: Floats
    weights: Floats
    is_regression: bool = True
    """False for the plain difference in means."""
    doubts: tuple[Doubt, ...] = ()
    uncentred: Floats | None = None
    """The basis before it was centred, where the cells are the arms of each stratum."""

    @property
    def rank(self) -> int:
        return len(self.cells) + int(self.basis.shape[1])

    def inflation(self) -> Floats:
        """For each row, 1 over the root of 1 less its leverage; 0 where the leverage is 1."""
        free = 1 - 1 / self.cells.sizes
        if not self.basis.size:
            return self.cells.to_members(_inverse_root(free))
        own = np.einsum("ij,ij->i", self.basis, self.basis)
        return _inverse_root(self.cells.to_members(free) - own)

    @property
    def _hat_factor(self) -> Floats:
        """U, by rows, where the hat matrix within any one cell is U'U."""
        return np.vstack([self.cells.sizes[self.cells.codes] ** -0.5, self.basis.T])

    def residuals(self, y: Floats) -> Floats:
        centred = self.cells.centred(y)
        return centred - self.basis @ (centred @ self.basis) if self.basis.size else centred

    def less_slopes(self, y: Floats) -> Floats:
        """The outcomes without what the covariates predict. Each cell keeps its level."""
        return y if self.uncentred is None else y - self.uncentred @ (y @ self.basis)

    @cached_property
    def has_a_say(self) -> Bools:
        """A row fitted by its own indicator has leverage one, but no weight in the estimate."""
        return np.asarray((sizes := np.abs(self.weights)) > NO_SAY * sizes.max())

    def adjusted_weights(self, clusters: Groups) -> tuple[Floats, Bools]:
        """The weights times (I - H)^(-1/2) in each cluster: CR2, or for clusters of one HC2.

        Also the rows that the fit passes through, so that their errors go unseen.
        """
        if len(clusters) == len(self.weights):
            unseen = self.has_a_say & ((inflation := self.inflation()) == 0)
            return self.weights * inflation, unseen
        factor, adjusted = self._hat_factor, self.weights.copy()
        members = clusters.members()
        for size in np.unique(clusters.sizes):  # the clusters of one size make one stack
            rows = members[clusters.starts[clusters.sizes == size, None] + np.arange(size)]
            axes, roots, _ = np.linalg.svd(factor.T[rows], full_matrices=False)
            along = np.einsum("gij,gi->gj", axes, self.weights[rows])
            gains = _inverse_root(1 - roots**2) - 1
            adjusted[rows] += np.einsum("gij,gj->gi", axes, gains * along)
        # Under equal errors the sandwich is unbiased, but for such a cluster.
        own, fitted = clusters.sums(self.weights**2), clusters.sums(factor * adjusted)
        bias = own - clusters.sums(adjusted**2) + (fitted**2).sum(axis=0)
        return adjusted, clusters.to_members(bias > NO_SAY**0.5 * own + NO_SAY * own.max())

    def bell_mccaffrey_df(self, adjusted: Floats, clusters: Groups) -> float:
        """Of the scaled chi-square nearest to the sandwich, under equal, independent errors."""
        own, fitted = clusters.sums(adjusted**2), clusters.sums(self._hat_factor * adjusted)
        expected = own - (fitted**2).sum(axis=0)
        by_cell = self.cells.among(clusters).sums(fitted[0] * fitted)
        slopes = norm(fitted[1:] @ fitted[1:].T) ** 2
        shared = 2 * norm(by_cell) ** 2 - norm(by_cell[0]) ** 2 + slopes
        square = own @ (2 * expected - own) + shared
        return float(expected.sum() ** 2 / square) if square > 0 else 0.0


def _inverse_root(values: Floats) -> Floats:
    return (values > NEARLY_SINGULAR) / np.sqrt(np.maximum(values, NEARLY_SINGULAR))
