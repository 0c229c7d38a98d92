"""What every lottery offers, and the one place where a law is chosen."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from functools import cached_property
from typing import Literal, NamedTuple, get_args

import numpy as np
from scipy.linalg import blas

from rrelab._engine import block_laws
from rrelab._engine.block_laws import Stratum
from rrelab._engine.groups import Everyone, Groups, Individuals
from rrelab._input.options import generator, require_choice
from rrelab._tolerances import NEGLIGIBLE, ROUNDING
from rrelab._types import Bools, Floats, Seed
from rrelab.design.laws import DiscreteLaw, Law, NormalLaw
from rrelab.design.sandwich import Sandwich
from rrelab.design.statistic import RankStatistic

Method = Literal["auto", "exact", "asymptotic"]

MOST_LISTED = {"auto": 4e6, "exact": 2e7}  # assignments times clusters: 20 or 22, in halves
N_SAMPLED = 9_999
BY_BLOCKS = "by blocks of equal scores"  # exact where that is cheap, and otherwise sampled


class Wording(NamedTuple):
    """How messages speak of a lottery."""

    suffix: str
    """After a method's name, such as " within 3 strata"."""
    size: str


class Lottery(ABC):
    """How the treated were chosen. The units of a stratum must have equal chances of treatment.

    :ref:`A new lottery <contributing-lottery>` sets ``n_units`` and defines the abstract members.
    The rest then work by listing or drawing assignments.
    """

    n_units: int
    sandwich = Sandwich
    """The standard error of a least-squares estimate, by the conventions for this design."""
    _statistic = RankStatistic

    @abstractmethod
    def __str__(self) -> str:
        """The words after "randomized", such as "within 3 strata"."""

    @property
    @abstractmethod
    def n_assignments(self) -> float:
        """How many assignments there are. All are equally likely."""

    @abstractmethod
    def assignments(self) -> Iterator[Bools]:
        """Every assignment, once."""

    @abstractmethod
    def assign(self, tickets: Floats) -> Bools:
        """An assignment for each row of ``tickets``, which holds a uniform number for each unit."""

    def draw(self, rng: Seed = None) -> Bools:
        """One assignment at random: True for the treated."""
        return self.assign(generator(rng).random(self.n_units))

    @cached_property
    def strata(self) -> Groups:
        """The groups within which units are compared."""
        return Everyone(self.n_units)

    @cached_property
    def clusters(self) -> Groups:
        """The groups that are assigned whole. Each has one score."""
        return Individuals(self.n_units)

    @cached_property
    def statistic(self) -> RankStatistic:
        """The rank statistic that suits the design, with its fast kernels."""
        return self._statistic(self.strata, self.clusters)

    @property
    def wording(self) -> Wording:
        size = f"all {self.n_units:,} rows randomized {self}, in {self.n_assignments:,.0f} ways,"
        return Wording(f" {self}", size)

    def moments(self, scores: Floats) -> tuple[float, float]:
        """The mean and variance, over the assignments, of the treated clusters' total."""
        totals = self._reassignments(self.choose_method("auto") != "exact") @ scores
        return float(totals.mean()), float(totals.var())

    def choose_method(self, method: str, scores: Floats | None = None) -> str:
        """The name of the law for these scores or, with none, for the statistic's at any effect."""
        require_choice(get_args(Method), method=method)
        if method == "asymptotic":
            return method
        ranks = self.statistic.distribution_free if scores is None else self._are_ranks(scores)
        if ranks and self._can_count(method, scores):
            return "exact"
        if not ranks and self.n_assignments * len(self.clusters) <= MOST_LISTED[method]:
            return "exact"
        if scores is not None and self._by_blocks(method, scores):
            return BY_BLOCKS
        if method == "exact":
            raise ValueError(self._past_limit(ranks))
        if not ranks and len(self.clusters) <= self.statistic.most_sampled:
            return "sampled"
        return "mixture" if scores is not None and self._is_dominated(scores) else "asymptotic"

    def law(self, scores: Floats, method: str = "exact") -> Law:
        """The law of the treated clusters' total, for any real ``scores``, one for each cluster.

        Without clusters each unit is its own. ``method`` is as in :func:`rrelab.rank_sum_test`, or
        "sampled" for 9,999 assignments that are always the same.
        """
        name = method if method == "sampled" else self.choose_method(method, scores)
        mean, variance = self.moments(scores)
        size = float(blas.dasum(scores))
        # A rank sum's mean is a multiple of 1/2N, and the slack must stay under half of that.
        slack = min(NEGLIGIBLE * size, 0.25 / self.n_units + ROUNDING * size)
        if name in ("asymptotic", "mixture"):
            normal = NormalLaw(name, mean, slack, *np.array([[mean], [1], [variance]]))
            return self._refined(normal, scores, chosen=method == "auto")
        if name == BY_BLOCKS:
            fixed, strata = self._by_blocks(method, scores) or (0, [])
            if found := block_laws.strata_law(strata, slack, MOST_LISTED[method]):
                return DiscreteLaw("exact", mean, slack, fixed + found[0], found[1])
            if method == "exact":
                raise ValueError(self._past_limit(False))
            name, totals = "sampled", fixed + block_laws.drawn_sums(strata, N_SAMPLED)
        elif name == "exact" and self._are_ranks(scores):
            return DiscreteLaw(name, mean, slack, *self._counted(scores))
        else:
            totals = self._reassignments(name == "sampled") @ scores
        totals, chance = np.sort(totals), 1 / (len(totals) + (name == "sampled"))
        if name == "sampled":  # the observed assignment joins them, as extreme in either tail
            totals = np.r_[-math.inf, totals, math.inf]
        return DiscreteLaw(name, mean, slack, totals, np.full(len(totals), chance))

    # Any lottery can list or draw its assignments

    def _reassignments(self, sampled: bool) -> Floats:
        """A row for each assignment, or for each of a fixed sample, so that all calls agree."""
        if sampled not in (kept := vars(self).setdefault("_kept", {})):
            if sampled:
                z = self.assign(np.random.default_rng(0).random((N_SAMPLED, self.n_units)))
            else:
                z = np.array(list(self.assignments()))
            kept[sampled] = self.clusters.at_firsts(z).astype(float)
        return np.asarray(kept[sampled])

    def _past_limit(self, ranks: bool) -> str:
        return (
            f"The exact law is past its limit for {self.n_units:,} units randomized {self}. "
            "Use method='auto'."
        )

    # Some can count the sums of ranks without listing them, or improve on one normal curve

    def _are_ranks(self, scores: Floats) -> bool:
        return False

    def _can_count(self, method: str, ranks: Floats | None) -> bool:
        return False

    def _counted(self, ranks: Floats) -> tuple[Floats, Floats]:
        raise NotImplementedError

    def _by_blocks(self, method: str, scores: Floats) -> tuple[float, list[Stratum]] | None:
        """For rare events: the part of T that no assignment changes, and the strata of the rest."""
        return None

    def _is_dominated(self, scores: Floats) -> bool:
        return False

    def _refined(self, normal: NormalLaw, scores: Floats, *, chosen: bool) -> NormalLaw:
        return normal
