"""An estimator under shuffles of the assignment, and the constant effects that its test accepts."""

import math
from functools import cached_property, partial

import numpy as np

from rrelab._engine import fits
from rrelab._engine.inversion import Search
from rrelab._engine.rank_quantile import RankScreen
from rrelab._engine.shuffles import Batch, Shuffles, Units
from rrelab._tolerances import CONVERGED, FIT_ROUNDING, TINY, tidied
from rrelab._types import Bools, Floats, Ints
from rrelab.estimators import Estimator, capabilities_of, estimates_under
from rrelab.estimators.ranks import rosenbaum
from rrelab.trial import Trial

HORIZON = 1e6  # in ranges of the outcomes; a test that accepts this far out accepts everything
FOLLOWS = 1e-3  # the share of a shift by which an iterative estimator may fail to follow it
NUDGE, SLOPE_DIGITS = 1e-5, 6  # so small a change seldom carries an outcome over a threshold
FEW_SHUFFLES = 4  # these are estimated in full sooner than they are screened
PILOT_SHUFFLES = 40  # enough for a first guess at the interval's length
DISTINCT = 100  # a length of this many rounding errors is no artefact of them


def without_effect(trial: Trial, tau0: float) -> Trial:
    return trial._replace(y=trial.y - tau0 * trial.z)


def rounding_at(trial: Trial, effect: float) -> float:
    """Two estimates this close differ only by rounding."""
    return FIT_ROUNDING * (fits.median(np.abs(trial.y)) + abs(effect)) + TINY


def follows_a_shift(trial: Trial, estimator: Estimator, estimate: float) -> bool:
    """Whether the estimator is in the outcome's units, and moves with the treated however far."""
    shift = float(np.ptp(trial.y)) or abs(float(trial.y[0])) or 1.0
    moved = estimates_under([trial.z], estimator, without_effect(trial, -shift)).item()
    return bool(abs(moved - estimate - shift) <= FOLLOWS * shift)


def response_to_a_nudge(trial: Trial, estimator: Estimator, estimate: float) -> float:
    """Its slope as the treated rise a little; 0 if it is not in the outcome's units."""
    nudge = NUDGE * (fits.median_deviation(trial.y) or float(np.ptp(trial.y)) or 1.0)
    nudged = without_effect(trial, -nudge)
    scaled = nudged._replace(y=(1 + NUDGE) * nudged.y)
    moved, grown = (estimates_under([trial.z], estimator, one).item() for one in (nudged, scaled))
    is_in_units = abs(grown - moved - NUDGE * moved) < NUDGE * abs(moved) / 2
    return round((moved - estimate) / nudge, SLOPE_DIGITS) if is_in_units else 0


def units_of(null: Trial, adjusted: bool) -> Units:
    basis = null._covariates.basis if adjusted and null._covariates else np.empty((null.n_units, 0))
    return Units(null.y, null.design.strata, basis)


class Shuffled:
    """An estimator's sizes under shuffles of a ``null`` trial, whose outcomes none would change."""

    def __init__(self, null: Trial, estimator: Estimator, shuffles: Shuffles) -> None:
        self._null, self._estimator, self._can = null, estimator, capabilities_of(estimator)
        self._shuffles, self._units = shuffles, units_of(null, self._can.needs_covariates)
        self.known = np.full(shuffles.count, np.nan)
        """NaN for a size that has not been needed, and infinity for one that is undefined."""

    @cached_property
    def screen(self) -> RankScreen | None:
        return self._can.screen(self._null.design.statistic, self._units, **self._can.options)

    def sizes(self, rows: Ints) -> Floats:
        new = rows[np.isnan(self.known[rows])]
        self.known[new] = np.abs(self._shuffles.apply(self._estimates, new))
        return self.known[rows]

    def _estimates(self, z: Bools) -> Floats:
        """By the batched form wherever that is sure, and elsewhere by the definition."""
        estimates = np.array(self._can.batched(Batch(self._units, z), **self._can.options))
        unsure = np.isnan(estimates)
        estimates[unsure] = estimates_under(z[unsure], self._estimator, self._null)
        return estimates

    def excesses(self, rows: Ints, size: float) -> Floats:
        """These rows' sizes less ``size``. A screen gives only the sign."""
        surplus, unknown = np.zeros(len(rows)), np.isnan(self.known[rows])
        if len(rows) > FEW_SHUFFLES and (screen := self.screen):
            beyond = screen.surplus_beyond(size - screen.blur(size))
            surplus[unknown] = self._shuffles.apply(beyond, rows[unknown])
        excesses, unsure = np.copysign(np.inf, surplus), surplus == 0
        excesses[unsure] = self.sizes(rows[unsure]) - size
        return excesses

    def size_at(self, position: int) -> float:
        """An entry of the sorted sizes. A screen leaves only quickselect's pivots to estimate."""
        rows = np.arange(self._shuffles.count)
        if not (screen := self.screen):
            return float(np.sort(self.sizes(rows))[position])
        leads = np.abs(self._shuffles.apply(screen.lead))
        self.sizes(rows[leads == 0])  # only these can be undefined
        rows, size = rows[self.known != np.inf], math.inf
        while 0 <= position < len(rows):
            # Aim a little towards the middle, so that the larger side is the one discarded.
            aim = round(position + 0.05 * ((len(rows) - 1) / 2 - position))
            size = self.sizes(rows[np.argpartition(leads[rows], aim)[[aim]]]).item()
            blur = screen.blur(size)
            reaching = rows[self.excesses(rows, size) >= -blur] if size > blur else rows
            if position < len(rows) - len(reaching):
                rows = np.setdiff1d(rows, reaching)
            else:
                above = reaching[self.excesses(reaching, size + 2 * blur) >= -blur]
                position, rows = position - (len(rows) - len(above)), above
        return size


