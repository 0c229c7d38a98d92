"""The exact test with Stephenson's scores."""

from collections.abc import Iterator

import numpy as np
from rrelab_tasks.inputs import floats, trial_of, two_arms
from rrelab_tasks.task import Arguments, Mistake, Task

import rrelab as rr


def cases(rng: np.random.Generator) -> Iterator[Arguments]:
    """The last has a tie of three, whose scores rise unevenly."""
    for place, arms in enumerate(two_arms(rng, [(2, 3), (3, 3), (5, 2), (3, 6), (4, 4), (7, 3)])):
        yield *arms, 3 + place % 3 // 2 + place // 8
    yield floats(1, 2, 9), floats(0, 3, 5, 5, 5), 4


TASK = Task(
    title="A test for a few large gains",
    prompt=r"""
        Return the exact one-sided p-value for "no effect on anyone", with Stephenson's scores
        $\binom{r-1}{s-1}$ in place of the ranks $r$. Tied units share the mean of the scores of
        the places that they fill. No trial here has more than ten units.
    """,
    starter="""
        def stephenson_pvalue(treated, control, s):
            from itertools import combinations
            from math import comb
            ...
    """,
    hints=[
        "List the scores of the places $1, \\dots, N$. A unit's score is their mean over the "
        "places at which the sorted outcomes equal its own.",
        "Thirds are not exact in a computer. Let a total fall short by `1e-9`.",
    ],
    solution="""
        def stephenson_pvalue(treated, control, s):
            from itertools import combinations
            from math import comb
            y, m = np.r_[treated, control], len(treated)
            table = np.array([comb(r - 1, s - 1) for r in range(1, len(y) + 1)])
            scores = [table[np.sort(y) == v].mean() for v in y]
            totals = np.array([sum(pick) for pick in combinations(scores, m)])
            return np.mean(totals >= sum(scores[:m]) - 1e-9)
    """,
    mistakes=[
        Mistake(
            "comb(r - 1, s - 1)", "r", "That is Wilcoxon's test. Replace each rank by its score."
        ),
        Mistake(
            "comb(r - 1, s - 1)", "comb(r, s)", "A unit tops s - 1 others, from the r - 1 below."
        ),
        Mistake(
            "comb(r - 1, s - 1)", "comb(r - 1, s)", "A set of s holds the unit and s - 1 others."
        ),
        Mistake("comb(r - 1, s - 1)", "comb(r, s - 1)", "Rank r has only r - 1 units below it."),
        Mistake(".mean() for", ".max() for", "Tied units get their highest score. Take the mean."),
        Mistake(".mean() for", ".min() for", "Tied units get their lowest score. Take the mean."),
        Mistake("- 1e-9", "+ 1e-9", "Count the totals that equal the observed one, too."),
    ],
    example=(floats(2, 5, 19, 23), floats(1, 3, 4, 6), 4),
    cases=cases,
    answer=lambda treated, control, s: (
        rr.rank_sum_test(
            trial_of(treated, control),
            scores=rr.stephenson(s),
            alternative="greater",
            method="exact",
        ).pvalue
    ),
)
