"""Inverting the rank test: the constant effects that it accepts, under any lottery."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cache, lru_cache

import numpy as np

from rrelab._engine.laws import normal_quantile
from rrelab._engine.staircase import Bound, DifferenceStaircase, MovingBound, Staircase
from rrelab._engine.ties import are_varied
from rrelab._tolerances import ROUNDING
from rrelab._types import Floats
from rrelab.design import Law, Lottery, Method
from rrelab.design.laws import is_rejected
from rrelab.errors import Doubt, UndefinedEstimateError
from rrelab.estimators.ranks import residual_staircase, staircase, where_centred
from rrelab.estimators.residuals import Adjustment
from rrelab.inference.interval import Interval, doubted, out_of_reach, whole_line
from rrelab.inference.rank_test import rank_sum_and_law
from rrelab.trial import Trial

WAYS = 1, -1  # from low effects upwards, and from high ones downwards


def accepted_effects(
    trial: Trial, level: float, adjust: Adjustment | None = None, method: Method = "auto"
) -> Interval:
    """From the lowest effect that is not too low for the test to the highest not too high."""
    design, statistic = trial.design, trial.design.statistic
    law, doubts = design.choose_method(method), out_of_reach(trial, level)
    found, reachable = whole_line(math.nan, level, f"{law} {statistic.name} test"), not doubts
    steps = lasting = None
    try:
        steps = staircase(trial, adjust)
        if reachable:
            lasting = _lasting_law(design, steps, law)
            low, high, rounding = _ends(trial, steps, lasting or law, 1 - level)
            found = replace(found, low=low, high=high, _rounding=rounding)
        found = replace(found, estimate=where_centred(steps))
    except UndefinedEstimateError as error:  # the interval can stand where the estimate does not
        doubts.append(Doubt(f"{error} The interval's estimate is NaN."))
    if reachable and math.isinf(found.length):
        unadjusted = found if adjust is None else accepted_effects(trial, level, None, method)
        by_adjustment = math.isfinite(unadjusted.length)
        if not (by_adjustment and doubts):
            doubts.append(statistic.why_unbounded(law, by_adjustment))

    @cache  # which tells 0 from 0.0
    def pvalue(tau: float) -> float:
        # Among many untied units the staircase has the rank sum already, which spares a sort.
        is_quick = law == "asymptotic" and (
            not trial._ties.share if adjust else are_varied(trial.y)
        )
        if is_quick and steps and lasting and (lead := steps.height(tau, found._rounding)):
            return lasting.pvalue(lasting.mean + lead, "two-sided")
        rank_sum, null = rank_sum_and_law(trial, tau, adjust, method)
        doubts.extend(null.doubts())
        return null.pvalue(rank_sum, "two-sided")

    found = replace(found, pvalue=pvalue(0.0))
    ends_at_zero = 0 in (found.low, found.high) and not found.is_point
    if isinstance(steps, DifferenceStaircase):
        found = with_ends_tested(found, steps, pvalue)
    elif ends_at_zero and is_rejected(found.pvalue, 1 - level):
        found = replace(found, _rejected=(0.0,))
    return doubted(found, *doubts)


def _lasting_law(design: Lottery, steps: Staircase, law: str) -> Law | None:
    """The law that serves every effect, if one does."""
    if not design.statistic.distribution_free:
        return None
    if law == "exact":
        return tie_free_law(design, law)
    return None if (scores := steps.lasting_scores()) is None else design.law(scores, law)


def _ends(trial: Trial, steps: Staircase, law: Law | str, alpha: float) -> tuple[float, ...]:
    """Where the statistic first comes within its critical values, from either side."""
    statistic, on_differences = trial.design.statistic, isinstance(steps, DifferenceStaircase)
    # T over a standard deviation that moves need not be monotone. An exact p-value is.
    if on_differences and law == "asymptotic" and not statistic.distribution_free:
        steps = residual_staircase(trial, None) if statistic.can_scan else steps
    bounds = (_critical_value(trial.design, law, way, alpha) for way in WAYS)
    low, high = sorted(map(steps.first_within, bounds, WAYS))
    return low, high, end_rounding(trial, low, high) if on_differences else steps.resolution


def _critical_value(design: Lottery, law: Law | str, way: int, alpha: float) -> Bound:
    """The most that the centred statistic may be, or the least. A name is of a law that moves."""
    if isinstance(law, Law):
        return law.critical_value(way, alpha / 2)

    def at(scores: Floats) -> float:
        return design.law(scores, law).critical_value(way, alpha / 2)

    # As two units change places it moves by one step at most, or by so many steps of its spread.
    return MovingBound(at, drift=max(normal_quantile(alpha), 1))


@lru_cache(maxsize=2)  # like a printed table, it depends on no outcome
def tie_free_law(design: Lottery, law: str) -> Law:
    """Its critical values serve every effect, and are safe under any ties."""
    return design.law(design.statistic.untied_scores(), law)


def end_rounding(trial: Trial, low: float, high: float) -> float:
    """Ends that are differences carry the rounding of the two outcomes behind each."""
    some = np.sort(trial.y[:: 1 + trial.n_units // 100])
    furthest = max((abs(end) for end in (low, high) if math.isfinite(end)), default=0)
    return 2 * ROUNDING * (abs(float(some[len(some) // 2])) + furthest)


def with_ends_tested(
    interval: Interval, steps: DifferenceStaircase, pvalue: Callable[[float], float]
) -> Interval:
    """Mark the ends that are rejected, where that matters: at 0, or where many pairs are tied."""
    if math.isinf(interval.length):
        return interval
    ends, slack = sorted({interval.low, interval.high}), interval._rounding
    doubtful = (end for end in ends if end == 0 or steps.holds_many(end - slack, end + slack))
    alpha = 1 - interval.confidence_level
    rejected = tuple(end for end in doubtful if is_rejected(pvalue(end), alpha))
    inside = ends[0] + slack, ends[-1] - slack
    adjacent = len(rejected) == 2 and not steps.sums.holds_more_than(0, *inside)
    empty = adjacent or (bool(rejected) and interval.is_point)
    return replace(interval, _rejected=rejected, _empty=empty)
