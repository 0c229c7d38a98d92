"""The standard error of a least-squares estimate, with the degrees of freedom of R's estimatr."""

import math
from functools import cached_property

import numpy as np
from scipy.linalg import norm

from rrelab._engine.absorbed import LinearFit
from rrelab._engine.groups import Groups
from rrelab._engine.laws import welch_df
from rrelab._types import Bools, Floats

UNEVEN_STRATA = 2  # the ratio of sizes from which the spread between strata misled in simulation
# With atoms the effect cannot be constant, so the two arms' skews need not cancel. This share of
# the smaller arm's is then counted. It was tuned on small yes-or-no and mostly-zero outcomes.
UNCANCELLED_SKEW = 0.5


class Sandwich:
    """CR2, which for clusters of one is HC2. ``unseen`` are the rows whose error it cannot see."""

    needs_reach = False
    """Whether a level that the lottery cannot reach makes the interval the whole line."""

    def __init__(self, fit: LinearFit, y: Floats, z: Bools, strata: Groups, clusters: Groups):
        self.fit, self._y, self._z, self._clusters = fit, y, z, clusters
        self._n_strata, self._is_clustered = len(strata), len(clusters) < len(y)
        blocks = strata.among(clusters)
        n_treated = blocks.sums(clusters.at_firsts(z))
        self.smaller_arms = np.minimum(n_treated, blocks.sizes - n_treated).astype(int)
        self.name = f"{'CR2' if self._is_clustered else 'HC2'} sandwich"
        self.name += " within strata" * (len(strata) > 1)
        self._residuals = fit.residuals(y)
        self._adjusted, unseen = fit.adjusted_weights(clusters)
        self.error = float(norm(clusters.sums(self._adjusted * self._residuals)))
        self.unseen = np.flatnonzero(unseen)
        self._blocked = len(strata) > 1 and not fit.is_regression
        self._between = self._blocked and self.smaller_arms.min() == 1
        self.is_uneven = self._between and blocks.sizes.max() >= UNEVEN_STRATA * blocks.sizes.min()
        if self._between:  # a lone unit or cluster shows no variance of its own
            parts = strata.sums(fit.weights * strata.centred(y))
            shares = 1 / len(parts) if self._is_clustered else strata.sizes / len(y)
            spread = float(norm(parts / shares - parts.sum()))
            self.error = spread / math.sqrt(len(parts) * (len(parts) - 1))
            self.name, self.unseen = "spread between strata", self.unseen[:0]
            self._residuals = strata.centred(y - parts.sum() * z)

    @property
    def df(self) -> float:
        if self._blocked:
            return self._n_strata - 1 if self._between else len(self._clusters) - 2 * self._n_strata
        return self._bell_mccaffrey if self._is_clustered else len(self._y) - self.fit.rank

    @cached_property
    def _bell_mccaffrey(self) -> float:
        return self.fit.bell_mccaffrey_df(self._adjusted, self._clusters)

    @property
    def effective_df(self) -> float:
        """What the error really rests on. If a cluster's units are alike, the large ones rule."""
        if self._between:
            return self.df
        weights, sums = self.fit.weights, self._clusters.sums
        alike = _effective_count(sums(weights) ** 2) / _effective_count(sums(weights**2))
        return self._bell_mccaffrey * alike

    def skewness(self, has_atoms: bool) -> float:
        """Of the estimate, were every error drawn from the pooled residuals."""
        clusters, residuals, y, z = self._clusters, self._residuals, self._y, self._z
        # A few clusters' means look skewed by chance, so their members must look so too.
        skew = min(_skewness(residuals), _skewness(clusters.sums(residuals) / clusters.sizes))
        skew *= _imbalance(clusters.sums(self.fit.weights))
        if not has_atoms:
            return skew
        # The smaller arm is worth more than its clusters, and less than its units.
        worth = math.sqrt(self.smaller_arms.sum() * min(z.sum(), (~z).sum()))
        by_arm = Groups(z.astype(int)).centred(y)  # a fit within small strata would hide the skew
        return max(skew, UNCANCELLED_SKEW / math.sqrt(worth) * _skewness(by_arm))


class TwoSampleSandwich(Sandwich):
    """Under the complete lottery two plain means take Welch's count, which needs no correction."""

    needs_reach = True

    @property
    def df(self) -> float:
        if self.fit.rank > 2 or not self.error:
            return super().df
        arms = Groups(self._z.astype(int))
        shares = (self._adjusted * self._residuals / self.error) ** 2
        return welch_df(1, arms.sums(shares), arms.sizes)

    @property
    def effective_df(self) -> float:
        return self._bell_mccaffrey if self.fit.rank > 2 else math.inf

    def skewness(self, has_atoms: bool) -> float:
        least = has_atoms * UNCANCELLED_SKEW / math.sqrt(self.smaller_arms.sum())
        imbalance, studentized = max(_imbalance(self.fit.weights), least), self.fit.inflation()
        studentized *= self.fit.has_a_say
        n_counted = np.count_nonzero(studentized)
        studentized *= self._residuals
        return imbalance * _imbalance(studentized) * math.sqrt(n_counted)


def _skewness(residuals: Floats) -> float:
    return _imbalance(residuals) * math.sqrt(len(residuals))


def _imbalance(values: Floats) -> float:
    """The size of their sum of cubes, once their squares add up to 1."""
    unit = values / (norm(values) or 1)
    return abs(float(np.einsum("i,i,i", unit, unit, unit)))


def _effective_count(variances: Floats) -> float:
    """As many equal terms would be as well spread as these."""
    return float(variances.sum() / norm(variances)) ** 2
