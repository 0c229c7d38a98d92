"""The share of pairs won."""

from rrelab_tasks.inputs import floats, trial_of, two_arms
from rrelab_tasks.task import Mistake, Task

import rrelab as rr

TASK = Task(
    title="The win probability",
    prompt="""
        Return the share of the treated–control pairs in which the treated unit has the higher
        outcome. A tie counts one half.
    """,
    starter="""
        def win_probability(treated, control):
            ...
    """,
    hints=["Find the share of the $mn$ differences that are positive, and the share that are 0."],
    solution="""
        def win_probability(treated, control):
            D = treated[:, None] - control
            return np.mean(D > 0) + np.mean(D == 0) / 2
    """,
    mistakes=[
        Mistake(" + np.mean(D == 0) / 2", "", "You count a tie as a loss. It counts one half."),
        Mistake(" / 2", "", "You count a tie as a win. It counts one half."),
        Mistake("D > 0", "D < 0", "That is how often the controls win."),
        Mistake("np.mean", "np.sum", "That is U, the number of pairs won. Divide by mn."),
        Mistake(
            "np.mean(D > 0) + np.mean(D == 0) / 2",
            "np.sum(D > 0) / np.sum(D != 0)",
            "You leave the tied pairs out. Keep them, as half a win each.",
        ),
        Mistake(
            "treated[:, None] - control",
            "np.array([t - c for t, c in zip(treated, control)])",
            "That pairs the first with the first, and so on. Use all mn pairs.",
        ),
        Mistake(
            "np.mean(D > 0) + np.mean(D == 0) / 2",
            "(np.sum(D > 0) + np.sum(D == 0) / 2) / sum(D.shape)",
            "You divide by m + n. There are m times n pairs.",
        ),
    ],
    example=(floats(2, 3, 5), floats(1, 3)),
    cases=two_arms,
    answer=lambda treated, control: rr.win_probability(trial_of(treated, control)).estimate,
)
