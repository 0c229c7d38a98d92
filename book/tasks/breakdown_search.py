"""The breakdown count of any estimator, by search."""

from collections.abc import Callable, Iterator

import numpy as np
from rrelab_tasks.inputs import floats, outcomes, trial_of
from rrelab_tasks.task import Arguments, Mistake, Task

import rrelab as rr
from rrelab._types import Floats

MEDIANS = "lambda t, c: np.median(t) - np.median(c)"
ESTIMATORS = [
    MEDIANS,
    "lambda t, c: np.mean(t) - np.mean(c)",
    "lambda t, c: np.quantile(t, 0.25) - np.quantile(c, 0.25)",
    "lambda t, c: np.quantile(t, 0.75) - np.quantile(c, 0.75)",
    "lambda t, c: np.sort(t)[1:-1].mean() - np.sort(c)[1:-1].mean()",
]


def cases(rng: np.random.Generator) -> Iterator[Arguments]:
    """The count depends on the arms' sizes alone, so those are drawn too."""
    for estimator in ESTIMATORS:
        few, many = int(rng.integers(4, 10)), int(rng.integers(12, 20))
        for m, n in (few, many), (many, few), (few + 1, few + 1):
            yield estimator, outcomes(rng, m, tied=False), outcomes(rng, n, tied=True)


def answer(estimator: Callable[..., float], treated: Floats, control: Floats) -> int | None:
    """The package's search also splits the records between the arms."""
    return rr.theory.search_breakdown(
        lambda trial: estimator(trial.treated, trial.control), trial_of(treated, control)
    )


TASK = Task(
    title="Search for the breakdown count",
    prompt="""
        `estimator` is any function of the two arms. Return the fewest records that break it. Try
        adding `1e9` to $k$ outcomes of one arm, or subtracting it, and call the estimator broken
        if its value moves by more than `1e6`.
    """,
    starter="""
        def breakdown_search(estimator, treated, control):
            clean = estimator(treated, control)
            ...
    """,
    hints=[
        "For each $k$ there are four attacks: two arms, and two directions. Spoil the first $k$ "
        "records; which ones makes no difference.",
        "Spoil a copy of the arm, or one attack will pile on the last.",
    ],
    solution="""
        def breakdown_search(estimator, treated, control):
            clean = estimator(treated, control)
            for k in range(1, len(treated) + len(control)):
                for push in (1e9, -1e9):
                    t = treated + push * (np.arange(len(treated)) < k)
                    c = control + push * (np.arange(len(control)) < k)
                    for arms in [(t, control), (treated, c)]:
                        if abs(estimator(*arms) - clean) > 1e6:
                            return k
    """,
    mistakes=[
        Mistake(
            "[(t, control), (treated, c)]",
            "[(t, control)]",
            "You attack only the treated. The controls may be the smaller arm.",
        ),
        Mistake(
            "(1e9, -1e9)",
            "(1e9,)",
            "Only your upward attacks take effect. Try both ways, each on a fresh copy of the arm.",
        ),
        Mistake(
            "return k",
            "return k - 1",
            "That is the most records that it survives. The count is the first that breaks it.",
        ),
        Mistake(
            "return k",
            "return k / (len(treated) + len(control))",
            "That is the breakdown point, a share. Return the count.",
        ),
        Mistake(
            "abs(estimator(*arms) - clean)",
            "estimator(*arms) - clean",
            "You notice only a rise. An estimate that falls without limit is broken too.",
        ),
    ],
    example=(MEDIANS, floats(3, 5, 6, 8, 9), floats(1, 2, 4, 5, 7)),
    cases=cases,
    answer=answer,
)
