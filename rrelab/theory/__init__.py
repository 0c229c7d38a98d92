"""The quantity behind each of the paper's theorems, and planning from a pilot."""

import inspect

from rrelab.theory.adjustment import (
    adjustment_efficiency,
    independence_gap,
    normal_overlap_ratio,
    two_group_efficiency,
)
from rrelab.theory.breakdown import (
    asymptotic_breakdown,
    breakdown_count,
    quantile_breakdown,
    search_breakdown,
)
from rrelab.theory.contamination import (
    contamination_budget,
    worst_case_alteration,
    worst_case_coverage,
)
from rrelab.theory.heterogeneity import (
    pairwise_effect_sd,
    pairwise_median_breakdown,
    pairwise_median_effect,
    separation_shares,
)
from rrelab.theory.limits import asymptotic_variance, close_pair_rate, local_power, local_shift
from rrelab.theory.null_moments import (
    rank_dominance,
    rank_sum_moments,
    rank_sum_z_score,
    tie_blocks,
    up_rank_gap,
)
from rrelab.theory.planning import Plan, plan_from_pilot
from rrelab.theory.proofs import (
    adjusted_remainder,
    crossing_points,
    crossing_spread,
    mollified_pair_rate,
    shift_count,
)
from rrelab.theory.relative_efficiency import (
    EFFICIENCY_BOUND,
    density_overlap,
    efficiency,
    efficiency_from_variances,
    length_ratio,
    median_contrast_variance,
)

# Each name imported above, so that none is listed twice.
__all__ = [name for name, one in vars().items() if name[0] != "_" and not inspect.ismodule(one)]
