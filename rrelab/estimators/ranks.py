"""Ranks, and Rosenbaum's estimators: the effect at which the rank sum meets its null mean."""

import copy
import math
from functools import partial
from typing import Literal, get_args

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from rrelab._engine.groups import Everyone
from rrelab._engine.rank_quantile import RankScreen, Statistic
from rrelab._engine.residual_staircases import Residuals
from rrelab._engine.shuffles import Units
from rrelab._engine.staircase import Staircase
from rrelab._input import columns, options
from rrelab._types import Floats, Seed
from rrelab.design.scores import Rescored, Scores, is_wilcoxon
from rrelab.errors import UndefinedEstimateError
from rrelab.estimators import residuals
from rrelab.estimators.capabilities import Capabilities
from rrelab.estimators.residuals import Adjustment, adjusted_responses
from rrelab.trial import Trial, covariates_of, require_trial

TieRule = Literal["average", "up", "index", "random"]
TIE_RULES = get_args(TieRule)


def ranks(
    values: ArrayLike, *, ties: TieRule = "average", tolerance: ArrayLike = 0, rng: Seed = None
) -> Floats:
    r"""Ranks from 1 to N, with a choice of rule for ties.

    Parameters
    ----------
    values
        Finite numbers, in one dimension.
    ties
        Tied values share their "average" rank or their highest ("up", the paper's rule), or are
        ordered by row ("index") or at "random".
    tolerance
        Neighbours in sorted order are tied if they differ by no more than this, so a chain of close
        values is one tie. A number, or one for each value; a pair then uses the larger.
    rng
        A seed or a NumPy generator. Used only by ``ties="random"``.

    Returns
    -------
    ndarray
        A float for each value, in the order given. The lowest value has the lowest rank.

    Raises
    ------
    ValueError
        If ``values`` is empty or holds a missing or infinite value, ``ties`` is no such rule, or
        ``tolerance`` is negative.

    See Also
    --------
    rank_sum_test : Sums the treated units' ranks.
    rank_sum_law : The exact null law of that sum.

    Notes
    -----
    The up-rank of :math:`v_i` is the number of j with :math:`v_j \le v_i`. Prefer average ranks:
    they keep the total at N(N + 1)/2, and depend on no seed and no row order. :doc:`/book/ties`
    compares the four rules.

    References
    ----------
    Ghosh, Deb, Karmakar and Sen, arXiv:2111.15524, Remark 1 and Appendix A.2.

    Examples
    --------
    >>> import rrelab as rr
    >>> rr.ranks([7, 3, 7]).tolist(), rr.ranks([7, 3, 7], ties="up").tolist()
    ([2.5, 1.0, 2.5], [3.0, 1.0, 3.0])

    Arithmetic can break a tie, and a tolerance mends it:

    >>> changes = [0.1 + 0.2, 0.3]
    >>> rr.ranks(changes).tolist(), rr.ranks(changes, tolerance=1e-9).tolist()
    ([2.0, 1.0], [1.5, 1.5])
    """
    options.require_choice(TIE_RULES, ties=ties)
    random = options.generator(rng)
    numbers = columns.read_values(values)
    if np.shape(tolerance) not in ((), (1,), numbers.shape) or not np.min(tolerance) >= 0:
        raise ValueError("tolerance must be one number of at least 0, or one for each value.")
    average = Everyone(len(numbers)).centred_ranks(numbers, tolerance) + (len(numbers) + 1) / 2
    if ties == "average":
        return average
    if ties == "up":
        return np.sort(average).searchsorted(average, "right").astype(float)
    rows = np.arange(len(numbers)) if ties == "index" else random.permutation(len(numbers))
    return np.asarray(np.argsort(np.lexsort((rows, average))) + 1.0)


def median_of_differences(treated: Floats, control: Floats) -> float:
    """The definition. ``rosenbaum`` finds the same number without forming the mn differences."""
    differences = treated[:, None] - control[None, :]
    return float(np.median(differences))


def _screen(
    statistic: Statistic,
    units: Units,
    adjust: Adjustment | None = None,
    scores: Scores = "wilcoxon",
) -> RankScreen | None:
    if not is_wilcoxon(scores):
        return None
    if adjust is None:
        return RankScreen(statistic, units.y)
    return RankScreen(statistic, units.residuals, units.basis) if adjust == "ols" else None


