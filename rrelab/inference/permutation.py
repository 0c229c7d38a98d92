"""Permutation intervals, for any estimator."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from rrelab._engine.laws import normal_quantile
from rrelab._engine.rank_quantile import size_quantile
from rrelab._engine.shuffles import Batch, Shuffles, Units
from rrelab._input.options import generator, require_count, require_flag, require_proportion
from rrelab._tolerances import snapped
from rrelab._types import Floats, Seed
from rrelab.errors import warn
from rrelab.estimators import (
    Estimator,
    capabilities_of,
    estimates_under,
    evaluate,
    name_of,
    resolve,
)
from rrelab.estimators.residuals import covariates_of
from rrelab.inference import inverted
from rrelab.inference.advice import remedy, warn_if_pinned
from rrelab.inference.interval import Interval, level_in_reach, whole_line
from rrelab.trial import Trial, require_trial

MOST_RESAMPLES = 10_000_000


def permutation_interval(
    trial: Trial,
    estimator: Estimator | str,
    *,
    center: bool | None = None,
    n_resamples: int = 9999,
    confidence_level: float = 0.95,
    rng: Seed = None,
) -> Interval:
    """The constant effects that a permutation test accepts, with the estimate as its statistic.

    Parameters
    ----------
    trial
        The observed trial.
    estimator
        One of the ten names in ``rrelab.ESTIMATORS``, or any function from a Trial to a number. Set
        options with ``functools.partial``, which keeps the package's estimators on their fast
        routes.
    center
        None inverts the test. True and False are shortcuts: the estimate plus or minus entry number
        ``ceil(confidence_level * (n_resamples + 1))`` of the shuffles' sorted sizes. True first
        subtracts the estimate from the treated, and covers too seldom in small trials, above all
        for the median. False is the paper's: the effect stays in, and widens the interval.
    n_resamples
        The number of shuffles, at most 10,000,000. A 95% interval needs at least 19; more make its
        ends depend less on the seed.
    confidence_level
        The chance of covering the effect, strictly between 0 and 1.
    rng
        A seed or a NumPy generator, for the shuffles.

    Returns
    -------
    Interval
        ``estimate`` is the estimator's value. ``method`` names the test or shortcut, and the number
        of resamples. ``standard_error`` is half the length over the normal quantile, or None if the
        interval is unbounded.

    Raises
    ------
    UndefinedEstimateError
        If the estimator has no finite value on the observed trial, or does not know its design.
    ValueError
        If the name is unknown, the estimator needs covariates that the trial lacks, or the
        resamples are too few for the level.
    TypeError
        If a function returns anything but one number.

    Warns
    -----
    RrelabWarning
        If the units are too few or too tied to bound the interval, or ties leave it no width or no
        effect that fits. If shuffles leave the estimator undefined; they count as infinitely large.
        If the estimator does not rise by c when c is added to the treated; its test cannot then be
        inverted, and ``center=True`` is used.

    See Also
    --------
    rank_interval : For the rank estimators, with no shuffles.
    sandwich_interval : For an average effect that need not be constant.

    Notes
    -----
    Each effect is removed from the treated in turn, and rejected if the estimate is then larger in
    size than in all but ``1 - confidence_level`` of the shuffles. One set of shuffles serves every
    effect. For a constant effect, the coverage holds in a trial of any size and shape; in a very
    small one the interval may be unbounded. The two shortcuts have no such guarantee. If the
    treatment changes the spread and the arms differ in size, all three can miss too often, with no
    warning.

    The adaptive estimators would need a density fit for every shuffle at every effect. For them the
    statistic is the treated's sum of scores, from one fit to both arms, and the interval is
    stretched if need be to hold the estimate.

    The shuffles repeat the trial's own lottery: within strata, and by whole clusters. Under such a
    design each estimate is computed in full, which is slower. A function of your own finds the
    groups in ``trial.strata`` and ``trial.clusters``.

    :doc:`/book/simulations` teaches the paper's shortcut and what it costs, and
    :doc:`/book/reference/calibration` simulates the default.

    References
    ----------
    Fisher (1935), The Design of Experiments, for the test.

    Ghosh, Deb, Karmakar and Sen, arXiv:2111.15524, Section 4, for ``center=False``.

    Examples
    --------
    The effect is 10. The paper's shortcut takes it for noise, and gives a far longer interval:

    >>> import rrelab as rr
    >>> import numpy as np
    >>> z = np.arange(50) < 20
    >>> trial = rr.Trial(10 * z + np.random.default_rng(0).normal(size=50), z)
    >>> for center in (None, False):
    ...     found = rr.permutation_interval(trial, "trimmed_difference", center=center, rng=0)
    ...     print(f"[{found.low:.1f}, {found.high:.1f}] {found.method}")
    [8.9, 10.1] inverted permutation test, 9,999 resamples
    [6.3, 12.7] uncentred permutation, 9,999 resamples
    """
    require_trial(trial, any_design=True)
    if center is not None:
        require_flag(center=center)
    resampling = Resampling(n_resamples, confidence_level, center, rng)
    return Permutations(trial, resampling).interval(resolve(estimator))


class Resampling:
    """The options of a permutation interval, checked once, and the seed of its shuffles."""

    def __init__(self, count: int, level: float, center: bool | None, rng: Seed) -> None:
        require_proportion(confidence_level=level)
        require_count(1, MOST_RESAMPLES, n_resamples=count)
        self.count, self.level, self.center = int(count), float(level), center
        self.seed = int(generator(rng).integers(2**63))

    def position(self) -> int:
        """Which of the sorted sizes is the half-width, counting from zero."""
        position = max(math.ceil(snapped(self.level * (self.count + 1))) - 1, 0)
        if position >= self.count:
            raise ValueError(
                f"{self.count:,} resamples cannot give a {100 * self.level:g}% interval. Set "
                f"n_resamples to {math.ceil(snapped(self.level / (1 - self.level))):,} or more."
            )
        return position


@dataclass
class Permutations:
    """Permutation intervals on one trial, all from the same shuffles."""

    trial: Trial
    resampling: Resampling
    company: Sequence[Estimator] = ()
    """Estimators that will follow. Uncentred, they share each batch's arms and density fits."""
    _accepted: dict[int, tuple[float, float, float]] = field(default_factory=dict)
    _batched: dict[int, Floats] = field(default_factory=dict)

    def interval(self, estimator: Estimator) -> Interval:
        trial, level, center = self.trial, self.resampling.level, self.resampling.center
        can, estimate = capabilities_of(estimator).on(trial), evaluate(estimator, trial)
        known = can.monotone or can.scores or can.needs_covariates
        if (
            center is None
            and not known
            and not inverted.follows_a_shift(trial, estimator, estimate)
        ):
            center = True
            warn(
                f"{name_of(estimator)} does not rise by c when c is added to the treated, so its "
                "test cannot be inverted. The centred shortcut was used, which may miss too often. "
                "For a ratio, analyse the logarithms of the outcomes."
            )
        kind = "centred permutation" if center else "uncentred permutation"
        if center is None:
            kind = "inverted score test" if can.scores else "inverted permutation test"
        kind += f" {trial._grouped}" if trial._grouped else ""
        method = f"{kind}, {self.resampling.count:,} resamples"
        if not level_in_reach(trial, level):
            return whole_line(estimate, level, method)
        if center is None:
            low, high, rounding = self._inverted(estimator, estimate)
        else:
            null = inverted.without_effect(trial, estimate) if center else trial
            margin, n_undefined = self._half_width(null, estimator)
            inverted.warn_of_undefined(n_undefined, self.resampling.count)
            low, high, rounding = estimate - margin, estimate + margin, 0.0
        normal = normal_quantile(1 - level)
        error = (high - low) / 2 / normal if normal and high - low < math.inf else None
        interval = Interval(estimate, low, high, level, method, error, rounding)
        warn_if_pinned(trial, interval, by_ranks=can.needs_density)
        return interval

    def _inverted(self, estimator: Estimator, estimate: float) -> tuple[float, float, float]:
        needed = self.resampling.count - self.resampling.position()
        # Estimators that have the same scores have the same test.
        if (key := id(capabilities_of(estimator).scores or estimator)) not in self._accepted:
            test = inverted.InvertedTest(self.trial, estimator, self._fixed_shuffles, needed)
            self._accepted[key] = test.ends(estimate)
        low, high, rounding = self._accepted[key]
        if math.isinf(high - low):
            warn(
                "The units are too few or too tied for this estimator's test to reject every large "
                f"effect, so the interval is unbounded. {remedy(self.trial, self.resampling.level)}"
            )
        return min(low, estimate), max(high, estimate), rounding

    @cached_property
    def _fixed_shuffles(self) -> Shuffles:
        """Of the units by arm and then outcome: an order that no effect or row order alters."""
        trial, nothing = self.trial, np.empty((self.trial.n_units, 0))
        keys = trial.design.sort_keys(trial.x)
        keys = np.column_stack([nothing if keys is None else keys, trial.y])
        return self._shuffles(Units(trial.z.astype(float), keys, nothing))

    def _shuffles(self, units: Units) -> Shuffles:
        assign = self.trial.design.reordered(units.order).assign
        return Shuffles(units, assign, self.resampling.count, self.resampling.seed)

    def _half_width(self, null: Trial, estimator: Estimator) -> tuple[float, int]:
        """The quantile of the estimate's size, and the number of shuffles that have no estimate."""
        can, position = capabilities_of(estimator).on(null), self.resampling.position()
        company = [capabilities_of(one).on(null) for one in self.company]
        adjusts = any(one.needs_covariates for one in (can, *company))
        basis = covariates_of(null).basis if adjusts else np.empty((null.n_units, 0))
        units = Units(null.y, null.design.sort_keys(null.x), basis)
        as_they_came, shuffles = np.argsort(units.order), self._shuffles(units)

        def by_definition(batch: Batch) -> Floats:
            return np.abs(estimates_under(batch.z.take(as_they_came, axis=1), estimator, null))

        if screen := can.screen(units, **can.options):
            return size_quantile(
                shuffles, screen, by_definition, null._complete.mean_wins, position
            )
        sizes = np.abs(self._batched_estimates(shuffles, estimator))
        unsure = np.flatnonzero(np.isnan(sizes))
        sizes[unsure] = shuffles.apply(by_definition, unsure)
        return float(np.sort(sizes)[position]), int(np.isinf(sizes).sum())

    def _batched_estimates(self, shuffles: Shuffles, estimator: Estimator) -> Floats:
        if id(estimator) not in self._batched:
            group = {
                id(one): capabilities_of(one).on(self.trial) for one in (estimator, *self.company)
            }

            def one_column_each(batch: Batch) -> Floats:
                return np.column_stack([c.batched(batch, **c.options) for c in group.values()])

            self._batched.update(zip(group, shuffles.apply(one_column_each).T, strict=True))
        return self._batched[id(estimator)]
