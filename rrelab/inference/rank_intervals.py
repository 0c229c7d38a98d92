"""Intervals that invert the rank-sum test."""

import math
from dataclasses import replace

from rrelab._engine.selection import just_below
from rrelab._input.options import require_count, require_proportion
from rrelab.design import Method
from rrelab.design.scores import Scores, is_wilcoxon
from rrelab.errors import Doubt
from rrelab.estimators.ranks import rescored, where_centred
from rrelab.estimators.residuals import Adjustment, name_of_residuals
from rrelab.inference.advice import Adviser
from rrelab.inference.interval import Interval, doubted, issued, out_of_reach, whole_line
from rrelab.inference.inversion import WAYS, accepted_effects, end_rounding, tie_free_law
from rrelab.inference.ratios import Scale, adviser_on, as_ratio
from rrelab.trial import Trial, require_trial

_UNDER_A_DESIGN = (
    "rank_interval twice: with the doubtful treated records set very high and the doubtful "
    "controls very low, and then the reverse"
)


def rank_interval(
    trial: Trial,
    *,
    adjust: Adjustment | None = None,
    scores: Scores = "wilcoxon",
    method: Method = "auto",
    scale: Scale = "difference",
    confidence_level: float = 0.95,
) -> Interval:
    r"""Rosenbaum's estimate, and the closed interval of the effects that the rank test accepts.

    Parameters
    ----------
    trial
        The observed trial.
    adjust
        None ranks the outcomes. Otherwise the fit whose residuals are ranked: "ols" if the outcomes
        can be trusted, "huber" if some may be wild, or a function as in :func:`adjusted_responses`.
    scores
        "wilcoxon" for the ranks themselves, "normal", :class:`stephenson`, or a function of the
        ranks and N. They must never fall as the rank rises. See :ref:`scores <api-scores>`.
    method
        "exact" takes the critical value from the rank sum's exact law, and "asymptotic" from a
        normal curve with corrections for continuity and ties. "auto" is exact while the smaller arm
        times N is at most 25,000. Strata and clusters have :ref:`rules of their own <api-designs>`.
    scale
        "difference" if treatment adds a constant. "ratio" if it multiplies by one, as it may costs
        and lengths of stay: the same method on the logarithms, with the result as a multiple.
    confidence_level
        The chance of covering the effect, strictly between 0 and 1.

    Returns
    -------
    Interval
        ``estimate`` is that of :func:`rosenbaum` or :func:`rosenbaum_adjusted`. ``method`` names
        the law, the statistic and the fit, and ``pvalue`` is that of :func:`rank_sum_test`. Under
        ties an end may itself be rejected; ``note`` and the printed result then say so.

    Raises
    ------
    ValueError
        If ``adjust`` is given and the trial has no covariates, or ``method="exact"`` and the
        smaller arm times N is over 100,000, or the design is past :ref:`its limit <api-designs>`.
    UndefinedEstimateError
        If ``scale="ratio"`` and an outcome is not positive.

    Warns
    -----
    RrelabWarning
        If the trial is too small to reach the level; the interval is then the whole line. If ties
        leave it no width, or no effect that fits, whether or not a covariate hides them. If the
        adjustment leaves no noise, leaves the interval unbounded, or leaves the estimate undefined,
        which is then NaN. If a few uneven clusters leave it unbounded. If the arms' spreads differ
        so plainly that the effect is not constant, and in a way that costs coverage.

    See Also
    --------
    rank_sum_test : The test that is inverted.
    studentized_interval : If effects may differ between units.
    contamination_interval : If wrong records could favour one arm.
    win_probability : For ratings, yes-or-no outcomes and piles of zeros.

    Notes
    -----
    Sort the mn treated-minus-control differences. Let U count the pairs that the treated win, and
    let c be the largest count with :math:`\Pr(U \le c) \le \alpha/2` under the null law, where
    :math:`1 - \alpha` is the level. Unadjusted, the interval is :math:`[D_{(c+1)}, D_{(mn-c)}]`.
    Adjusted, it runs from the lowest effect accepted to the highest.

    It assumes a constant effect. Under complete randomization the exact interval then covers at any
    N, as :doc:`/book/test-to-estimator` proves, and :doc:`with any fit </book/adjusted-estimator>`.
    If the spreads and the arms' sizes both differ, it
    :doc:`can miss too often </book/unequal-effects>`, and a small arm can hide that from the
    warning.

    The exact interval takes its critical value from the tie-free law. That keeps its coverage under
    :doc:`any ties </book/ties>`, but an end can then differ by a step from what the tie-aware exact
    test accepts.

    Under strata, pairs or clusters it spans the effects whose one-sided p-values both exceed
    :math:`\alpha/2`, by the design's statistic and law. :doc:`/book/lotteries` shows that the exact
    interval still covers.

    References
    ----------
    Lehmann (1963), Annals of Mathematical Statistics 34, 1507-1512.

    Rosenbaum (2002), Statistical Science 17, 286-327.

    Examples
    --------
    >>> import rrelab as rr
    >>> rr.rank_interval(rr.Trial([21, 22, 25, 29, 1, 2, 4, 8, 9], [1] * 4 + [0] * 5))
    20, 95% interval [13, 27] (exact rank test), p = 0.0159

    A covariate that predicts the outcome shortens it. Here the effect is 2:

    >>> import numpy as np
    >>> x, noise = np.random.default_rng(0).normal(size=(2, 60))
    >>> z = np.arange(60) < 20
    >>> trial = rr.Trial(2 * z + 5 * x + noise, z, x)
    >>> rr.rank_interval(trial)
    0.2887, 95% interval [-2.502, 2.951] (exact rank test), p = 0.786
    >>> rr.rank_interval(trial, adjust="ols")
    2.226, 95% interval [1.588, 2.851] (exact rank test on least-squares residuals), p < 0.0001
    """
    require_trial(trial, any_design=True)
    require_proportion(confidence_level=confidence_level)
    adviser = adviser_on(scale, trial, confidence_level)
    return issued(as_ratio(by_ranks(adviser, adjust, method, scores), scale))


