"""The interval, by inverting the exact test."""

from collections.abc import Iterator
from math import comb

import numpy as np
from rrelab_tasks.inputs import floats, trial_of, two_arms
from rrelab_tasks.task import Arguments, Mistake, Task

import rrelab as rr
from rrelab._types import Floats


def cases(rng: np.random.Generator) -> Iterator[Arguments]:
    """Keep alpha / 2 off the law's own steps, where rounding would decide, but for an exact 1/8."""
    sizes = [(2, 3), (3, 3), (5, 2), (4, 4), (3, 6), (7, 3), (5, 5)]
    for place, (treated, control) in enumerate(two_arms(rng, sizes)):
        percent = (5, 15, 25)[place % 3]
        if comb(len(treated) + len(control), len(treated)) * percent % 200:
            yield treated, control, percent / 100
    yield floats(9), floats(0, 1, 3, 4, 7, 8, 12), 0.25


def answer(treated: Floats, control: Floats, alpha: float) -> tuple[float, float]:
    """Ask for the exact interval."""
    found = rr.rank_interval(trial_of(treated, control), method="exact", confidence_level=1 - alpha)
    return found.low, found.high


TASK = Task(
    title="The interval, by inversion",
    prompt=r"""
        Return the low and high ends of the effects that the two-sided test at level `alpha`
        accepts. Get the law of $U$ by listing the ways to draw $m$ ranks from $1, \dots, N$, even
        if some outcomes are tied. If the test can reject nothing, return `(-np.inf, np.inf)`.
    """,
    starter="""
        def exact_interval(treated, control, alpha):
            from itertools import combinations
            ...
    """,
    hints=[
        "Each pick of ranks gives one value of $U$: its sum, less the smallest possible sum.",
        "Count the whole numbers $u \\ge 0$ with $\\Pr(U \\le u) \\le \\alpha/2$. There are "
        "$c + 1$, and there may be none.",
        "Python counts from 0, so $D_{(c+1)}$ has the index $c$.",
    ],
    solution="""
        def exact_interval(treated, control, alpha):
            from itertools import combinations
            m, n = len(treated), len(control)
            picks = combinations(range(1, m + n + 1), m)
            U = np.array([sum(pick) for pick in picks]) - m * (m + 1) / 2
            c = sum(np.mean(U <= u) <= alpha / 2 for u in range(m * n)) - 1
            if c < 0:
                return -np.inf, np.inf
            D = np.sort(treated[:, None] - control, axis=None)
            return D[c], D[-1 - c]
    """,
    mistakes=[
        Mistake("alpha / 2", "alpha", "Each tail gets all of alpha. Give each a half."),
        Mistake(
            "D[c], D[-1 - c]",
            "D[c + 1], D[-2 - c]",
            "You drop one difference too many at each end. Index c has c entries before it.",
        ),
        Mistake(
            "D[-1 - c]",
            "D[-c]",
            "The upper end is one place too high. The largest difference has the index -1.",
        ),
        Mistake(
            "return -np.inf, np.inf",
            "c = 0",
            "When even U = 0 is too likely to reject, nothing is excluded: the ends are infinite.",
        ),
        Mistake(
            "if c < 0",
            "if False",
            "When even U = 0 is too likely, c is -1, and a negative index counts from the far end. "
            "Return infinite ends.",
        ),
        Mistake(
            "<= alpha / 2",
            "< alpha / 2",
            "A tail whose chance is exactly alpha / 2 is rejected too.",
        ),
        Mistake(
            "if c < 0",
            "if c <= 0",
            "With c = 0 the test does reject something. Drop no difference.",
        ),
    ],
    example=(floats(8, 15, 18, 11), floats(2, 7, 9), 0.15),
    cases=cases,
    answer=answer,
)
