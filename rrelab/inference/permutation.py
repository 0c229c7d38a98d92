"""Permutation intervals, for any estimator."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from rrelab._engine.groups import Groups
from rrelab._engine.laws import normal_quantile
from rrelab._engine.shuffles import Batch, EveryAssignment, Shuffles
from rrelab._input.options import generator, require_count, require_flag, require_proportion
from rrelab._tolerances import snapped
from rrelab._types import Bools, Floats, Seed
from rrelab.errors import Doubt, UndefinedEstimateError
from rrelab.estimators import Estimator, capabilities_of, evaluate, name_of, resolve
from rrelab.inference import shuffled
from rrelab.inference.advice import Adviser
from rrelab.inference.interval import Interval, doubted, issued, out_of_reach, whole_line
from rrelab.trial import Trial, require_trial

MOST_RESAMPLES = 10_000_000
_NO_SHIFT = "Use win_probability for a share of wins, or rank_interval's scale='ratio' for a ratio."
_NOT_INVERTED = "its test cannot be inverted. The centred shortcut may miss too often."
_WHOLE_LINE = -math.inf, math.inf, 0.0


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
        One of the ten names in ``rrelab.ESTIMATORS``, or any function from a Trial to a number that
        rises by c when c is added to the treated. Set options with ``functools.partial``, which
        keeps the package's estimators on their fast routes.
    center
        None inverts the test. True and False are shortcuts: the estimate plus or minus entry number
        ``ceil(confidence_level * (n_resamples + 1))`` of the shuffles' sorted sizes. True first
        subtracts the estimate from the treated, and covers too seldom in small trials, above all
        for the median. False is the paper's: the effect stays in, and widens the interval.
    n_resamples
        The number of shuffles, at most 10,000,000. A 95% interval needs at least 19; more make its
        ends depend less on the seed. A lottery with no more assignments than this is listed.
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
        If the estimator has no finite value on the observed trial, does not know its design, or
        does not follow a shift of the treated, as a share or a ratio does not.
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
        If the arms' spreads plainly differ, in a way that costs coverage. If the estimator follows
        a shift only in part; its test cannot then be inverted, and ``center=True`` is used.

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
    treatment changes the spread and the arms differ in size, all three can miss too often.

    The adaptive estimators would need a density fit for every shuffle at every effect. For them the
    statistic is the treated's sum of scores, from one fit to both arms, and the interval is
    stretched if need be to hold the estimate.

    The shuffles repeat the trial's own lottery: within strata, and by whole clusters. A function of
    your own finds the groups in ``trial.strata`` and ``trial.clusters``.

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
    run = Permutations(Adviser(trial, resampling.level), resampling)
    if math.isnan((found := run.interval(resolve(estimator))).low):
        raise UndefinedEstimateError(str(*found._doubts))
    return issued(found)


class Resampling:
    """The options of a permutation interval, checked once, and the seed of its shuffles."""

    def __init__(self, count: int, level: float, center: bool | None, rng: Seed) -> None:
        require_proportion(confidence_level=level)
        require_count(1, MOST_RESAMPLES, n_resamples=count)
        self.count, self.level, self.center = int(count), float(level), center
        self.seed = int(generator(rng).integers(2**63))

    def position(self, n_listed: int = 0) -> int:
        """Which of the sorted sizes is the half-width, counting from zero."""
        n_assignments = n_listed or self.count + 1
        position = max(math.ceil(snapped(self.level * n_assignments)) - 1, 0)
        if position >= self.count:
            raise ValueError(
                f"{self.count:,} resamples cannot give a {100 * self.level:g}% interval. Set "
                f"n_resamples to {math.ceil(snapped(self.level / (1 - self.level))):,} or more."
            )
        return position


class Found(NamedTuple):
    """What the shuffles show. ``n_extreme`` of them are as far from no effect as the trial is."""

    low: float
    high: float
    rounding: float
    n_extreme: int
    n_undefined: int


@dataclass
class Permutations:
    """Permutation intervals on one trial, all from the same shuffles."""

    adviser: Adviser
    resampling: Resampling
    others: Sequence[Estimator] = ()
    """For uncentred shuffles, the estimators that share each batch's arms and density fits."""
    _accepted: dict[int, Found] = field(default_factory=dict)

    def interval(self, estimator: Estimator) -> Interval:
        trial, level, center = self.adviser.trial, self.resampling.level, self.resampling.center
        can, estimate = capabilities_of(estimator), evaluate(estimator, trial)
        is_known, doubts = can.monotone or can.scores or can.needs_covariates, []
        response = 1 if is_known else shuffled.response_to_a_nudge(trial, estimator, estimate)
        is_enough = is_known or (response == 1 and center is not None)  # for a shortcut
        finding = f"{name_of(estimator)} does not rise by c when c is added to the treated, so"
        if is_enough or shuffled.follows_a_shift(trial, estimator, estimate):
            response = 1
        elif not response:
            doubt = Doubt(f"{finding} it estimates no shift, and has no interval.", _NO_SHIFT)
            return doubted(Interval(estimate, math.nan, math.nan, level, "none"), doubt)
        elif center is None:
            center, doubts = True, [Doubt(f"{finding} {_NOT_INVERTED}")]
        kind = "centred permutation" if center else "uncentred permutation"
        if center is None:
            kind = "inverted score test" if can.scores else "inverted permutation test"
        n_listed = self._listed.count if self._listed else 0
        count = n_listed or self.resampling.count
        tried = f"all {count:,} assignments" if n_listed else f"{count:,} resamples"
        method = f"{kind}{trial.design.wording.suffix}, {tried}"
        too_small = out_of_reach(trial, level)
        position = None if too_small else self.resampling.position(n_listed)
        null = shuffled.without_effect(trial, estimate / response) if center else trial
        find = self._inverted if center is None else partial(self._by_shortcut, null)
        low, high, rounding, n_extreme, n_undefined = find(estimator, estimate, position)
        own = not n_listed  # the trial's own assignment joins those that were drawn
        pvalue = (n_extreme + own) / (count + own)
        if position is None:
            return replace(whole_line(estimate, level, method, *doubts, *too_small), pvalue=pvalue)
        if n_undefined:
            finding = (
                f"The estimator was undefined in {n_undefined:,} of {count:,} shuffles, which "
                "count as infinitely large and widen the interval."
            )
            doubts.append(Doubt(finding))
        if center is None and math.isinf(high - low):
            finding = (
                "The units are too few or too tied for this estimator's test to reject every large "
                "effect, so the interval is unbounded."
            )
            doubts.append(self.adviser.doubt(finding))
        low, high, normal = min(low, estimate), max(high, estimate), normal_quantile(1 - level)
        error = (high - low) / 2 / normal if normal and high - low < math.inf else None
        found = Interval(estimate, low, high, level, method, error, pvalue=pvalue)
        found = doubted(replace(found, _rounding=rounding), *doubts)
        return self.adviser.on_spreads(self.adviser.on_ties(found, by_ranks=can.needs_density))

    def _inverted(self, estimator: Estimator, estimate: float, position: int | None) -> Found:
        # Estimators that have the same scores have the same test.
        if (key := id(capabilities_of(estimator).scores or estimator)) not in self._accepted:
            shuffles = self._fixed_shuffles
            test = shuffled.InvertedTest(self.adviser.trial, estimator, shuffles, estimate)
            ends = _WHOLE_LINE if position is None else test.ends(shuffles.count - position)
            self._accepted[key] = Found(*ends, test.n_accepting_no_effect(), test.n_undefined)
        return self._accepted[key]

    @cached_property
    def _fixed_shuffles(self) -> Shuffles:
        """Of the units by arm and then outcome: an order that no effect alters."""
        return self._shuffles(self.adviser.trial.y, self.adviser.trial.z)

    @cached_property
    def _listed(self) -> Shuffles | None:
        design = self.adviser.trial.design
        if design.n_assignments > self.resampling.count:
            return None
        listed = np.array(list(map(design.clusters.at_firsts, design.assignments())))
        return EveryAssignment(listed, design.clusters)

    def _shuffles(self, *keys: Floats | Bools) -> Shuffles:
        """Tickets are dealt in the order of the data, so that the rows' order decides nothing."""
        if self._listed:
            return self._listed
        trial, design = self.adviser.trial, self.adviser.trial.design
        covariates = () if trial.x is None else trial.x.T
        order = np.lexsort((design.clusters.codes, design.strata.codes, *covariates, *keys))
        places = design.clusters.to_members(Groups(design.clusters.codes[order]).firsts)
        return Shuffles(design.assign, places, self.resampling.count, self.resampling.seed)

    def _by_shortcut(
        self, null: Trial, estimator: Estimator, estimate: float, position: int | None
    ) -> Found:
        """The estimate, plus or minus a quantile of its size under the shuffles."""
        one = shuffled.Shuffled(null, estimator, self._shuffles(null.y))
        if self.others and not one.screen:
            one.known = np.abs(self._batched.get(id(estimator), one.known))
        margin = one.size_at(position or 0)
        excesses = one.excesses(np.arange(len(one.known)), abs(estimate))
        n_extreme = int(np.count_nonzero(excesses >= -shuffled.rounding_at(null, estimate)))
        n_undefined = int(np.isinf(one.known).sum())
        return Found(estimate - margin, estimate + margin, 0.0, n_extreme, n_undefined)

    @cached_property
    def _batched(self) -> dict[int, Floats]:
        """The uncentred estimates of all the ``others``, from one pass over the shuffles."""
        trial, group = self.adviser.trial, {id(one): capabilities_of(one) for one in self.others}
        units = shuffled.units_of(trial, any(can.needs_covariates for can in group.values()))

        def one_column_each(z: Bools) -> Floats:
            batch = Batch(units, z)
            return np.column_stack([can.batched(batch, **can.options) for can in group.values()])

        return dict(zip(group, self._shuffles(trial.y).apply(one_column_each).T, strict=True))
