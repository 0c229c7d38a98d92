"""Rosenbaum's rank-based estimator for randomized trials, and the estimators it is compared to."""

import inspect

from rrelab import datasets, simulation, theory
from rrelab._input.reading import Reading
from rrelab._version import __version__
from rrelab.design.scores import stephenson
from rrelab.errors import RrelabWarning, UndefinedEstimateError
from rrelab.estimators import ESTIMATORS
from rrelab.estimators.athey import athey_eif, athey_waq
from rrelab.estimators.quantiles import (
    Measure,
    difference_in_means,
    difference_in_medians,
    trimmed_difference,
    weighted_quantile_average,
    winsorized_difference,
)
from rrelab.estimators.ranks import ranks, rosenbaum, rosenbaum_adjusted
from rrelab.estimators.regression import lin, ols_adjusted
from rrelab.estimators.residuals import adjusted_responses
from rrelab.inference.bounds import effect_bounds
from rrelab.inference.comparison import compare
from rrelab.inference.constancy import constant_effect_test
from rrelab.inference.interval import Interval
from rrelab.inference.null_law import rank_sum_law
from rrelab.inference.permutation import permutation_interval
from rrelab.inference.rank_intervals import contamination_interval, rank_interval
from rrelab.inference.rank_test import RankSumResult, rank_sum_test
from rrelab.inference.sandwich import sandwich_interval
from rrelab.inference.shift import shift_function
from rrelab.inference.studentized import studentized_interval
from rrelab.inference.wald import estimate_overlap, wald_interval
from rrelab.inference.wins import win_probability
from rrelab.population import Population
from rrelab.trial import Trial

# Each name imported above, so that none is listed twice.
__all__ = [name for name, one in vars().items() if name[0] != "_" and not inspect.ismodule(one)]
__all__ += ["datasets", "simulation", "theory"]