def by_ranks(
    adviser: Adviser,
    adjust: Adjustment | None = None,
    method: Method = "auto",
    scores: Scores = "wilcoxon",
) -> Interval:
    """``rank_interval``, with its doubts as values."""
    trial, level = adviser.trial, adviser.level
    if adjust is None and is_wilcoxon(scores):
        found = adviser.plain if method == "auto" else accepted_effects(trial, level, None, method)
        return adviser.on_spreads(adviser.on_ties(found, is_plain=True))
    found = accepted_effects(rescored(trial, scores), level, adjust, method)
    if adjust is not None:
        found = replace(found, method=f"{found.method} on {name_of_residuals(adjust)}")
    return adviser.on_spreads(adviser.on_ties(found), adjust)


def contamination_interval(
    trial: Trial, n_corrupted: int, *, method: Method = "auto", confidence_level: float = 0.95
) -> Interval:
    """An interval that keeps its coverage if any ``n_corrupted`` outcomes have been altered.

    Parameters
    ----------
    trial
        The observed trial. Covariates are not used.
    n_corrupted
        The most outcomes that may be wrong, in both arms together: a whole number from 0 to N.
    method
        "exact" takes the critical value from the rank sum's exact law, and "asymptotic" from a
        normal curve. "auto" is exact while the smaller arm times N is at most 25,000. Ties are not
        corrected for, since those of the clean data are unknown.
    confidence_level
        The chance of covering the effect, strictly between 0 and 1.

    Returns
    -------
    Interval
        ``estimate`` is that of :func:`rosenbaum`, on the data as they stand. ``method`` names the
        law and the count, and ``standard_error`` is None.

    Raises
    ------
    ValueError
        If ``n_corrupted`` is out of range, or ``method="exact"`` and the smaller arm times N is
        over 100,000.

    Warns
    -----
    RrelabWarning
        If the trial is too small to reach the level, or to withstand so many; the interval is then
        the whole line. Also if ties leave it no width, or no effect that fits.

    See Also
    --------
    rank_interval : The interval that is widened.

    Notes
    -----
    With m treated and n controls, an altered outcome changes at most max(m, n) of the differences,
    so each end of the rank interval moves outward by that many places for each one. The result
    contains the interval that the clean data would have given, even if the alterations were chosen
    after the lottery. Like that interval, it assumes a constant effect.

    It keeps the clean interval's coverage, but not its length: from about half the estimator's
    breakdown count, the altered values themselves can become its ends.

    This is the book's addition to the paper, whose intervals depend on the clean outcomes.
    :doc:`/book/contamination` proves its coverage.

    References
    ----------
    Ghosh, Deb, Karmakar and Sen, arXiv:2111.15524, Definition 3 and Proposition A.2.

    Examples
    --------
    The treated lead by about 10. Two wrong records could not explain that, but three could:

    >>> import rrelab as rr
    >>> trial = rr.Trial([*range(15, 35), *range(30)], [1] * 20 + [0] * 30)
    >>> rr.contamination_interval(trial, 1)
    10, 95% interval [3, 17] (exact rank test, widened for 1 corrupted), p = 0.00251
    >>> [0 in rr.contamination_interval(trial, wrong) for wrong in (0, 1, 2, 3)]
    [False, False, False, True]
    """
    require_trial(trial, instead=_UNDER_A_DESIGN)
    require_proportion(confidence_level=confidence_level)
    require_count(0, trial.n_units, n_corrupted=n_corrupted)
    design, level = trial.design, confidence_level
    steps = design.statistic.differences(trial.y, trial.z)
    # The tie-free law, since the ties of the clean data are unknown.
    law = tie_free_law(design, design.choose_method(method))
    clean = law.critical_value(1, (1 - level) / 2)
    larger_arm = max(trial.n_treated, trial.n_control)
    bound = clean + int(n_corrupted) * larger_arm
    low, high = (steps.first_within(way * bound, way) for way in WAYS)
    name = f"{law.name} rank test, widened for {n_corrupted:,} corrupted"
    estimate, rounding = where_centred(steps), end_rounding(trial, low, high)
    found = Interval(estimate, low, high, level, name, _rounding=rounding)
    # Ties count for no effect, and so does every pair that a corrupted outcome could have turned.
    below, above = steps.sums.cut(just_below(-rounding)), steps.sums.cut(rounding)
    lead = max(below.weight - steps.sums.half, steps.sums.half - above.weight) - (bound - clean)
    pvalue = law.pvalue(max(lead, 0), "two-sided")
    if doubts := out_of_reach(trial, level):
        found = whole_line(found.estimate, level, name)
    elif math.isinf(found.length):
        most = max(math.ceil((steps.sums.half - clean) / larger_arm) - 1, 0)
        finding = (
            f"This trial can withstand at most {most:,} corrupted outcomes at this level, so for "
            f"{n_corrupted:,} the interval is the whole line."
        )
        doubts = [Doubt(finding)]
    found = doubted(replace(found, pvalue=pvalue), *doubts)
    return issued(Adviser(trial, level).on_ties(found, by_ranks=False))
