"""Every treated outcome less every control."""

from rrelab_tasks.inputs import floats, trial_of, two_arms
from rrelab_tasks.task import Mistake, Task

import rrelab as rr
from rrelab._types import Floats


def answer(treated: Floats, control: Floats) -> list[list[float]]:
    """Each entry is the estimate from a trial of two units."""
    return [[rr.rosenbaum(trial_of(floats(t), floats(c))) for c in control] for t in treated]


TASK = Task(
    title="The table of differences",
    prompt="""
        Return the table of treated-minus-control differences, with a row for each treated unit and
        a column for each control. Both arguments are NumPy arrays. Loops will do.
    """,
    starter="""
        def difference_table(treated, control):
            # Entry [i][j] is treated[i] - control[j].
            ...
    """,
    hints=[
        "One row is a single treated outcome minus the whole array `control`.",
        "`a[:, None]` stands the array `a` up as a column. A column minus a row is a table.",
    ],
    solution="""
        def difference_table(treated, control):
            return treated[:, None] - control
    """,
    mistakes=[
        Mistake(
            "treated[:, None] - control",
            "treated - control[:, None]",
            "Your table has a row for each control. Give the rows to the treated.",
        ),
        Mistake(
            "treated[:, None] - control",
            "control - treated[:, None]",
            "Those are control minus treated. Subtract the other way.",
        ),
        Mistake(
            "treated[:, None] - control",
            "(treated[:, None] - control).ravel()",
            "The numbers are right, but in one long list. Keep a row for each treated unit.",
        ),
        Mistake(
            "treated[:, None] - control",
            "abs(treated[:, None] - control)",
            "Those are distances. Keep the signs, which say who did better.",
        ),
        Mistake(
            "treated[:, None] - control",
            "[t - c for t, c in zip(treated, control)]",
            "That pairs the first with the first, and so on. Set each against every control.",
        ),
    ],
    example=(floats(2, 6), floats(0, 3, 6)),
    cases=two_arms,
    answer=answer,
)
