"""When Student's t fails a least-squares estimate. The limits were tuned in calibration."""

import numpy as np
from scipy.linalg import norm
from scipy.special import stdtr

from rrelab._engine.absorbed import LinearFit
from rrelab._engine.laws import student_quantile
from rrelab._tolerances import FIT_ROUNDING
from rrelab.design.sandwich import Sandwich
from rrelab.trial import Trial

MOST_SKEW = 0.2  # of the estimate: Cochran's rule, at which a 95% interval covers about 94%
SMALL_ARM = 20
# How often a 95% interval may be predicted to miss. The prediction is too low where a small arm
# holds under half of the degrees of freedom that are counted, so the limit is lower there.
MOST_MISSES, MOST_LOPSIDED_MISSES = 0.09, 0.065


def sandwich_of(trial: Trial, fit: LinearFit) -> Sandwich:
    design = trial.design
    return design.sandwich(fit, trial.y, trial.z, design.strata, design.clusters)


def why_t_fails(trial: Trial, sandwich: Sandwich) -> str:
    """Why the t interval would cover less often than it says, or nothing."""
    if sandwich.is_uneven:
        return (
            "Some stratum has a lone unit or cluster in an arm, so the standard error comes from "
            "the spread between strata, as for pairs. With strata so unequal it can be several "
            "times too large or too small"
        )
    if sandwich.error <= FIT_ROUNDING * np.abs(trial.y).max() * norm(sandwich.fit.weights):
        return "The outcomes show no noise, so the standard error is 0"
    if not (np.ptp(trial.treated) and np.ptp(trial.control)):
        return "One arm's outcomes are all equal, so its variance is taken for 0"
    if sandwich.skewness(trial._ties.has_atoms()) > MOST_SKEW:
        return f"The outcomes are too skewed for an arm of {sandwich.smaller_arms.sum():,}"
    if (effective := sandwich.effective_df) < (df := sandwich.df):
        misses = 2 * stdtr(effective, -student_quantile(0.05, df))
        lopsided = sandwich.smaller_arms.min() < SMALL_ARM and df > 2 * effective
        if misses > (MOST_LOPSIDED_MISSES if lopsided else MOST_MISSES):
            return (
                f"The standard error rests on about {effective:.0f} degrees of freedom, not the "
                f"{round(df, 1):,.15g} that the regression counts"
            )
    return ""
