"""Other scores in place of the ranks, under any lottery."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import comb, ndtri

from rrelab._engine.residual_staircases import Residuals, ScoredStaircase
from rrelab._engine.staircase import DifferenceStaircase, Staircase
from rrelab._input.options import require_choice, require_count
from rrelab._tolerances import NEGLIGIBLE
from rrelab._types import Bools, Floats
from rrelab.design.lottery import Lottery
from rrelab.design.statistic import RankStatistic

Rule = Callable[[Floats, int], ArrayLike]
Scores = str | Rule
LARGEST_SCORE = 1e140  # past it, the statistic's variance could overflow
MOST_SCANNED = 60  # units, if adjusted; each step of a scan forms a law


@dataclass(frozen=True)
class stephenson:
    r"""Stephenson's scores, which look for a few large responses.

    Parameters
    ----------
    s
        The size of the sets compared, 2 or more. With 2 the test is Wilcoxon's. The larger it is,
        the more the statistic rests on the highest ranks; 5 to 10 suit a response in about a tenth
        to a fifth of the units.

    Raises
    ------
    ValueError
        If ``s`` is under 2.

    See Also
    --------
    rank_sum_test : Takes the result as ``scores``.
    effect_bounds : Where these scores gain most.

    Notes
    -----
    Rank r scores :math:`\binom{r-1}{s-1}`, the number of sets of s units in which it is the
    highest. Choose s before you see the outcomes. For a few large *falls*, negate the outcomes.
    See :doc:`/book/few-respond`.

    References
    ----------
    Stephenson (1981), Journal of the American Statistical Association 76, 960-966.

    Rosenbaum (2007), Biometrics 63, 1164-1171.

    Examples
    --------
    >>> import numpy as np
    >>> import rrelab as rr
    >>> rr.stephenson(3)(np.arange(1, 7), 6)
    array([ 0.,  0.,  1.,  3.,  6., 10.])
    """

    s: int

    def __post_init__(self) -> None:
        require_count(2, s=self.s)

    def __call__(self, ranks: Floats, n_units: int) -> Floats:
        return np.asarray(np.rint(comb(ranks - 1, self.s - 1)))


def normal_scores(ranks: Floats, n_units: int) -> Floats:
    """Van der Waerden's. The upper half mirrors the lower, so that their sums cancel exactly."""
    nearer = np.minimum(ranks, n_units + 1 - ranks)
    return np.asarray(ndtri(nearer / (n_units + 1)) * np.sign(n_units + 1 - 2 * ranks))


def is_wilcoxon(scores: Scores) -> bool:
    if not callable(scores):
        require_choice(("wilcoxon", "normal"), scores=scores)
    return scores == "wilcoxon"


def _scores_of(rule: Rule, size: int) -> Floats:
    """The scores of the ranks 1 to ``size``."""
    expected = (
        "A rule for scores, such as stephenson(6), takes an array of ranks and N, and must return "
        f"{size:,} numbers, one for each rank."
    )
    try:
        with np.errstate(all="ignore"):
            found = np.asarray(rule(np.arange(1.0, size + 1), size), dtype=float)
    except OverflowError:
        found = np.full(size, np.inf)
    except (TypeError, ValueError) as error:
        raise ValueError(f"{expected} This one failed: {error}") from error
    if found.shape != (size,):
        raise ValueError(f"{expected} This one returned {found.size:,}.")
    if not (np.abs(found) <= LARGEST_SCORE).all():
        raise ValueError(
            f"Among {size:,} units these scores overflow, or are not numbers. Keep each within "
            f"{LARGEST_SCORE:g}: use a smaller s, or write the rule in terms of ranks / (N + 1)."
        )
    return found


class Rescored(RankStatistic):
    """The design's statistic, with each rank replaced by its score. Tied units share the mean."""

    counts_pairs = False
    most_sampled = 2_000  # since these may be too skewed for a normal curve

    def __init__(self, design: Lottery, scores: Scores, *, must_rise: bool) -> None:
        self._ranked = ranked = design.statistic
        super().__init__(ranked.strata, ranked.clusters)
        rule = scores if callable(scores) else normal_scores
        label = f"Stephenson (s = {rule.s})" if isinstance(rule, stephenson) else "custom-score"
        self.name = f"{'normal-score' if rule is normal_scores else label} {ranked.name}"
        self.units = ranked.units
        self.table = ranked.table_of(lambda size: _scores_of(rule, size))
        rises = np.diff(self.table)[np.diff(ranked.ranked_groups.sorted_codes) == 0]
        self.largest_score = float(np.abs(self.table).max())
        self.largest_step = float(max(rises.max(initial=0), self.table[0]))
        self.centre, variance = design.moments(self.untied_scores())
        if not (rises.any() or variance > (NEGLIGIBLE * self.largest_score) ** 2):
            raise ValueError(
                "Every rank gets the same score, so no assignment could stand out. Use scores "
                "that rise with the rank; for stephenson(s), an s below the size of a stratum."
            )
        if must_rise and (rises < 0).any():
            raise ValueError(
                "These scores fall somewhere as the rank rises, so a larger effect need not raise "
                "the statistic. They serve only for rank_sum_test. Use scores that never fall."
            )

    def scores(self, values: Floats, tolerance: ArrayLike = 0) -> Floats:
        return self._ranked.rescored(values, tolerance, self.table)

    def differences(self, y: Floats, z: Bools) -> DifferenceStaircase:
        """Those of the ranks, whose estimate is where the search for this one starts."""
        return self._ranked.differences(y, z)

    def staircase(self, residuals: Residuals) -> Staircase:
        falls = np.array_equal(residuals.w, residuals.z)  # with no covariates
        is_listed = falls or len(residuals.z) <= MOST_SCANNED
        jumps = self._ranked.jumps(residuals) if is_listed else None
        return ScoredStaircase(residuals, self, jumps, falls=falls)
