"""Planning a trial from a pilot: efficiency, power and sample size under a constant effect."""

import math
from bisect import bisect_left
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import norm

from rrelab._engine import fits, overlap, ties
from rrelab._input import columns, options
from rrelab._progress import tracked
from rrelab._tolerances import NEGLIGIBLE
from rrelab._types import Bools, Floats, Seed
from rrelab.errors import UndefinedEstimateError, collected_warnings, warn
from rrelab.estimators import Estimator, estimates_under, evaluate, name_of, resolve
from rrelab.estimators.capabilities import capabilities_of
from rrelab.estimators.ranks import rosenbaum
from rrelab.estimators.residuals import adjusted_responses
from rrelab.theory.limits import two_sided_power
from rrelab.theory.rank_power import Wins
from rrelab.trial import Trial, covariates_of, require_trial

FEWEST_UNITS = 10
SMALL_PILOT = 30
FEWEST_FOR_HALVINGS = 50, 200  # in an arm and in all; below, long tails cost over five points
SCALE_POINTS = 7  # so few values have a floor and a ceiling, which no constant effect respects
MOST_UNITS = 10**15


@dataclass(frozen=True)
class Plan:
    r"""An estimator's precision in a future trial, and the power and sample size that follow.

    Parameters
    ----------
    effective_sd
        s, above 0. The estimator's standard error in a trial of N units, with a share
        :math:`\lambda` treated, is :math:`s/\sqrt{N\lambda(1-\lambda)}`.
    outcome_sd
        The outcomes' standard deviation, above 0. Only the efficiency depends on it.
    method
        A label that says how s was found.
    _wins_at
        Private: the pilot that a rank estimator's plan keeps.
    _fewest
        Private: the sizes below which the plan warns.

    Raises
    ------
    ValueError
        If either standard deviation is not positive and finite.

    See Also
    --------
    plan_from_pilot : Makes a plan from data.

    Notes
    -----
    Power and sample size are the normal approximation's, for a two-sided test of a constant effect.
    They take the pilot for the truth. A rank estimator's plan keeps the pilot, and uses the rank
    sum's mean and variance at that effect. The formulas are not in the paper; :doc:`/book/planning`
    derives them.

    References
    ----------
    Noether (1987), "Sample size determination for some common nonparametric tests", Journal of the
    American Statistical Association 82, 645-647.

    Lehmann (1975), Nonparametrics: Statistical Methods Based on Ranks, Holden-Day.

    Examples
    --------
    >>> import rrelab as rr
    >>> plan = rr.theory.Plan(effective_sd=2, outcome_sd=3)
    >>> plan.efficiency, plan.sample_size(effect=1), round(plan.power(effect=1, n_units=126), 3)
    (2.25, 126, 0.801)
    """

    effective_sd: float
    """s, the outcomes' standard deviation at which the difference in means would do as well."""
    outcome_sd: float
    """The outcomes' actual standard deviation."""
    method: str = "given"
    """How s was found."""
    _wins_at: Callable[[float], Wins] | None = field(default=None, compare=False, repr=False)
    _fewest: tuple[int, int] = field(default=(FEWEST_UNITS, 0), compare=False, repr=False)

    def __post_init__(self) -> None:
        options.require_positive(effective_sd=self.effective_sd, outcome_sd=self.outcome_sd)

    @property
    def efficiency(self) -> float:
        """The variance of the difference in means over this estimator's."""
        ratio = self.outcome_sd / self.effective_sd
        return ratio * ratio

    @property
    def local(self) -> "Plan":
        """The plan from s alone. For ranks that is the paper's limit, right for small effects."""
        return replace(self, _wins_at=None)

    def power(
        self, *, effect: float, n_units: int, treated_share: float = 0.5, alpha: float = 0.05
    ) -> float:
        r"""The chance that a trial of a given size rejects the hypothesis of no effect.

        Parameters
        ----------
        effect
            The true, constant effect, in the outcome's units.
        n_units
            N, both arms together, from 2 to 1e15.
        treated_share
            :math:`\lambda`, the share of the units that are treated, strictly between 0 and 1.
        alpha
            The test's level, strictly between 0 and 1.

        Returns
        -------
        float
            The power of the two-sided test.

        Raises
        ------
        TypeError
            If ``n_units`` is not a whole number.
        ValueError
            If an argument is not finite, or is outside its range.

        Warns
        -----
        RrelabWarning
            If an arm would have under ten units; for a plan from random halves, under 50, or the
            trial under 200. The approximation then often overstates the power.

        See Also
        --------
        Plan.sample_size : The size that reaches a given power.

        Notes
        -----
        With :math:`\delta` the effect over its standard error and
        :math:`z = \Phi^{-1}(1 - \alpha/2)`, the power is
        :math:`\Phi(\delta - z) + \Phi(-\delta - z)`. A rank estimator's plan from a pilot uses
        instead a normal law for the rank sum, with its mean and variance at this effect and a
        continuity correction. See :doc:`/book/planning`.

        References
        ----------
        Lehmann (1975), Nonparametrics: Statistical Methods Based on Ranks, Holden-Day.

        Examples
        --------
        >>> import rrelab as rr
        >>> plan = rr.theory.Plan(effective_sd=2, outcome_sd=3)
        >>> [round(plan.power(effect=1, n_units=200, treated_share=s), 2) for s in (0.5, 0.2)]
        [0.94, 0.81]
        """
        options.require_number(effect=effect)
        options.require_count(2, MOST_UNITS, n_units=n_units)
        options.require_proportion(treated_share=treated_share, alpha=alpha)
        self._warn_if_small(n_units, treated_share)
        return self._curve(float(effect), treated_share, alpha)(int(n_units))

    def sample_size(
        self, *, effect: float, power: float = 0.8, treated_share: float = 0.5, alpha: float = 0.05
    ) -> int:
        r"""The fewest units, both arms together, that reach a given power.

        Parameters
        ----------
        effect
            The smallest constant effect that would matter, in the outcome's units.
        power
            The chance of detecting it: above ``alpha``, and below 1.
        treated_share
            :math:`\lambda`, the share of the units that are treated, strictly between 0 and 1.
        alpha
            The test's level, strictly between 0 and 1.

        Returns
        -------
        int
            The least N at which :meth:`power` reaches it. N is not rounded to give whole arms.

        Raises
        ------
        ValueError
            If an argument is outside its range, or no trial of up to 1e15 units would do.

        Warns
        -----
        RrelabWarning
            If an arm would have under ten units; for a plan from random halves, under 50, or the
            trial under 200. The approximation then often overstates the power.

        See Also
        --------
        Plan.power : The power at a given size.

        Notes
        -----
        For a plan from s alone, with effect :math:`\tau` and power :math:`1 - \beta`, it is close
        to

        .. math::

            N = \frac{(z_{1-\alpha/2} + z_{1-\beta})^2}{\lambda(1 - \lambda)}\,\frac{s^2}{\tau^2} .

        It makes no allowance for the error in a pilot's s. See :doc:`/book/planning`.

        References
        ----------
        Noether (1987), "Sample size determination for some common nonparametric tests", Journal of
        the American Statistical Association 82, 645-647.

        Browne (1995), "On the use of a pilot sample for sample size determination", Statistics in
        Medicine 14, 1933-1940.

        Examples
        --------
        >>> import rrelab as rr
        >>> plan = rr.theory.Plan(effective_sd=2, outcome_sd=3)
        >>> plan.sample_size(effect=1), plan.sample_size(effect=1, power=0.9)
        (126, 169)
        """
        options.require_number(effect=effect)
        options.require_proportion(power=power, treated_share=treated_share, alpha=alpha)
        if power <= max(alpha, two_sided_power(0, alpha)):
            raise ValueError(f"power must be above alpha={alpha}, which any trial has. Try 0.8.")
        curve = self._curve(float(effect), treated_share, alpha)
        n_units = bisect_left(range(MOST_UNITS + 1), power, lo=2, key=curve)
        if n_units > MOST_UNITS:
            raise ValueError(
                f"No trial of up to {MOST_UNITS:.0e} units detects effect={effect}. Give the "
                "smallest effect that would matter, in the outcome's units."
            )
        self._warn_if_small(n_units, treated_share)
        return n_units

    def _warn_if_small(self, n_units: int, share: float) -> None:
        smaller, (in_an_arm, in_all) = n_units * min(share, 1 - share), self._fewest
        if smaller < in_an_arm or n_units < in_all:
            warn(
                f"With {n_units:,} units, {smaller:,.0f} of them in the smaller arm, the normal "
                "approximation often overstates the power. Simulate the test with run_study, or "
                "take more units."
            )

    def _curve(self, effect: float, share: float, alpha: float) -> Callable[[int], float]:
        """Power as a function of the trial's size."""
        if self._wins_at is not None:
            wins = self._wins_at(effect)
            return lambda size: wins.power(size * share, size * (1 - share), alpha)
        shift = effect / self.effective_sd * math.sqrt(share * (1 - share))
        return lambda size: two_sided_power(shift * math.sqrt(size), alpha)


