"""Ranks under ties."""

from collections.abc import Iterator

import numpy as np
from rrelab_tasks.inputs import floats, outcomes
from rrelab_tasks.task import Arguments, Mistake, Task

import rrelab as rr


def cases(rng: np.random.Generator) -> Iterator[Arguments]:
    """The last is of integers, in which an array of the same type cannot hold a half."""
    for size in 3, 4, 5, 6, 9, 14:
        for tied in False, True:
            yield (outcomes(rng, size, tied=tied),)
    yield (np.array([7, 3, 7, 1, 9]),)


TASK = Task(
    title="Ranks, with ties",
    prompt="""
        Return each value's rank, in the order given, from 1 for the smallest. Equal values share
        the average of the places that they fill.
    """,
    starter="""
        def average_ranks(values):
            ...
    """,
    hints=[
        "You need not sort. For each value, count those below it, and those equal to it.",
        "With 4 values below them, three equal values fill places 5, 6 and 7. Write their average "
        "in terms of the 4 and the 3.",
    ],
    solution="""
        def average_ranks(values):
            below = np.sum(values[:, None] > values, axis=1)
            equal = np.sum(values[:, None] == values, axis=1)
            return below + (equal + 1) / 2
    """,
    mistakes=[
        Mistake(
            "below + (equal + 1) / 2",
            "values.argsort(kind='stable').argsort() + 1",
            "That breaks ties by position. Equal values must get the same rank.",
        ),
        Mistake(
            "below + (equal + 1) / 2",
            "values.argsort(kind='stable') + 1",
            "`argsort` says which value comes at each place. A rank is the reverse: the place of "
            "each value.",
        ),
        Mistake("(equal + 1) / 2", "(equal - 1) / 2", "Your ranks start at 0. Start at 1."),
        Mistake(
            "(equal + 1) / 2", "equal", "Tied values get the last of their places. Average them."
        ),
        Mistake("(equal + 1) / 2", "1", "Tied values get the first of their places. Average them."),
        Mistake(
            "(equal + 1) / 2",
            "(equal + 1) // 2",
            "The halves are lost. An array of integers, or `//`, drops them.",
        ),
        Mistake("> values", "< values", "You rank from the largest. Give 1 to the smallest."),
        Mistake(
            "below + (equal + 1) / 2",
            "(below + (equal + 1) / 2).astype(values.dtype)",
            "Given integers, you lose the halves. `np.zeros_like` copies the type of its argument.",
        ),
        Mistake(
            "below + (equal + 1) / 2",
            "np.sort(below + (equal + 1) / 2)",
            "Your ranks are sorted. Give them in the order of the values.",
        ),
    ],
    example=(floats(8, 2, 8, 5),),
    cases=cases,
    answer=rr.ranks,
)
