"""How often a treated unit beats a control: a summary that needs no constant effect."""

import math

import numpy as np

from rrelab._engine.laws import student_quantile, welch_df
from rrelab._input.options import require_proportion
from rrelab._types import Floats
from rrelab.errors import Doubt
from rrelab.estimators.ranks import ranks
from rrelab.estimators.residuals import adjusted_responses, rounding_error
from rrelab.inference.interval import Interval, issued, out_of_reach
from rrelab.trial import Trial, require_trial

# A small arm may have missed a contrary unit. These are the variances allowed for it, times the
# arm's size: always, for outcomes that are all tied, and for an arm that wins every pair. They were
# tuned on the calibration grid's yes-or-no outcomes and ratings, with other seeds.
UNSEEN, UNSEEN_IF_TIED, UNSEEN_IF_APART = 1 / 16, 5 / 16, 8 / 16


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
    method, sizes = "win probability, Brunner-Munzel", (trial.n_treated, trial.n_control)
    share, by_arm = placements(trial, 0)
    error = math.sqrt(by_arm.sum()) if min(sizes) > 1 else None
    if doubts := too_small(trial, confidence_level):
        return issued(Interval(share, 0.0, 1.0, confidence_level, method, error, _doubts=doubts))
    unseen = UNSEEN + UNSEEN_IF_TIED * trial._ties.share + UNSEEN_IF_APART * (2 * share - 1) ** 2
    variance = by_arm.sum() + unseen / min(sizes) ** 2
    n_tosses = (share * (1 - share) + unseen / min(sizes)) / variance
    quantile = student_quantile(1 - confidence_level, welch_df(variance, by_arm, sizes))
    low, high = _wilson(share, quantile**2 / n_tosses)
    return Interval(share, low, high, confidence_level, method, error)


def _wilson(share: float, shrinkage: float) -> tuple[float, float]:
    """Wilson's interval. ``shrinkage`` is the squared quantile over the number of tosses."""
    margin = math.sqrt(shrinkage * share * (1 - share) + shrinkage**2 / 4)
    low, high = (np.array([-margin, margin]) + share + shrinkage / 2) / (1 + shrinkage)
    return float(np.clip(low, 0, share)), float(np.clip(high, share, 1))


def placements(trial: Trial, tau0: float) -> tuple[float, Floats]:
    """The share of pairs that the treated win with ``tau0`` removed, and each arm's variance."""
    pooled = ranks(adjusted_responses(trial, tau0), tolerance=rounding_error(trial, tau0, None))
    # A unit's rank among all, less its rank in its own arm, counts the rivals that it beats.
    beaten = [(pooled[arm] - ranks(pooled[arm])) / (~arm).sum() for arm in (trial.z, ~trial.z)]
    parts = [np.var(arm - arm[0]) / max(len(arm) - 1, 1) for arm in beaten]
    return float(beaten[0].mean()), np.array(parts)


def too_small(trial: Trial, level: float) -> tuple[Doubt, ...]:
    """Why no interval that estimates each arm's variance can rule anything out, if so."""
    lone = Doubt("An arm of one has no variance to estimate, so the interval rules nothing out.")
    return tuple(out_of_reach(trial, level) or [lone] * (min(trial.n_treated, trial.n_control) < 2))
