"""Signs that treatment has changed the outcomes' spread, which no constant effect can do."""

import math

import numpy as np

from rrelab._engine import fits
from rrelab._types import Bools, Floats
from rrelab.design.sandwich import Sandwich
from rrelab.estimators.regression import estimate_of
from rrelab.estimators.residuals import Adjustment, adjusted_responses
from rrelab.inference.interval import Interval
from rrelab.trial import Trial

# These were tuned on normal, heavy-tailed and skewed trials, with other seeds than calibration's.
HARMFUL = 1.1  # the rank sum's variance over its null variance, at which 95% becomes about 94%
PLAIN = 2.5, 2.0, 2.0  # null standard deviations of Mood's statistic, at the estimate and each end
LARGEST_MULTIPLE = 1e100  # its cube must not overflow
STANDS_OUT = 2.0  # standard errors between the arms' mean logarithms
ENOUGH = 2_000  # of an arm, to show its spread


def harmful_ratio(trial: Trial, interval: Interval, adjust: Adjustment | None) -> float | None:
    """The treated's spread over the controls', if it plainly is not 1 and shortens the interval."""
    if not math.isfinite(interval.length + interval.estimate):
        return None
    design, z = trial.design, trial.design.clusters.at_firsts(trial.z)
    values = trial.y
    if adjust is not None:
        values = adjusted_responses(trial, interval.estimate, adjust=adjust)
    elif len(design.strata) > 1:
        values = design.strata.centred(values - interval.estimate * trial.z)
    if not (ratio := _spread_ratio(design.clusters.means(values), z)):
        return None
    if _variance_ratio(ratio, np.count_nonzero(z) / len(z)) < HARMFUL:
        return None
    # A wrong effect can make skewed arms look unlike, so every likely one must.
    for effect, least in zip((interval.estimate, interval.low, interval.high), PLAIN, strict=True):
        ranks = design.strata.centred_ranks(adjusted_responses(trial, effect, adjust=adjust))
        # Each unit's square, since a cluster's total rank would hide the spread within it.
        squares = (ranks / design.strata.to_members(design.strata.sizes + 1)) ** 2
        squares = design.clusters.sums(design.strata.centred(squares))
        mean, variance = design.moments(squares)
        lead = math.copysign(1, ratio - 1) * (squares @ z - mean)
        if not lead > least * math.sqrt(variance) > 0:
            return None
    return ratio


def _spread_ratio(values: Floats, z: Bools) -> float | None:
    arms = np.flatnonzero(z), np.flatnonzero(~z)
    treated, control = (fits.median_deviation(values[a[:: 1 + len(a) // ENOUGH]]) for a in arms)
    return treated / control if 0 < treated < math.inf * control else None


def _variance_ratio(ratio: float, treated_share: float) -> float:
    """The rank sum's variance over its null variance, for normal arms with such spreads."""
    treated = math.sin(math.atan(ratio)) ** 2  # their share of a difference's variance
    angles = (1 - treated_share) * math.asin(treated) + treated_share * math.asin(1 - treated)
    return 6 / math.pi * angles


def apparent_multiple(trial: Trial, sandwich: Sandwich) -> float | None:
    """What treatment multiplies the outcomes by, if that plainly fits them better than a shift."""
    if trial.y.min() < 0 or not trial.y.any():
        return None
    logs = np.log(np.maximum(trial.y, trial.y.min(where=trial.y > 0, initial=math.inf)))
    gap = estimate_of(sandwich.fit, trial._replace(y=logs))
    if not STANDS_OUT * sandwich.error_and_df(logs)[0] < abs(gap) < math.log(LARGEST_MULTIPLE):
        return None
    # A multiple leaves the logarithms' spread alone. A shift divides it by about that multiple.
    lower, higher = (logs[arm].std() for arm in (~trial.z, trial.z)[:: 1 if gap > 0 else -1])
    return math.exp(gap) if higher * math.exp(abs(gap) / 2) > lower else None
