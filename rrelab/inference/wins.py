"""How often a treated unit beats a control: a summary that needs no constant effect."""

import math

import numpy as np

from rrelab._engine import ties
from rrelab._engine.laws import student_quantile
from rrelab._input.options import require_proportion
from rrelab._types import Floats
from rrelab.errors import warn
from rrelab.estimators.ranks import ranks
from rrelab.estimators.residuals import adjusted_responses, rounding_error
from rrelab.inference.interval import Interval, level_in_reach
from rrelab.trial import Trial, require_trial


def win_probability(trial: Trial, *, confidence_level: float = 0.95) -> Interval:
    r"""The chance that a treated unit's outcome exceeds a control's, a tie counting one half.

    It is 1/2 if the treatment does nothing. It needs only an order among the outcomes, so it suits
    ratings, counts and outcomes that are mostly zero. For a yes-or-no outcome it is 1/2 plus half
    the risk difference.

    Parameters
    ----------
    trial
        The observed trial. Covariates are not used.
    confidence_level
        The coverage aimed at, strictly between 0 and 1.

    Returns
    -------
    Interval
        Within [0, 1], and never of zero width. ``estimate`` is the share of pairs that the treated
        win, and ``method`` is "win probability, Brunner-Munzel". ``standard_error`` is Brunner and
        Munzel's, or None if an arm has one unit.

    Warns
    -----
    RrelabWarning
        If the trial is too small to reach the level, or an arm has one unit. The interval is then
        [0, 1].

    See Also
    --------
    rank_sum_test : The exact test of no effect, with the same statistic.
    studentized_interval : By how much the treated lead, in the outcome's units.

    Notes
    -----
    The estimate is :math:`\hat\theta = U/mn`, for m treated, n controls and the Mann-Whitney U. It
    compares different units, so it is not the share of units that the treatment helps. The effect
    need not be constant.

    The interval is Wilson's for a proportion, with Student's t and the number of coin tosses that
    would be as precise, :math:`\hat\theta(1 - \hat\theta)` over the variance. A small arm can hide
    its variance, by holding only ties or only winners. So about one unseen unit is allowed for,
    which fades as the arms grow. Its coverage is simulated, not proved: see
    :doc:`/book/reference/calibration`. The chapter on :doc:`ties </book/ties>` teaches it.

    References
    ----------
    Mann and Whitney (1947), Annals of Mathematical Statistics 18, 50-60.

    Brunner and Munzel (2000), Biometrical Journal 42, 17-25.

    Examples
    --------
    Of 20 treated patients 14 recover, and of 40 controls 12. The risk difference is 0.4:

    >>> import rrelab as rr
    >>> recovered = [1] * 14 + [0] * 6 + [1] * 12 + [0] * 28
    >>> rr.win_probability(rr.Trial(recovered, [1] * 20 + [0] * 40))
    0.7, 95% interval [0.5535, 0.8146] (win probability, Brunner-Munzel)
    """
    require_trial(trial)
    require_proportion(confidence_level=confidence_level)
    method, smaller = "win probability, Brunner-Munzel", trial.design.smaller_arm
    share, parts = placements(trial, 0)
    error = math.sqrt(parts.sum()) if smaller > 1 else None
    if not level_in_reach(trial, confidence_level) or not arms_show_variance(trial):
        return Interval(share, 0.0, 1.0, confidence_level, method, error)
    # The more ties, or the more one arm wins, the likelier that a contrary unit went unseen.
    unseen = (1 + 5 * ties.tied_share(trial.y) + 8 * (2 * share - 1) ** 2) / (16 * smaller)
    variance = parts.sum() + unseen / smaller
    sizes = trial.n_treated, trial.n_control
    freedom = welch_freedom(sizes, parts, variance)
    pull = student_quantile(1 - confidence_level, freedom) ** 2 * variance
    pull /= share * (1 - share) + unseen
    margin = math.sqrt(pull * share * (1 - share) + pull**2 / 4)
    low, high = (np.array([-margin, margin]) + share + pull / 2) / (1 + pull)
    low, high = float(np.clip(low, 0, share)), float(np.clip(high, share, 1))
    return Interval(share, low, high, confidence_level, method, error)


def placements(trial: Trial, tau0: float) -> tuple[float, Floats]:
    """The share of pairs that the treated win with ``tau0`` removed, and each arm's variance."""
    pooled = ranks(adjusted_responses(trial, tau0), tolerance=rounding_error(trial, tau0, None))
    # A unit's rank among all, less its rank in its own arm, counts the rivals that it beats.
    beaten = [(pooled[arm] - ranks(pooled[arm])) / (~arm).sum() for arm in (trial.z, ~trial.z)]
    parts = [np.var(arm - arm[0]) / max(len(arm) - 1, 1) for arm in beaten]
    return float(beaten[0].mean()), np.array(parts)


def welch_freedom(sizes: tuple[int, int], parts: Floats, variance: float) -> float:
    wobble = float((parts**2 / np.subtract(sizes, 1)).sum())
    return variance**2 / wobble if wobble else math.inf


def arms_show_variance(trial: Trial) -> bool:
    if trial.design.smaller_arm < 2:
        warn("An arm of one has no variance to estimate, so the interval rules nothing out.")
    return trial.design.smaller_arm >= 2
