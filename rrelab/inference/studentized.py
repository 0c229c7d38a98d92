"""An interval for the median pairwise effect that does not assume a constant effect."""

from dataclasses import replace
from itertools import count

from rrelab._engine.laws import student_pvalue, student_quantile
from rrelab._input.options import require_proportion
from rrelab._progress import tracked
from rrelab.inference.advice import Adviser
from rrelab.inference.interval import Interval, issued, whole_line
from rrelab.inference.inversion import end_rounding, with_ends_tested
from rrelab.inference.rank_test import rank_sum_and_law
from rrelab.inference.ratios import Scale, adviser_on, as_ratio
from rrelab.inference.wins import Wins
from rrelab.trial import Trial, require_trial


def studentized_interval(
    trial: Trial, *, scale: Scale = "difference", confidence_level: float = 0.95
) -> Interval:
    r"""Rosenbaum's estimate, with an interval for :math:`\mathrm{med}_N` when effects differ.

    Parameters
    ----------
    trial
        The observed trial. Covariates are not used, since adjusting would change the target.
    scale
        "ratio" gives the median of the pairs' ratios, by the same method on the logarithms.
    confidence_level
        The coverage aimed at, strictly between 0 and 1.

    Returns
    -------
    Interval
        ``estimate`` is that of :func:`rosenbaum`, ``pvalue`` and ``df`` are those of the test of no
        effect, and ``standard_error`` is None. Under ties, ``note`` names an end that is rejected.

    Raises
    ------
    UndefinedEstimateError
        If ``scale="ratio"`` and an outcome is not positive.

    Warns
    -----
    RrelabWarning
        If an arm has fewer than ten units or clusters, or ties leave the interval no width or no
        effect that fits. Also if an arm has only one, or the trial is too small to reach the level;
        the interval is then the whole line.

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

    Under a design the target is still that of :func:`rosenbaum`: in strata the weighted median of
    the differences within them, and in pairs the median of the averages of two pairs' differences.
    The variance is the design's, as in :func:`win_probability`.

    The paper proves that the estimate is consistent. The interval is the book's addition, and
    :doc:`/book/unequal-effects` teaches it. :doc:`/book/limit-law` proves that it covers in large,
    completely randomized trials whose differences have a density at their median, under a condition
    on the variance. Otherwise its coverage is only simulated.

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
    19, 95% interval [-26, 64] (Brunner-Munzel inversion), p = 0.44
    >>> ranks = rr.compare(trial, estimators="rosenbaum").iloc[0]
    >>> print(ranks.low, ranks.high, ranks.note.partition(",")[0])
    -14.0 52.0 The treated are about 3.8 times as spread out as the other arm
    """
    require_trial(trial, any_design=True)
    require_proportion(confidence_level=confidence_level)
    return issued(as_ratio(_studentized(adviser_on(scale, trial, confidence_level)), scale))


def _studentized(adviser: Adviser) -> Interval:
    trial, level, statistic = adviser.trial, adviser.level, adviser.trial.design.statistic
    method = f"Brunner-Munzel inversion{trial.design.wording.suffix}"
    wins = Wins(trial, statistic.differences(trial.y, trial.z))
    below, above = wins.steps.zero_crossings()
    if doubts := wins.too_small(level):
        return whole_line((below + above) / 2, level, method, *doubts)
    mirrored = Wins(trial, statistic.differences(-trial.y, trial.z))
    low, high = _lower_end(wins, below, level), 0.0 - _lower_end(mirrored, -above, level)
    rounding = end_rounding(trial, low, high)
    found = Interval((below + above) / 2, low, high, level, method, _rounding=rounding)

    def pvalue(tau: float) -> float:
        share, error, df = wins.at(tau, rounding)
        own = student_pvalue(share - 0.5, error, df)
        if error and min(abs(tau - low), abs(tau - high)) > rounding:
            return own
        # Unlike the exact test, this one takes an arm of ties for certainty, so both must agree.
        rank_sum, null = rank_sum_and_law(trial, tau, None, "auto")
        return max(own, null.pvalue(rank_sum, "two-sided"))

    found = replace(found, pvalue=pvalue(0), df=float(wins.at(0, rounding)[2]))
    found = with_ends_tested(found, wins.steps, pvalue)
    return adviser.on_ties(adviser.on_small_arms(found, "studentized"))


def _lower_end(wins: Wins, middle: float, level: float) -> float:
    """Bisect for the difference at which the test stops finding the effect larger.

    In a small arm the test can turn more than once, and the order of these probes then decides.
    """
    differences = wins.steps.sums
    low, high = differences.neighbours(differences.lowest)[1], middle
    for _ in tracked(count(), "Inverting the studentized test"):
        if low >= high:
            break
        probe = (low + high) / 2
        cut = differences.cut(probe if probe < high else low)
        (previous, following), (share, error, df) = differences.neighbours(cut), wins.above(cut)
        if share - 0.5 > student_quantile(1 - level, df) * error:
            low = following
        else:
            high = previous
    return high
