"""The rank-sum test by the normal curve, under ties."""

from collections.abc import Iterator

import numpy as np
from rrelab_tasks.inputs import LARGER_ARMS, floats, trial_of, two_arms
from rrelab_tasks.task import Arguments, Mistake, Task

import rrelab as rr


def cases(rng: np.random.Generator) -> Iterator[Arguments]:
    """The last has its rank sum at the null mean."""
    yield from two_arms(rng, LARGER_ARMS)
    yield floats(1, 3, 4, 6, 6, 8, 9, 11), floats(2, 5, 7, 10)


TASK = Task(
    title="The p-value of a large trial",
    prompt=r"""
        Return the two-sided p-value for "no effect", from the normal curve. Use average ranks, and
        the variance that allows for ties. For the continuity correction, move the rank sum half a
        unit towards its mean, but not past it.
    """,
    starter="""
        def normal_pvalue(treated, control):
            from statistics import NormalDist
            Phi = NormalDist().cdf
            ...
    """,
    hints=[
        "The variance for *any* ranks needs no blocks. It is "
        "$mn/\\{N(N-1)\\}$ times the ranks' sum of squares about their mean.",
        "The p-value is twice the normal tail beyond the corrected distance, in standard "
        "deviations.",
    ],
    solution="""
        def normal_pvalue(treated, control):
            from statistics import NormalDist
            y, m, n = np.r_[treated, control], len(treated), len(control)
            q = np.array([np.sum(y < v) + (np.sum(y == v) + 1) / 2 for v in y])
            variance = m * n / (m + n - 1) * q.var()
            distance = max(abs(q[:m].sum() - m * q.mean()) - 0.5, 0)
            return 2 * NormalDist().cdf(-distance / np.sqrt(variance))
    """,
    mistakes=[
        Mistake(
            "m * n / (m + n - 1) * q.var()",
            "m * n * (m + n + 1) / 12",
            "That is the tie-free variance, which is too large under ties.",
        ),
        Mistake(" - 0.5", "", "The continuity correction is missing. Take 1/2 off the distance."),
        Mistake(" - 0.5", " + 0.5", "Your correction moves away from the mean. Move towards it."),
        Mistake("return 2 * ", "return ", "That is one tail. Double it."),
        Mistake(
            "max(abs(q[:m].sum() - m * q.mean()) - 0.5, 0)",
            "abs(q[:m].sum() - m * q.mean()) - 0.5",
            "A rank sum at its mean gives you a p-value above 1. Stop the correction at the mean.",
        ),
        Mistake("np.sqrt(variance)", "variance", "Divide by the root of the variance."),
    ],
    example=(floats(2, 2, 3, 3, 4), floats(0, 0, 1, 2, 2)),
    cases=cases,
    answer=lambda treated, control: (
        rr.rank_sum_test(trial_of(treated, control), method="asymptotic").pvalue
    ),
)