def plan_from_pilot(
    pilot: Trial | ArrayLike,
    estimator: Estimator | str = "rosenbaum",
    *,
    n_resamples: int = 999,
    rng: Seed = None,
) -> Plan:
    r"""Estimate an estimator's precision from a pilot, for its efficiency, power and sample size.

    Parameters
    ----------
    pilot
        At least ten untreated outcomes; or a :class:`~rrelab.Trial`, whose estimated effect is
        first removed. The adjusted estimators need a trial with covariates.
    estimator
        One of the ten names in ``rr.ESTIMATORS``, or any function from a trial to a number.
    n_resamples
        The number of random halvings, from 20 to 10,000,000, for an estimator that needs them.
    rng
        Their seed, or a NumPy generator.

    Returns
    -------
    Plan
        Its ``method`` says which route was taken.

    Raises
    ------
    ValueError
        If the pilot has under ten units, or lacks covariates that the estimator needs, or the name
        is unknown.
    UndefinedEstimateError
        If the pilot has strata or clusters; if the outcomes are constant or fitted exactly; if the
        pilot is too tied for an estimator whose precision rests on a density; or if the estimator
        is always 0 on the halvings, or undefined on over 5% of them.

    Warns
    -----
    RrelabWarning
        If the pilot has under 30 units, or is too tied for one of the other robust estimators, or
        some halvings gave no estimate.

    See Also
    --------
    Plan : What can be asked of the result.
    efficiency : The efficiency for a known distribution.
    rrelab.simulation.run_study : Simulation, for a small trial or an effect that is not constant.

    Notes
    -----
    Mean-based estimators use the residual variance. Rank estimators use the close-pair rate, with
    :math:`s = 1/(\sqrt{12}\,\mathcal I_b)` from the paper's limiting variance. Any other is applied
    to random halves of the pilot, which adds a relative error of about ``sqrt(2 / n_resamples)`` to
    a sample size.

    Ties from rounding, as in whole-number scores, are spread evenly over their rounding step. With
    seven values or fewer, a fifth of all pairs tied, or a pile at one value, no constant effect is
    plausible, and the pilot is too tied, with or without covariates.

    The paper suggests choosing an estimator from a pilot. These routes are the book's; see
    :doc:`/book/planning`.

    References
    ----------
    Ghosh, Deb, Karmakar and Sen, arXiv:2111.15524, Section 2.4, and Theorems 2.4 and 3.3.

    Browne (1995), "On the use of a pilot sample for sample size determination", Statistics in
    Medicine 14, 1933-1940.

    Examples
    --------
    For logistic outcomes the limiting efficiency is 1.097, so ranks need fewer units than means:

    >>> import numpy as np
    >>> import rrelab as rr
    >>> from scipy import stats
    >>> pilot = stats.logistic.ppf((np.arange(5000) + 0.5) / 5000)
    >>> plan = rr.theory.plan_from_pilot(pilot)
    >>> plan.method, round(plan.efficiency, 1), plan.sample_size(effect=0.5)
    ('close pairs', 1.1, 382)
    >>> rr.theory.plan_from_pilot(pilot, rr.difference_in_means).sample_size(effect=0.5)
    413
    """
    estimator, random = resolve(estimator), options.generator(rng)
    options.require_count(20, 10_000_000, n_resamples=n_resamples)
    can, trial = capabilities_of(estimator), pilot if isinstance(pilot, Trial) else None
    y = trial.y if trial else columns.read_values(pilot, "pilot")
    z = trial.z if trial else np.zeros(len(y), dtype=bool)
    if trial:
        require_trial(trial, instead="run_study, with a scenario that draws trials of that design")
    if can.needs_covariates:
        covariates_of(trial or _halved(y))
    if len(y) < FEWEST_UNITS:
        raise ValueError(f"A pilot needs at least {FEWEST_UNITS} units, not {len(y)}.")
    outcome_sd = _residual_sd(y, z)
    if len(y) < SMALL_PILOT:
        warn(
            f"A sample size from a pilot of {len(y)} can be out by a factor of two. "
            "Add outcomes from earlier studies, or plan for a larger spread."
        )
    if can.fit and not can.needs_covariates:
        return Plan(outcome_sd, outcome_sd, "variance")
    if can.fit and trial:
        warn(*(fit := can.fit(trial, **can.options)).doubts)
        return Plan(_residual_sd(y, z, fit.basis), outcome_sd, "residual variance")
    too_tied = overlap.window_on(y - z * (rosenbaum(trial) if trial else 0), z, None, 1 / 3)[2]
    blocks = ties.Ties(max(y[z], y[~z], key=len))
    if too_tied and not (len(blocks.sizes) <= SCALE_POINTS or blocks.has_atoms(ties.VERY_COARSE)):
        y, too_tied = y.copy(), False
        for arm in (z, ~z):
            y[arm] = ties.spread_out(y[arm])
    adjust = can.options.get("adjust") if can.interval == "rank" else None
    if trial:
        with collected_warnings():  # any would be about the ties, which are judged here
            effect = evaluate(estimator, trial := trial._replace(y=y))
        y = adjusted_responses(trial, effect, adjust=adjust)
    width, close, fitted_ties = overlap.window_on(y, z, None, 1 / 3)
    if too_tied or fitted_ties or not close:
        message = (
            f"The pilot is too tied or too coarse to show the precision of {name_of(estimator)}. "
            "Plan for the difference in means, or say how the treatment would act, and simulate "
            "that with run_study."
        )
        if can.needs_density:
            raise UndefinedEstimateError(message)
        warn(message)
    if can.interval != "rank" or can.options.get("scores", "wilcoxon") != "wilcoxon":
        null = trial._replace(y=y) if trial else _halved(y)
        spread = _rerandomized_sd(null, estimator, n_resamples, random)
        method = f"{n_resamples:,} re-randomizations"
        return Plan(spread, outcome_sd, method, None, FEWEST_FOR_HALVINGS)
    stretch = 1.0
    if trial and adjust is not None:
        _residual_sd(trial.y, z, basis := covariates_of(trial).basis)  # refuses a perfect fit
        # Fitted residuals lie closer together than the errors will in a large trial.
        stretch = math.sqrt((len(y) - 2) / (len(y) - 2 - basis.shape[1]))
    wins_at = partial(Wins.in_pilot, stretch * np.sort(y - fits.median(y)), window=stretch * width)
    return Plan(stretch * 2 * width / close / math.sqrt(12), outcome_sd, "close pairs", wins_at)


