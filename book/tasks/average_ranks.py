"""Ranks under ties."""

from rrelab_tasks.inputs import floats, outcomes
from rrelab_tasks.task import Mistake, Task

import rrelab as rr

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
    ],
    example=(floats(8, 2, 8, 5),),
    cases=lambda rng: [
        (outcomes(rng, size, tied=tied),) for size in (3, 4, 5, 6, 9, 14) for tied in (False, True)
    ],
    answer=rr.ranks,
)