@Capabilities("rank", needs_density=True, monotone=True, screen=_screen)
def rosenbaum(trial: Trial, *, scores: Scores = "wilcoxon") -> float:
    r"""Rosenbaum's rank estimator: the median of all treated-minus-control differences.

    Parameters
    ----------
    trial
        The observed trial. Covariates are not used.
    scores
        "wilcoxon" for the ranks themselves, "normal", :class:`stephenson`, or a function of the
        ranks and N. They must never fall as the rank rises. See :ref:`scores <api-scores>`.

    Returns
    -------
    float
        The estimate, in the outcome's units. If the number of differences is even, it is the mean
        of the middle two.

    See Also
    --------
    rank_interval : Its interval, for a constant effect.
    studentized_interval : Its interval, if effects may differ.
    rosenbaum_adjusted : Uses the covariates.
    win_probability : For ratings, yes-or-no outcomes and piles of zeros.

    Notes
    -----
    This is the two-sample Hodges-Lehmann estimator: the :math:`\tau_0` at which the treated's rank
    sum in :math:`Y - \tau_0 Z` crosses its null mean. :doc:`/book/test-to-estimator` derives it.

    Assume complete randomization with treated share :math:`\lambda`, a constant effect
    :math:`\tau`, and control outcomes with close-pair rate :math:`\mathcal I_b`, which for a
    density is :math:`\int f^2`. The paper proves that :math:`\sqrt N (\hat\tau - \tau)` is then
    normal in the limit, with variance :math:`1 / \{12 \lambda (1 - \lambda) \mathcal I_b^2\}`. For
    outcomes with a density, its :doc:`efficiency </book/efficiency>` against the difference in
    means is at least 0.864. To :doc:`carry it anywhere </book/breakdown>` takes half of the smaller
    arm, rounded up.

    If :doc:`effects differ </book/unequal-effects>`, it aims at the median pairwise effect, which
    is neither the average effect nor the median effect.

    Under strata it is the median of the differences within them, each weighted by 1/(n + 1) for a
    stratum of n. Under pairs it is the median of the Walsh averages. Clusters do not change it.
    :doc:`/book/lotteries` derives these, which are beyond the paper.

    References
    ----------
    Hodges and Lehmann (1963), Annals of Mathematical Statistics 34, 598-611.

    Ghosh, Deb, Karmakar and Sen, arXiv:2111.15524, Theorems 2.2, 2.4, 2.5 and 5.1.

    Examples
    --------
    Typing 190 for 19 changes nothing:

    >>> import rrelab as rr
    >>> z = [1, 1, 1, 0, 0, 0, 0]
    >>> rr.rosenbaum(rr.Trial([12, 14, 19, 1, 3, 4, 8], z))
    11.0
    >>> rr.rosenbaum(rr.Trial([12, 14, 190, 1, 3, 4, 8], z))
    11.0
    """
    require_trial(trial, any_design=True)
    return where_centred(staircase(rescored(trial, scores), None))