def _halved(untreated: Floats) -> Trial:
    """The trial of a treatment that does nothing."""
    return Trial(untreated, np.arange(len(untreated)) % 2)


def _residual_sd(outcomes: Floats, z: Bools, *regressors: Floats) -> float:
    """The residual standard deviation, given an intercept, the arm and ``regressors``."""
    y, basis = outcomes - outcomes[0], fits.centred_basis(np.column_stack([1.0 * z, *regressors]))
    length, df = norm(fits.least_squares_residuals(y, basis)), len(y) - 1 - basis.shape[1]
    if df < 1 or length <= NEGLIGIBLE * norm(y):
        raise UndefinedEstimateError(
            "The pilot's outcomes are constant, or fitted exactly by arm and covariates, so they "
            "show no noise to plan for. Use more units or fewer covariates."
        )
    return float(length) / math.sqrt(df)


def _rerandomized_sd(null: Trial, estimator: Estimator, count: int, rng: Seed) -> float:
    size, half, random = null.n_units, null.n_units // 2, options.generator(rng)
    halvings = (random.permutation(size) < half for _ in tracked(range(count), "Re-randomizing"))
    estimates = estimates_under(halvings, estimator, null)
    estimates = estimates[np.isfinite(estimates)]
    if len(estimates) < 0.95 * count or not estimates.any():
        raise UndefinedEstimateError(
            f"{name_of(estimator)} is often undefined, or always 0, on halves of this pilot. "
            "Use a larger pilot or another estimator."
        )
    if len(estimates) < count:
        warn(f"Left out {count - len(estimates):,} of {count:,} halvings that gave no estimate.")
    return float(norm(estimates)) * math.sqrt(half * (size - half) / size / len(estimates))
