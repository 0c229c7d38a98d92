"""Permutation intervals, for any estimator."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from rrelab._engine.laws import normal_quantile
from rrelab._engine.rank_quantile import size_quantile
from rrelab._engine.shuffles import Batch, Shuffles, Units
from rrelab._input.options import generator, require_count, require_flag, require_proportion
from rrelab._tolerances import snapped
from rrelab._types import Floats, Seed
from rrelab.errors import warn
from rrelab.estimators import Estimator, capabilities_of, estimates_under, evaluate, resolve
from rrelab.estimators.residuals import covariates_of
from rrelab.inference.interval import Interval, level_in_reach, whole_line
from rrelab.trial import Trial, require_trial

MOST_RESAMPLES = 10_000_000


def permutation_interval(
    trial: Trial,
    estimator: Estimator | str,
    *,
    center: bool = True,
    n_resamples: int = 9999,
    confidence_level: float = 0.95,
    rng: Seed = None,
) -> Interval:
    """The estimate plus or minus a quantile of its size when the labels are shuffled.

    The interval is approximate and assumes a constant effect. The quantile is the sorted sizes'
    entry number ``ceil(confidence_level * (n_resamples + 1))``. A shuffle that leaves the estimator
    undefined counts as infinitely large, with a warning. ``standard_error`` is the half-width
    over the normal quantile.

    Parameters
    ----------
    trial
        The observed trial.
    estimator
        One of the ten names, or any function from a Trial to a number. Set options with
        ``functools.partial``, which keeps the package's estimators on their fast routes.
    center
        True subtracts the estimate from the treated before shuffling. False is the paper's
        procedure: the effect stays in the data, and widens the interval.
    n_resamples
        The number of shuffles.
    confidence_level
        Strictly between 0 and 1.
    rng
        A seed or a NumPy generator.

    Examples
    --------
    >>> trial = Trial(np.arange(40.0) % 20 + 3 * (np.arange(40) < 20), np.arange(40) < 20)
    >>> interval = permutation_interval(trial, "rosenbaum", rng=0)
    >>> interval.estimate, interval.low, interval.high
    (3.0, -1.0, 7.0)
    """
    require_trial(trial)
    require_flag(center=center)
    resampling = Resampling(n_resamples, confidence_level, center, rng)
    return Permutations(trial, resampling).interval(resolve(estimator))


class Resampling:
    """The options of a permutation interval, checked once, and the seed of its shuffles."""

    def __init__(self, count: int, level: float, center: bool, rng: Seed) -> None:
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
    _batched: dict[int, Floats] = field(default_factory=dict)

    def interval(self, estimator: Estimator) -> Interval:
        trial, count, level = self.trial, self.resampling.count, self.resampling.level
        center, estimate = self.resampling.center, evaluate(estimator, trial)
        method = f"{'centred' if center else 'uncentred'} permutation, {count:,} resamples"
        if not level_in_reach(trial, level):
            return whole_line(estimate, level, method)
        null = trial._replace(y=trial.y - estimate * trial.z) if center else trial
        margin, n_undefined = self._half_width(null, estimator)
        if n_undefined:
            warn(
                f"The estimator was undefined in {n_undefined:,} of {count:,} shuffles, "
                "which count as infinitely large and widen the interval."
            )
        if margin == 0 and np.ptp(null.y) > 0:
            warn(
                "Ties make nearly every shuffle give the same estimate, so the interval has no "
                "width and is not to be trusted. Use rank_interval."
            )
        normal = normal_quantile(1 - level)
        error = margin / normal if normal and margin < math.inf else None
        return Interval(estimate, estimate - margin, estimate + margin, level, method, error)

    def _half_width(self, null: Trial, estimator: Estimator) -> tuple[float, int]:
        """The quantile of the estimate's size, and the number of shuffles that have no estimate."""
        can, position = capabilities_of(estimator), self.resampling.position()
        adjusts = any(capabilities_of(one).needs_covariates for one in (estimator, *self.company))
        basis = covariates_of(null).basis if adjusts else np.empty((null.n_units, 0))
        units = Units(null.y, null.x, basis)
        as_they_came = np.argsort(units.order)
        shuffles = Shuffles(units, null.design.assign, self.resampling.count, self.resampling.seed)

        def by_definition(batch: Batch) -> Floats:
            return np.abs(estimates_under(batch.z.take(as_they_came, axis=1), estimator, null))

        if screen := can.screen(units, **can.options):
            return size_quantile(shuffles, screen, by_definition, null.design.mean_wins, position)
        sizes = np.abs(self._batched_estimates(shuffles, estimator))
        unsure = np.flatnonzero(np.isnan(sizes))
        sizes[unsure] = shuffles.apply(by_definition, unsure)
        return float(np.sort(sizes)[position]), int(np.isinf(sizes).sum())

    def _batched_estimates(self, shuffles: Shuffles, estimator: Estimator) -> Floats:
        if id(estimator) not in self._batched:
            group = {id(one): capabilities_of(one) for one in (estimator, *self.company)}

            def one_column_each(batch: Batch) -> Floats:
                return np.column_stack([c.batched(batch, **c.options) for c in group.values()])

            self._batched.update(zip(group, shuffles.apply(one_column_each).T, strict=True))
        return self._batched[id(estimator)]