class InvertedTest:
    """One estimator's test of every constant effect, on one set of shuffles."""

    def __init__(self, trial: Trial, estimator: Estimator, shuffles: Shuffles, estimate: float):
        self._trial, self._estimator, self._shuffles = trial, estimator, shuffles
        self._can, self.n_undefined, self._step = capabilities_of(estimator), 0, 1.0
        self._centre = rosenbaum(trial) if self._can.scores else estimate
        self._excess = self._score_excess if self._can.scores else self._size_excess

    def ends(self, needed: int) -> tuple[float, float, float]:
        """The extreme effects that ``needed`` shuffles accept, and how far rounding moves them."""
        trial, count, centre = self._trial, self._shuffles.count, self._centre
        null, rounding = without_effect(trial, centre), rounding_at(trial, centre)
        reach = max(float(np.ptp(null.y)), DISTINCT * rounding)
        if self._can.scores:
            step = fits.median_deviation(null.y) / math.sqrt(min(trial.n_treated, trial.n_control))
        else:
            pilot = np.arange(min(count, PILOT_SHUFFLES))
            sizes = np.sort(Shuffled(null, self._estimator, self._shuffles).sizes(pilot))
            self.n_undefined = int(np.isinf(sizes).sum())
            step = float(sizes[int(len(sizes) * max(1 - 4 * needed / count, 0.25))])
        usable = DISTINCT * rounding < step < math.inf
        self._step = step if usable else reach / math.sqrt(trial.n_units)
        ends, blur = [], 0.0
        for way in (-1, 1):
            excess = partial(self._excess, way)
            search = Search(excess, count, needed, self._step, HORIZON * reach, rounding)
            distance = search.furthest_accepted(self._can.monotone)
            ends.append(tidied(centre + way * distance, search.resolution(distance), DISTINCT))
            blur = max(blur, search.resolution(distance)) if distance < math.inf else blur
        return ends[0], ends[1], blur

    def n_accepting_no_effect(self) -> int:
        rows, distance = np.arange(self._shuffles.count), abs(self._centre)
        slack = rounding_at(self._trial, distance) + CONVERGED / 100 * distance
        ways = [way for way in (-1, 1) if way * self._centre <= 0]
        return min(int((self._excess(way, distance, rows) >= -slack).sum()) for way in ways)

    def _size_excess(self, way: int, distance: float, rows: Ints) -> Floats:
        null, observed = without_effect(self._trial, self._centre + way * distance), distance
        shuffled = Shuffled(null, self._estimator, self._shuffles)
        if not self._can.monotone:  # an iteration's own error must not reject the trial itself
            observed = min(abs(estimates_under([null.z], self._estimator, null).item()), distance)
        excesses = shuffled.excesses(rows, observed)
        self.n_undefined = max(self.n_undefined, int(np.isinf(shuffled.known).sum()))
        return excesses

    def _score_excess(self, way: int, distance: float, rows: Ints) -> Floats:
        """The observed sum keeps its sign, so the search runs on past the centre's own side."""
        assert self._can.scores
        scores = self._can.scores(without_effect(self._trial, self._centre + way * distance).y)
        mean, variance = self._trial.design.moments(scores)
        sums = self._shuffles.apply(lambda z: z @ scores, rows)
        observed = way * (mean - scores @ self._trial.z)
        return np.asarray(self._step * (abs(sums - mean) - observed) / (math.sqrt(variance) or 1))
