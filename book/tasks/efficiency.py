"""The efficiency of ranks against means, for a histogram."""

import numpy as np
from rrelab_tasks.inputs import floats
from rrelab_tasks.task import Mistake, Task
from scipy import stats

import rrelab as rr
from rrelab._types import Floats


def answer(heights: Floats) -> float:
    """The package integrates numerically."""
    edges = np.arange(len(heights) + 1.0)
    return rr.theory.efficiency(stats.rv_histogram((heights, edges), density=True)())


TASK = Task(
    title="The efficiency of any shape",
    prompt=r"""
        A density is a histogram whose bars have width 1 and are in proportion to `heights`. Return
        the efficiency of ranks against means. Within a bar the density is flat. When it works,
        try shapes of your own: `histogram_efficiency(np.array([1, 3, 4, 3, 1]))`.
    """,
    starter="""
        def histogram_efficiency(heights):
            ...
    """,
    hints=[
        "Scale the heights to add up to 1. They are then both the bars' chances and the density.",
        "An outcome is its bar's centre plus a uniform variable, whose variance is $1/12$.",
    ],
    solution="""
        def histogram_efficiency(heights):
            f, x = heights / heights.sum(), np.arange(len(heights))
            variance = f @ (x - f @ x) ** 2 + 1 / 12
            return 12 * variance * np.sum(f**2) ** 2
    """,
    mistakes=[
        Mistake(
            " + 1 / 12",
            "",
            "That is the variance of the bars' centres. Add the variance within a bar, 1/12.",
        ),
        Mistake("np.sum(f**2) ** 2", "np.sum(f**2)", "The integral of f² must itself be squared."),
        Mistake(
            "np.sum(f**2)",
            "np.sum(heights**2)",
            "A density has area 1. Divide the heights by their total before you square them.",
        ),
        Mistake(
            "(x - f @ x)", "(x - x.mean())", "Centre at the density's mean, not the middle bar."
        ),
        Mistake("12 * variance", "12 * np.sqrt(variance)", "Use the variance, not its root."),
        Mistake(
            "12 * variance * np.sum(f**2) ** 2",
            "1 / (12 * variance * np.sum(f**2) ** 2)",
            "That is the efficiency of means against ranks. Turn it over.",
        ),
        Mistake(
            "heights / heights.sum()",
            "heights",
            "The heights are not yet a density. Divide them by their total.",
        ),
        Mistake(
            "f @ (x - f @ x) ** 2 + 1 / 12",
            "np.var(heights)",
            "That is the variance of the heights. Take that of a draw from the histogram.",
        ),
    ],
    example=(floats(1, 2, 1),),
    cases=lambda rng: [(rng.integers(1, 10, size).astype(float),) for size in range(2, 11)],
    answer=answer,
)
