"""The interval by the normal curve, under ties."""

from collections.abc import Iterator

import numpy as np
from rrelab_tasks.inputs import LARGER_ARMS, floats, trial_of, two_arms
from rrelab_tasks.task import Arguments, Mistake, Task

import rrelab as rr
from rrelab._types import Floats


def cases(rng: np.random.Generator) -> Iterator[Arguments]:
    """Ties seldom move an end, so the last two are chosen because theirs do."""
    for treated, control in two_arms(rng, LARGER_ARMS):
        yield treated, control, float(rng.choice([0.05, 0.1, 0.2]))
    yield floats(5, 7, 9, 10, 10), floats(0, 0, 0, 0, 4, 7), 0.05
    yield floats(0, 2, 3, 6), floats(0, 0, 0, 0, 0, 1, 6), 0.05


def answer(treated: Floats, control: Floats, alpha: float) -> tuple[float, float]:
    """Ask for the normal curve, which is not the default in a small trial."""
    trial = trial_of(treated, control)
    found = rr.rank_interval(trial, method="asymptotic", confidence_level=1 - alpha)
    return found.low, found.high


TASK = Task(
    title="The interval of a large trial",
    prompt=r"""
        Return the low and high ends at level `alpha`, with no listing. Drop $c$ sorted differences
        at each end, as before, but take $c$ from the normal curve: it is
        $mn/2 - 1/2 - z_{1-\alpha/2}\sqrt{\operatorname{Var} T}$, rounded down. Shifting the
        treated parts their ties with the controls, so in the variance count only the blocks
        *within* each arm. In these trials $c \ge 0$.
    """,
    starter="""
        def normal_interval(treated, control, alpha):
            from statistics import NormalDist
            z = NormalDist().inv_cdf(1 - alpha / 2)
            ...
    """,
    hints=[
        "`np.unique(arm, return_counts=True)` gives an arm's values and their blocks' sizes.",
        "Add $t^3 - t$ over the blocks of both arms. The variance is $mn/12$ times: $N + 1$, less "
        "that total over $N(N-1)$.",
    ],
    solution="""
        def normal_interval(treated, control, alpha):
            from statistics import NormalDist
            z = NormalDist().inv_cdf(1 - alpha / 2)
            m, n, N = len(treated), len(control), len(treated) + len(control)
            lost = 0
            for arm in (treated, control):
                t = np.unique(arm, return_counts=True)[1]
                lost += np.sum(t**3 - t) / (N * (N - 1))
            c = int(m * n / 2 - 0.5 - z * np.sqrt(m * n / 12 * (N + 1 - lost)))
            D = np.sort(treated[:, None] - control, axis=None)
            return D[c], D[-1 - c]
    """,
    mistakes=[
        Mistake(
            " - lost",
            "",
            "That gives the tie-free ends. Allow for each arm's blocks, and cube with `t**3`.",
        ),
        Mistake(
            "(treated, control):",
            "[np.r_[treated, control]]:",
            "You find the blocks in both arms together. A shift parts those, so take each arm "
            "alone.",
        ),
        Mistake(" - 0.5", "", "Your c can be one too large. Take off the 1/2, and round down."),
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
            "NormalDist().inv_cdf(1 - alpha / 2)",
            "1.96",
            "1.96 is for one level only. Work from alpha.",
        ),
    ],
    example=(floats(2, 2, 3, 3, 4), floats(0, 0, 1, 2, 2), 0.05),
    cases=cases,
    answer=answer,
)
