"""Estimators: functions from a Trial to an estimate of treated minus control."""

import math
from collections.abc import Iterable, Mapping
from contextlib import suppress
from functools import partial
from numbers import Real
from types import MappingProxyType

import numpy as np

from rrelab._input.options import require_choice
from rrelab._types import Bools, Floats
from rrelab.errors import UndefinedEstimateError, collected_warnings
from rrelab.estimators import athey, quantiles, ranks, regression
from rrelab.estimators.capabilities import Estimator, capabilities_of
from rrelab.trial import Trial

_THE_PAPERS_TEN: list[Estimator] = [
    quantiles.difference_in_means,
    quantiles.difference_in_medians,
    quantiles.trimmed_difference,
    quantiles.winsorized_difference,
    athey.athey_eif,
    athey.athey_waq,
    ranks.rosenbaum,
    regression.ols_adjusted,
    regression.lin,
    ranks.rosenbaum_adjusted,
]
ESTIMATORS: Mapping[str, Estimator] = MappingProxyType({f.__name__: f for f in _THE_PAPERS_TEN})


def resolve(estimator: Estimator | str) -> Estimator:
    """The function for one of the ten names, or the function given."""
    if callable(estimator):
        return estimator
    require_choice(ESTIMATORS, estimator=estimator)
    return ESTIMATORS[estimator]


def name_of(estimator: Estimator | str) -> str:
    if isinstance(estimator, partial):
        options = ", ".join(f"{key}={value!r}" for key, value in estimator.keywords.items())
        return f"{name_of(estimator.func)}({options})"
    return estimator if isinstance(estimator, str) else getattr(estimator, "__name__", "estimator")


def evaluate(estimator: Estimator, trial: Trial) -> float:
    """Apply an estimator that may be the user's own, and insist on a finite number."""
    value: object = estimator(trial)
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if not isinstance(value, Real):
        raise TypeError(f"{name_of(estimator)} returned {value!r:.60}. It must return one number.")
    if not math.isfinite(value):
        raise UndefinedEstimateError(f"{name_of(estimator)} returned {value} on these data.")
    return float(value)


def estimates_under(assignments: Iterable[Bools], estimator: Estimator, trial: Trial) -> Floats:
    """The estimate had each of these been the assignment; infinity where it is undefined."""
    estimates = []
    for z in assignments:
        estimates.append(math.inf)
        # The warnings are dropped: they concern trials that never happened.
        with collected_warnings(), suppress(UndefinedEstimateError):
            estimates[-1] = evaluate(estimator, trial._replace(z=z))
    return np.array(estimates)
