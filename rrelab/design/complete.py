"""One lottery over individuals: the paper's design, and Wilcoxon's rank sum."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np
from numpy.typing import ArrayLike

from rrelab._engine import block_laws, pairwise
from rrelab._engine.residual_staircases import RefittedStaircase, Residuals, WinsStaircase
from rrelab._engine.staircase import DifferenceStaircase, Staircase
from rrelab._engine.subset_sums import are_ranks, subset_sum_law
from rrelab._engine.ties import Ties, are_varied
from rrelab._input.options import generator, require_count
from rrelab._types import Bools, Floats, Ints, Seed
from rrelab.design.fixed_counts import FixedCounts
from rrelab.design.laws import NormalLaw
from rrelab.design.lottery import Wording
from rrelab.design.sandwich import TwoSampleSandwich
from rrelab.design.statistic import RankStatistic, placements_by
from rrelab.errors import Doubt

# Both limit the smaller arm's size times N, whose square the work grows with.
EXACT_UP_TO = {"auto": 25_000, "exact": 100_000}
MOST_COUNTED = 2e8  # additions, for scores that are not ranks: about a tenth of a second


class RankSum(RankStatistic):
    """The sum of the treated units' ranks. Less its mean, it is U - mn/2."""

    test_name = "{law}"
    tie_rules = ("average", "up", "index", "random")
    distribution_free = True

    def scores(self, values: Floats, tolerance: ArrayLike = 0) -> Floats:
        return self.strata.centred_ranks(values, tolerance) + (len(values) + 1) / 2

    def untied_scores(self) -> Floats:
        return self.strata.untied_ranks

    def table_of(self, scores_of: Callable[[int], Floats]) -> Floats:
        return scores_of(len(self.strata.codes))

    def differences(self, y: Floats, z: Bools) -> DifferenceStaircase:
        sums = pairwise.PairwiseDifferences(y.compress(z), y.compress(~z))
        m, n = len(sums.first), len(sums.second)
        rises = [arm[1:] > arm[:-1] for arm in (sums.first, sums.second)]
        apart = np.concatenate([rises[0], [True], rises[1]])  # as if the arms did not overlap
        many = math.inf if apart.all() else math.sqrt(m * n * (m + n) / 12) / 2
        placements = placements_by(sums, lambda: np.argsort(~z))  # any order in an arm will do
        ranks = self.strata.ranks_of_runs
        return DifferenceStaircase(sums, lambda _: ranks(apart), placements, many=many)

    def staircase(self, residuals: Residuals) -> Staircase:
        return RefittedStaircase(residuals) if residuals.refit else WinsStaircase(residuals)

    def leads(self, values: Floats, z: Bools) -> Floats:
        m = np.count_nonzero(z, axis=-1)
        return np.asarray(pairwise.pairs_won(values, z) - m * (z.shape[-1] - m) / 2)

    def why_unbounded(self, law: str, by_adjustment: bool) -> Doubt:
        if by_adjustment:
            return Doubt(
                "After adjustment the test accepts effects of any size, so the interval is "
                "unbounded. Use fewer covariates, or a lower confidence_level."
            )
        return Doubt(
            "An arm is too small for the normal approximation to reject any effect, so the "
            "interval is the whole line. Use method='exact', or a lower confidence_level."
        )


