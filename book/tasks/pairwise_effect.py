"""The median pairwise effect of a population."""

from rrelab_tasks.inputs import floats, two_arms
from rrelab_tasks.task import Mistake, Task

import rrelab as rr

TASK = Task(
    title="The median pairwise effect",
    prompt=r"""
        Unit $i$ would have the outcome `a[i]` if treated, and `b[i]` if not. Return
        $\mathrm{med}_N$. When it works, look for a population whose three summaries, the average
        effect, the median effect and yours, do not all have the same sign.
    """,
    starter="""
        def pairwise_effect(a, b):
            ...
    """,
    hints=["Which entries of the table of $a_i - b_j$ can no trial show? Leave those out."],
    solution="""
        def pairwise_effect(a, b):
            units = range(len(a))
            leads = [a[i] - b[j] for i in units for j in units if i != j]
            return np.median(leads)
    """,
    mistakes=[
        Mistake(" if i != j", "", "You include the diagonal. Nobody is compared with themselves."),
        Mistake(
            "i != j",
            "i == j",
            "That is the median of the units' own effects. Compare different units.",
        ),
        Mistake("i != j", "i < j", "You use half of the table. Pair (i, j) is not pair (j, i)."),
        Mistake(
            "i != j",
            "a[i] != b[j]",
            "You drop the entries that are zero. Drop those with i = j, whatever their value.",
        ),
        Mistake("np.median", "np.mean", "That is the average effect. Take the median."),
        Mistake(
            "np.median(leads)",
            "np.median(a) - np.median(b)",
            "That is the difference of the medians. Take the differences first.",
        ),
        Mistake(
            "a[i] - b[j] for i in units for j in units if i != j",
            "(a[i] - b[j]) * (i != j) for i in units for j in units",
            "Zeros on the diagonal still count in a median. Leave those entries out.",
        ),
    ],
    example=(floats(2, 16, 0), floats(1, 4, 7)),
    cases=lambda rng: two_arms(rng, [(size, size) for size in (2, 3, 4, 5, 6, 9)]),
    answer=lambda a, b: rr.theory.pairwise_median_effect(rr.Population(a, b)),
)
