"""Lower bounds on the effects of single units, which need no constant effect."""

from bisect import bisect_left
from functools import partial

import numpy as np
import pandas as pd

from rrelab._engine.pairwise import PairwiseDifferences
from rrelab._input.options import require_proportion
from rrelab._progress import tracked
from rrelab._tolerances import ROUNDING, TINY, tidied
from rrelab.design.scores import Scores
from rrelab.errors import warn
from rrelab.estimators.ranks import rescored
from rrelab.trial import Trial, require_trial

MOST_UNITS = 10_000  # all the differences are sorted


def effect_bounds(
    trial: Trial, *, scores: Scores = "wilcoxon", confidence_level: float = 0.95
) -> pd.DataFrame:
    r"""Simultaneous lower bounds on the largest effect, the second largest, and so on.

    Parameters
    ----------
    trial
        A completely randomized trial of at most 10,000 units. Covariates are not used.
    scores
        As in :func:`rank_sum_test`; they must never fall. :class:`stephenson` gives far better
        bounds than the default if few units respond. Choose before you see the outcomes.
    confidence_level
        The chance that *all* the bounds hold, strictly between 0 and 1.

    Returns
    -------
    pandas.DataFrame
        A row for each unit, indexed by k from 1. ``low`` bounds the k-th largest of all N effects,
        so at least k units gained ``low`` or more. It is minus infinity where nothing can be said.
        The rows do not say *which* units. ``attrs["method"]`` names the null law.

    Raises
    ------
    UndefinedEstimateError
        If the trial has strata, pairs or clusters.
    ValueError
        If the trial is too large, or the scores fall or overflow.

    Warns
    -----
    RrelabWarning
        If the law is a normal curve, and a few units carry most of the statistic.

    See Also
    --------
    rrelab.teaching.bounds_plot : Draws the result.
    constant_effect_test : Whether one effect could serve for all.

    Notes
    -----
    To test that at most j effects exceed c, give the j highest treated units the lowest ranks,
    subtract c from the other treated, and refer their sum of scores to its tie-free law. A tie goes
    against the treated. The least c that is not rejected bounds the (j + 1)-th largest effect. The
    bounds hold together for any effects and any ties, and are as exact as
    :ref:`the law <api-scores>`. For bounds on harm, negate the outcomes. See
    :doc:`/book/few-respond`.

    References
    ----------
    Caughey, Dafoe, Li and Miratrix (2023), Journal of the Royal Statistical Society B 85,
    1471-1491.

    Examples
    --------
    With 90% confidence, at least three units gained 1.41 or more:

    >>> import rrelab as rr
    >>> treated = [2.85, 3.32, 2.83, 1.2, 3.41, 2.95, 1.96]
    >>> control = [0.58, 0.36, 0.29, 0.03, 0.55, -0.74, -0.16]
    >>> trial = rr.Trial(treated + control, [1] * 7 + [0] * 7)
    >>> bounds = rr.effect_bounds(trial, scores=rr.stephenson(4), confidence_level=0.9)
    >>> bounds["low"].head(5).tolist()
    [2.37, 2.27, 1.41, 0.65, -inf]
    """
    require_trial(trial, instead="rank_sum_test with the same scores, for a test of any effect")
    require_proportion(confidence_level=confidence_level)
    if trial.n_units > MOST_UNITS:
        raise ValueError(
            f"effect_bounds takes at most {MOST_UNITS:,} units, not {trial.n_units:,}. Give it a "
            "random sample of each arm: whoever gained in the sample gained in the trial."
        )
    design, m = rescored(trial, scores).design, trial.n_treated
    table = design.statistic.untied_scores()
    law = design.law(table, "auto")
    warn(*law.doubts())
    most = law.critical_value(1, 1 - confidence_level) + law.slack
    pairs = PairwiseDifferences(trial.treated, trial.control)
    candidates = np.append(-np.inf, np.unique(trial.treated[:, None] - trial.control))

    def is_accepted(j: int, effect: float) -> bool:
        beaten = trial.n_control - pairs.count_at_most(effect)[: m - j]
        return bool(table[:j].sum() + table[np.arange(j, m) + beaten].sum() <= most)

    low, end = np.full(trial.n_units, -np.inf), len(candidates) - 1
    rounding = 2 * ROUNDING * float(np.median(np.abs(trial.y))) + TINY
    for j in tracked(range(m), "Bounding the effects"):
        end = bisect_left(candidates, True, hi=end, key=partial(is_accepted, j))
        if not end:
            break
        low[j] = tidied(float(candidates[end]), rounding, 10)
    bounds = pd.DataFrame({"low": low}, pd.RangeIndex(1, trial.n_units + 1, name="k"))
    bounds.attrs["method"] = f"{law.name} {design.statistic.name} test"
    return bounds
