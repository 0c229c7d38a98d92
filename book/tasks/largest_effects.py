"""Lower bounds on the largest single effects, with Wilcoxon's scores."""

from collections.abc import Iterator

import numpy as np
from rrelab_tasks.inputs import floats, trial_of, two_arms
from rrelab_tasks.task import Arguments, Mistake, Task

import rrelab as rr
from rrelab._types import Floats


def cases(rng: np.random.Generator) -> Iterator[Arguments]:
    """No tail of these trials' laws holds exactly alpha, where rounding would decide."""
    sizes = [(3, 2), (3, 3), (5, 2), (3, 6), (6, 3), (5, 5)]
    for place, (treated, control) in enumerate(two_arms(rng, sizes)):
        yield treated, control, (0.23, 0.13, 0.33)[place % 3]


def answer(treated: Floats, control: Floats, alpha: float) -> Floats:
    """The package has a row for every unit. Past the number treated, none is finite."""
    bounds = rr.effect_bounds(trial_of(treated, control), confidence_level=1 - alpha)
    return np.asarray(bounds["low"][: len(treated)])


TASK = Task(
    title="Bounds on the largest effects",
    prompt=r"""
        Return lower bounds for the $m$ largest effects, largest first, with Wilcoxon's scores. Let
        $U$ be the number of pairs that the treated win, and $u$ the least whole number with
        $\Pr(U \ge u) \le \alpha$ under the tie-free law. For
        $j = 0, \dots, m - 1$, strike the $j$ highest treated units from the table of differences,
        and take the $u$-th largest that is left, or `-np.inf` if too few are.
    """,
    starter="""
        def largest_effects(treated, control, alpha):
            from itertools import combinations
            ...
    """,
    hints=[
        "Each pick of $m$ ranks from $1, \\dots, N$ gives a value of $U$: its sum less $m(m+1)/2$.",
        "Sort the treated, and keep the first $m - j$. In a sorted list the $u$-th largest has the "
        "index `-u`.",
    ],
    solution="""
        def largest_effects(treated, control, alpha):
            from itertools import combinations
            m, n = len(treated), len(control)
            picks = combinations(range(1, m + n + 1), m)
            U = np.array([sum(pick) for pick in picks]) - m * (m + 1) / 2
            u = sum(np.mean(U >= k) > alpha for k in range(m * n + 1))
            kept = [np.sort(treated)[: m - j] for j in range(m)]
            left = [np.sort(rows[:, None] - control, axis=None) for rows in kept]
            return [D[-u] if len(D) >= u else -np.inf for D in left]
    """,
    mistakes=[
        Mistake("> alpha", "> alpha / 2", "The test is one-sided. Its tail gets all of alpha."),
        Mistake("[: m - j]", "[j:]", "You strike the lowest treated units. Strike the highest."),
        Mistake("np.sort(treated)[", "treated[", "Sort the treated before you strike any."),
        Mistake("D[-u]", "D[u - 1]", "That is the u-th smallest. Count from the top."),
        Mistake("U >= k", "U > k", "Your u is one too small. The tail includes u itself."),
        Mistake("len(D) >= u", "len(D) > u", "With exactly u left, the smallest is the bound."),
    ],
    example=(floats(5, 9, 12, 14), floats(1, 2, 4), 0.25),
    cases=cases,
    answer=answer,
)