@Capabilities("rank", needs_covariates=True, needs_density=True, screen=_screen)
def rosenbaum_adjusted(
    trial: Trial, *, adjust: Adjustment = "ols", scores: Scores = "wilcoxon"
) -> float:
    r"""Rosenbaum's estimator from the ranks of residuals on the covariates.

    Parameters
    ----------
    trial
        A trial with covariates.
    adjust
        "ols" is the paper's fit, least squares, which one wild outcome can carry anywhere. "huber"
        resists wild outcomes, though not wild covariates. A function ``(values, x) -> residuals``
        must fit its own intercept and must not use the assignment. Huber's fit and a function are
        refitted at every :math:`\tau_0`.
    scores
        "wilcoxon" for the ranks themselves, "normal", :class:`stephenson`, or a function of the
        ranks and N. They must never fall as the rank rises. See :ref:`scores <api-scores>`.

    Returns
    -------
    float
        The estimate of a constant effect, in the outcome's units.

    Raises
    ------
    UndefinedEstimateError
        If the covariates determine the treatment, or so nearly that a crossing is infinite or the
        search for it gives up.
    ValueError
        If the trial has no covariates, or a function does not return a finite residual for each
        unit.

    See Also
    --------
    rank_interval : Its interval, given the same ``adjust``.
    adjusted_responses : The residuals that are ranked.
    lin : Adjusts an estimate of the average effect.

    Notes
    -----
    It lies midway between the last :math:`\tau_0` at which the rank sum of the residuals of
    :math:`Y - \tau_0 Z` is above its null mean and the first at which it is below. That sum need
    not fall steadily. With "ols" every crossing is found. The other fits are searched on a grid,
    which in a very small trial can miss one.

    It assumes a constant effect, but not that the regression is a true model. For "ols" and a fixed
    number of covariates, the paper proves the normal limit of :func:`rosenbaum` with the residuals'
    close-pair rate :math:`\mathcal J_b` in place of :math:`\mathcal I_b`. The precision of "huber"
    is only simulated. :doc:`/book/adjusted-estimator` teaches both, and
    :doc:`/book/adjustment-gains` says when adjusting helps.

    Under strata, pairs or clusters the fit is made within strata, and the statistic is the
    design's: see :doc:`/book/lotteries`.

    References
    ----------
    Rosenbaum (2002), Statistical Science 17, 286-327.

    Ghosh, Deb, Karmakar and Sen, arXiv:2111.15524, Theorems 3.3 to 3.5.

    Huber (1973), Annals of Statistics 1, 799-821.

    Examples
    --------
    The effect is 2, and a covariate explains most of the rest:

    >>> import rrelab as rr
    >>> import numpy as np
    >>> x, noise = np.random.default_rng(0).normal(size=(2, 60))
    >>> z = np.arange(60) < 20
    >>> y = 2 * z + 5 * x + noise
    >>> trial = rr.Trial(y, z, x)
    >>> round(rr.rosenbaum(trial), 1), round(rr.rosenbaum_adjusted(trial), 1)
    (0.3, 2.2)

    One wild outcome ruins least squares, but not Huber's fit:

    >>> y[6] = 1000
    >>> [round(rr.rosenbaum_adjusted(rr.Trial(y, z, x), adjust=a), 1) for a in ("ols", "huber")]
    [15.6, 2.2]
    """
    residuals.require_adjustment(trial, adjust)
    return where_centred(residual_staircase(rescored(trial, scores), adjust))


def rescored(trial: Trial, scores: Scores, *, must_rise: bool = True) -> Trial:
    """The same trial, under a copy of its lottery whose statistic takes these scores."""
    if is_wilcoxon(scores):
        return trial
    design = copy.copy(trial.design)
    vars(design)["statistic"] = Rescored(trial.design, scores, must_rise=must_rise)
    return trial._replace(_lottery=design)


def where_centred(steps: Staircase) -> float:
    """The estimate: midway between the rank statistic's two crossings of its null mean."""
    last_above, first_below = steps.zero_crossings()
    if math.isinf(last_above) or math.isinf(first_below):
        raise UndefinedEstimateError(
            "The adjusted rank sum does not settle on opposite sides of its mean as the effect "
            "grows and falls, so the estimate is undefined. The covariates nearly determine the "
            "treatment: use fewer, or the unadjusted estimator."
        )
    return (last_above + first_below) / 2


def staircase(trial: Trial, adjust: Adjustment | None) -> Staircase:
    """The rank statistic of the adjusted responses, as a function of the effect tested."""
    if adjust is not None:
        residuals.require_adjustment(trial, adjust)
    elif trial.design.statistic.counts_pairs:
        return trial.design.statistic.differences(trial.y, trial.z)
    return residual_staircase(trial, adjust)


def residual_staircase(trial: Trial, adjust: Adjustment | None) -> Staircase:
    """The same, by a search that does not take it to fall steadily."""
    w = trial.z.astype(float)
    if adjust is not None:
        w = residuals.treatment_residuals(trial, covariates_of(trial).basis)
    if adjust == "ols":
        e = adjusted_responses(trial, adjust=adjust)
        e -= (pilot := float(w @ e / (w @ w))) * w
    else:
        pilot = where_centred(trial.design.statistic.differences(trial.y, trial.z))
        e = adjusted_responses(trial, pilot, adjust=adjust)

    def refit(tau: float) -> Floats:
        return adjusted_responses(trial, pilot + tau, adjust=adjust)

    error, linear = residuals.rounding_error(trial, pilot, adjust), adjust in (None, "ols")
    rows = partial(_sorted_rows, trial)
    found = Residuals(trial.z, pilot, e, w, None if linear else refit, error, rows)
    return trial.design.statistic.staircase(found)


def _sorted_rows(trial: Trial) -> Floats:
    if not trial._ties.share:
        return np.arange(trial.n_units, dtype=float)
    rows = pd.DataFrame(trial.x).assign(y=trial.y, z=trial.z)
    return np.sort(pd.util.hash_pandas_object(rows, index=False)).astype(float)
