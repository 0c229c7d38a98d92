"""An interval for the median pairwise effect that does not assume a constant effect."""

import math
from itertools import count

import numpy as np

from rrelab._engine.laws import student_quantile, welch_df
from rrelab._engine.pairwise import PairwiseDifferences
from rrelab._input.options import require_proportion
from rrelab._progress import tracked
from rrelab._types import Floats, Ints
from rrelab.inference.advice import Adviser
from rrelab.inference.interval import Interval, issued, whole_line
from rrelab.inference.inversion import end_rounding, with_ends_tested
from rrelab.inference.rank_test import rank_sum_and_law
from rrelab.inference.wins import placements, too_small
from rrelab.trial import Trial, require_trial


def studentized_interval(trial: Trial, *, confidence_level: float = 0.95) -> Interval:
    r"""Rosenbaum's estimate, with an interval for :math:`\mathrm{med}_N` when effects differ.

    Parameters
    ----------
    trial
        The observed trial. Covariates are not used, since adjusting would change the target.
    confidence_level
        The coverage aimed at, strictly between 0 and 1.

    Returns
    -------
    Interval
        ``estimate`` is that of :func:`rosenbaum`, ``method`` is "Brunner-Munzel inversion", and
        ``standard_error`` is None. Under ties, ``note`` says if an end is itself rejected.

    Warns
    -----
    RrelabWarning
        If an arm has fewer than ten units, or ties leave the interval no width or no effect that
        fits. Also if an arm has one unit, or the trial is too small to reach the level; the
        interval is then the whole line.

    See Also
    --------
    rank_interval : Exact, if the effect is constant.
    win_probability : For ratings, yes-or-no outcomes and piles of zeros.
    rrelab.theory.pairwise_median_effect : The target, from both potential outcomes.

    Notes
    -----
    The target is the median pairwise effect. With :math:`a_i` for a unit's outcome if treated and
    :math:`b_i` if not, it is the median of :math:`a_i - b_j` over :math:`i \ne j`. That is neither
    the average effect nor the median effect.

    The interval inverts the Brunner-Munzel test, which estimates the variance of the rank statistic
    from each arm separately. The test removes :math:`\tau_0` from the treated, and compares their
    share of wins with 1/2, by Student's t on Welch's degrees of freedom.

    The paper proves that the estimate is consistent. The interval is the book's addition: its
    coverage is approximate, and was simulated rather than proved. :doc:`/book/unequal-effects`
    teaches it.

    References
    ----------
    Brunner and Munzel (2000), Biometrical Journal 42, 17-25.

    Ghosh, Deb, Karmakar and Sen, arXiv:2111.15524, Theorem 5.1.

    Examples
    --------
    The small arm has the wider spread, which is where the rank interval is too short:

    >>> import rrelab as rr
    >>> trial = rr.Trial([*range(-40, 140, 15), *range(48)], [1] * 12 + [0] * 48)
    >>> rr.studentized_interval(trial)
    19, 95% interval [-26, 64] (Brunner-Munzel inversion)
    >>> rr.rank_interval(trial)
    19, 95% interval [-14, 52] (exact rank test)
    """
    require_trial(trial)
    require_proportion(confidence_level=confidence_level)
    method, level = "Brunner-Munzel inversion", confidence_level
    steps, adviser = trial.design.statistic.differences(trial.y, trial.z), Adviser(trial, level)
    below, above = steps.zero_crossings()
    if doubts := too_small(trial, level):
        return issued(whole_line((below + above) / 2, level, method, *doubts))
    assert isinstance(steps.sums, PairwiseDifferences)  # as in any one stratum
    low = _lower_end(steps.sums, below, level)
    high = 0.0 - _lower_end(PairwiseDifferences(-trial.treated, -trial.control), -above, level)
    rounding = end_rounding(trial, low, high)
    found = Interval((below + above) / 2, low, high, level, method, None, rounding)

    def rejects(tau: float) -> bool:
        share, parts = placements(trial, tau)
        if not _stands_out(abs(share - 0.5), parts, (trial.n_treated, trial.n_control), level):
            return False
        # Unlike the exact test, this one takes an arm of ties for certainty, so both must agree.
        rank_sum, null = rank_sum_and_law(trial, tau, None, "auto")
        return null.rejects(rank_sum, 1 - level)

    found = adviser.on_small_arms(with_ends_tested(found, steps, rejects), "studentized")
    return issued(adviser.on_ties(found))


def _lower_end(differences: PairwiseDifferences, middle: float, level: float) -> float:
    """Bisect for the difference at which the test stops finding the effect larger.

    In a small arm the test can turn more than once, and the order of these probes then decides.
    """
    low, high = differences.neighbours(np.zeros(len(differences.first), dtype=np.int64))[1], middle
    for _ in tracked(count(), "Inverting the studentized test"):
        if low >= high:
            break
        probe = (low + high) / 2
        lost = differences.count_at_most(probe if probe < high else low)
        previous, following = differences.neighbours(lost)
        if _treated_win(lost, differences.size // len(lost), level):
            low = following
        else:
            high = previous
    return high


def _treated_win(lost: Ints, n: int, level: float) -> bool:
    """Whether the test rejects upward, given how many of its n pairs each treated unit loses."""
    m = len(lost)
    won_by_controls = np.bincount(lost, minlength=n + 1)[:0:-1].cumsum()
    parts = np.array([(lost / n).var(ddof=1) / m, (won_by_controls / m).var(ddof=1) / n])
    return _stands_out(0.5 - lost.sum() / (m * n), parts, (m, n), level)


def _stands_out(lead: float, parts: Floats, sizes: tuple[int, int], level: float) -> bool:
    df = welch_df(parts.sum(), parts, sizes)
    return bool(lead > student_quantile(1 - level, df) * math.sqrt(parts.sum()))
