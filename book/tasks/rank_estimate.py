"""The Hodges-Lehmann estimate."""

from rrelab_tasks.inputs import floats, trial_of, two_arms
from rrelab_tasks.task import Mistake, Task

import rrelab as rr

TASK = Task(
    title="The rank estimate",
    prompt=r"""
        Return the effect at which the rank sum crosses its null mean. By the theorem, that takes no
        ranks and no search.
    """,
    starter="""
        def rank_estimate(treated, control):
            ...
    """,
    hints=[
        "Form all $mn$ treated-minus-control differences. What summary of them is the estimate?"
    ],
    solution="""
        def rank_estimate(treated, control):
            return np.median(treated[:, None] - control)
    """,
    mistakes=[
        Mistake(
            "np.median(treated[:, None] - control)",
            "np.median(treated) - np.median(control)",
            "That is the difference of the medians. Take the differences first.",
        ),
        Mistake(
            "np.median",
            "np.mean",
            "That is the mean of the differences, or the difference in means. Take their median.",
        ),
        Mistake(
            "treated[:, None] - control",
            "control - treated[:, None]",
            "The sign is wrong. Subtract the controls from the treated.",
        ),
        Mistake(
            "np.median(treated[:, None] - control)",
            "np.quantile(treated[:, None] - control, 0.5, method='higher')",
            "With an even number of differences you take the upper middle one. Average the two.",
        ),
        Mistake(
            "np.median(treated[:, None] - control)",
            "np.quantile(treated[:, None] - control, 0.5, method='lower')",
            "With an even number of differences you take the lower middle one. Average the two.",
        ),
        Mistake(
            "treated[:, None] - control",
            "[t - c for t, c in zip(treated, control)]",
            "That pairs the first with the first, and so on. Use all mn pairs.",
        ),
        Mistake(
            "treated[:, None] - control",
            "abs(treated[:, None] - control)",
            "That is the median distance. Keep the signs.",
        ),
        Mistake(
            "np.median(treated[:, None] - control)",
            "(D := np.ravel(treated[:, None] - control))[[(D.size - 1) // 2, D.size // 2]].mean()",
            "That is the middle of the list as it stands. Sort it first.",
        ),
    ],
    example=(floats(5, 12), floats(1, 3, 10)),
    cases=two_arms,
    answer=lambda treated, control: rr.rosenbaum(trial_of(treated, control)),
)
