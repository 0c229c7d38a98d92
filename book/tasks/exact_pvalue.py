"""The randomization test, by listing."""

from rrelab_tasks.inputs import floats, trial_of, two_arms
from rrelab_tasks.task import Mistake, Task

import rrelab as rr

TASK = Task(
    title="The exact p-value",
    prompt="""
        Return the *one-sided* p-value for "no effect on anyone". List every assignment that treats
        the same number of units, and find the share whose rank sum is **at least** the observed
        one. Use average ranks for ties. No trial here has more than ten units.
    """,
    starter="""
        def exact_pvalue(treated, control):
            from itertools import combinations
            y = np.concatenate([treated, control])
            ...
    """,
    hints=[
        "Under the hypothesis the ranks are the same in every assignment, so find them once.",
        "`combinations(q, m)` goes through every way to pick `m` entries of `q`. The observed "
        "assignment picked the first `m`.",
    ],
    solution="""
        def exact_pvalue(treated, control):
            from itertools import combinations
            y, m = np.concatenate([treated, control]), len(treated)
            q = np.array([sum(y < v) + (sum(y == v) + 1) / 2 for v in y])
            sums = np.array([sum(pick) for pick in combinations(q, m)])
            return np.mean(sums >= sum(q[:m]))
    """,
    mistakes=[
        Mistake(
            "sums >=",
            "sums >",
            "You count only larger rank sums. Count the equal ones too, the observed among them.",
        ),
        Mistake("sums >=", "sums <=", "That is the lower tail. Count the sums at least as large."),
        Mistake(
            "sums >= sum(q[:m])",
            "abs(sums - sums.mean()) >= abs(sum(q[:m]) - sums.mean()) - 1e-9",
            "That is the two-sided p-value. Count the upper tail alone.",
        ),
        Mistake("np.mean", "np.sum", "That is a count. Divide by the number of assignments."),
        Mistake(
            "sum(y < v) + (sum(y == v) + 1) / 2 for v in y",
            "*y.argsort(kind='stable').argsort()",
            "That breaks ties by position. Give equal values their average rank.",
        ),
        Mistake(
            "sum(y < v) + (sum(y == v) + 1) / 2 for v in y",
            "*y",
            "You add up the outcomes. That is a valid test too, but this one adds their ranks.",
        ),
        Mistake(
            "combinations(q, m)",
            "combinations(range(1, len(y) + 1), m)",
            "Your list of assignments draws from 1, …, N. Under ties, draw from the trial's own "
            "ranks.",
        ),
    ],
    example=(floats(8, 18, 15), floats(9, 2, 7)),
    cases=two_arms,
    answer=lambda treated, control: (
        rr.rank_sum_test(trial_of(treated, control), alternative="greater", method="exact").pvalue
    ),
)
