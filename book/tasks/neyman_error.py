"""Neyman's standard error."""

from collections.abc import Iterator

import numpy as np
from rrelab_tasks.inputs import floats, trial_of, two_arms
from rrelab_tasks.task import Arguments, Mistake, Task

import rrelab as rr


def cases(rng: np.random.Generator) -> Iterator[Arguments]:
    """Leave out a trial in which an arm does not vary."""
    return (arms for arms in two_arms(rng) if min(map(np.ptp, arms)) > 0)


TASK = Task(
    title="Neyman's standard error",
    prompt="""
        Return the standard error of the difference in means, in which each arm supplies its own
        sample variance. Each arm has at least two units.
    """,
    starter="""
        def neyman_error(treated, control):
            ...
    """,
    hints=["A sample variance divides by one less than the arm's size. `np.var` must be told so."],
    solution="""
        def neyman_error(treated, control):
            m, n = len(treated), len(control)
            s1, s0 = treated.var(ddof=1), control.var(ddof=1)
            return np.sqrt(s1 / m + s0 / n)
    """,
    mistakes=[
        Mistake(
            "ddof=1",
            "",
            "Your variances divide by the arm's size. For a sample variance, pass `ddof=1`.",
        ),
        Mistake("np.sqrt", "", "That is the variance. Take its square root."),
        Mistake(
            "s1 / m + s0 / n",
            "((m - 1) * s1 + (n - 1) * s0) / (m + n - 2) * (1 / m + 1 / n)",
            "That pools the variances, which is right only for equal arms. Keep them apart.",
        ),
        Mistake(
            "s1 / m + s0 / n", "s1 / n + s0 / m", "Divide each variance by its own arm's size."
        ),
        Mistake(
            "np.sqrt(s1 / m + s0 / n)",
            "np.sqrt(s1 / m) + np.sqrt(s0 / n)",
            "That adds two standard errors. Add the variances, and then take the root.",
        ),
        Mistake(".var(", ".std(", "You use standard deviations. The formula adds variances."),
    ],
    example=(floats(8, 18, 15), floats(9, 2, 7)),
    cases=cases,
    answer=lambda treated, control: rr.sandwich_interval(trial_of(treated, control)).standard_error,
)