@dataclass(frozen=True)
class CompleteLottery(FixedCounts):
    r"""Complete randomization: every set of m of the N units is equally likely to be treated.

    Parameters
    ----------
    n_units
        N, at least 2.
    n_treated
        m, from 1 to N - 1.

    Raises
    ------
    TypeError
        If a count is not a whole number.
    ValueError
        If an arm would be empty.

    See Also
    --------
    rrelab.Trial : Holds its lottery as ``design``.
    rrelab.Population.randomize : Runs the lottery and shows the outcomes.

    Notes
    -----
    Each assignment has chance :math:`1/\binom Nm`. The paper assumes this design, and so does a
    trial that is given no ``strata`` and no ``clusters``. See :doc:`/book/randomization-test`.

    References
    ----------
    Ghosh, Deb, Karmakar and Sen, arXiv:2111.15524, Section 2, Assumption 1.

    Fisher (1935), The Design of Experiments, Oliver and Boyd.

    Examples
    --------
    >>> import rrelab as rr
    >>> lottery = rr.Trial([5, 1, 2], [1, 0, 0]).design
    >>> lottery, lottery.n_assignments
    (CompleteLottery(n_units=3, n_treated=1), 3.0)
    """

    n_units: int
    """The number of units, N."""
    n_treated: int
    """The number treated, m, from 1 to N - 1."""

    _statistic = RankSum
    sandwich = TwoSampleSandwich

    def __post_init__(self) -> None:
        require_count(2, n_units=self.n_units)
        require_count(1, self.n_units - 1, n_treated=self.n_treated)
        # Products of NumPy's integers could overflow.
        vars(self).update(n_units=int(self.n_units), n_treated=int(self.n_treated))

    def __str__(self) -> str:
        return repr(self)

    def __reduce__(self) -> tuple[type, tuple[int, int]]:
        return type(self), (self.n_units, self.n_treated)

    @property
    def _n_treated(self) -> Ints:  # type: ignore[override]
        return np.array([self.n_treated])

    @property
    def smaller_arm(self) -> int:
        return min(self.n_treated, self.n_units - self.n_treated)

    @property
    def n_pairs(self) -> int:
        """mn, the pairs of a treated unit and a control."""
        return self.n_treated * (self.n_units - self.n_treated)

    @property
    def wording(self) -> Wording:
        arms = f"{self.n_treated:,} treated and {self.n_units - self.n_treated:,} controls"
        return Wording("", arms)

    def draw(self, rng: Seed = None) -> Bools:
        """Draw one assignment at random.

        Parameters
        ----------
        rng
            A seed or a NumPy generator. With None, each call draws afresh.

        Returns
        -------
        ndarray of bool
            One entry per unit: True for the m treated.

        Raises
        ------
        TypeError, ValueError
            If NumPy cannot make a generator from ``rng``.

        See Also
        --------
        CompleteLottery.assignments : All of them.

        Notes
        -----
        The units are shuffled and the first m are treated, so every set of m is equally likely. See
        :doc:`/book/randomization-test`.

        References
        ----------
        Ghosh, Deb, Karmakar and Sen, arXiv:2111.15524, Section 2, Assumption 1.

        Examples
        --------
        >>> import rrelab as rr
        >>> rr.design.CompleteLottery(n_units=4, n_treated=2).draw(rng=0)
        array([ True, False,  True, False])
        """
        return self._treating(generator(rng).permutation(self.n_units)[: self.n_treated])

    def assignments(self) -> Iterator[Bools]:
        r"""Every assignment, once.

        Returns
        -------
        iterator of ndarray of bool
            The :math:`\binom Nm` assignments, each True for the treated.

        See Also
        --------
        CompleteLottery.draw : One of them, at random.
        rrelab.Population.all_trials : The trial that each would give.

        Notes
        -----
        They are made one at a time and there is no limit on their number, so look at
        ``n_assignments`` before listing them. An exact p-value is the share of them that are at
        least as extreme as the one observed; see :doc:`/book/randomization-test`.

        References
        ----------
        Fisher (1935), The Design of Experiments, Oliver and Boyd.

        Examples
        --------
        >>> import rrelab as rr
        >>> lottery = rr.Trial([5, 1, 2], [1, 0, 0]).design
        >>> [z.astype(int).tolist() for z in lottery.assignments()]
        [[1, 0, 0], [0, 1, 0], [0, 0, 1]]
        """
        return map(self._treating, combinations(range(self.n_units), self.n_treated))

    def _treating(self, units: ArrayLike) -> Bools:
        return np.bincount(np.asarray(units), minlength=self.n_units) > 0

    def _are_ranks(self, scores: Floats) -> bool:
        """Or other whole numbers and halves, whose sums are few enough to count as quickly."""
        if are_ranks(scores):
            return True
        work = self.smaller_arm**2 * self.n_units * np.ptp(scores)
        return bool(work <= MOST_COUNTED and not (2 * scores % 1).any())

    def _can_count(self, method: str, ranks: Floats | None) -> bool:
        if self.smaller_arm * self.n_units <= EXACT_UP_TO[method]:
            return True
        if ranks is None or are_varied(ranks):
            return False
        return block_laws.is_cheap(Ties(ranks).sizes, self.smaller_arm)

    def _counted(self, ranks: Floats) -> tuple[Floats, Floats]:
        return subset_sum_law(ranks, self.n_treated)

    def _past_limit(self, ranks: bool) -> str:
        if not ranks:
            return super()._past_limit(ranks)
        return (
            "The exact law is limited to trials whose smaller arm times N is at most "
            f"{EXACT_UP_TO['exact']:,}; here it is {self.smaller_arm * self.n_units:,}. "
            "Use method='asymptotic', or 'auto'."
        )

    def _is_dominated(self, scores: Floats) -> bool:
        piled = not are_varied(scores)
        return piled and block_laws.is_dominated(Ties(scores).sizes, self.smaller_arm)

    def _refined(self, normal: NormalLaw, scores: Floats, *, chosen: bool) -> NormalLaw:
        if normal.name == "mixture":
            means, variances, chances = block_laws.mixture_law(scores, self.n_treated)
            normal = replace(normal, values=means, chances=chances, variances=variances)
        if are_ranks(scores):
            return replace(normal, continuity=0.5)
        centred = (scores - scores.mean()) / (np.ptp(scores) or 1)
        return super()._refined(normal, centred, chosen=chosen and normal.name != "mixture")
