"""The close-pair rate of a list."""

import numpy as np
from rrelab_tasks.inputs import floats, outcomes
from rrelab_tasks.task import Mistake, Task

import rrelab as rr

TASK = Task(
    title="The close-pair rate",
    prompt=r"""
        Count the ordered pairs of *different* units with $0 \le b_j - b_i < h/\sqrt N$, for
        $h > 0$. Return the count divided by $h N^{3/2}$.
    """,
    starter="""
        def close_pair_rate(b, h):
            ...
    """,
    hints=[
        "In the table of all $b_j - b_i$, the diagonal pairs each unit with itself. How many does "
        "that add to the count?"
    ],
    solution="""
        def close_pair_rate(b, h):
            N = len(b)
            gaps = b - b[:, None]
            close = np.sum((0 <= gaps) & (gaps < h / np.sqrt(N))) - N
            return close / (h * N**1.5)
    """,
    mistakes=[
        Mistake(" - N\n", "\n", "You count each unit as close to itself. Leave those N pairs out."),
        Mistake(
            "(0 <= gaps) & (gaps < h / np.sqrt(N))",
            "abs(gaps) < h / np.sqrt(N)",
            "You look both above and below each unit, which counts a pair twice. Look above only.",
        ),
        Mistake(
            "np.sum((0 <= gaps) & (gaps < h / np.sqrt(N))) - N",
            "np.sum((0 < gaps) & (gaps < h / np.sqrt(N)))",
            "You leave out tied units. Two different units with equal outcomes are close, in both "
            "orders.",
        ),
        Mistake("gaps < h", "gaps <= h", "A gap equal to the window's width is outside it."),
        Mistake("(h * N**1.5)", "N**1.5", "Divide by h too, or the rate grows with the window."),
        Mistake("h / np.sqrt(N)", "h", "The window's width is h / √N, not h."),
    ],
    example=(floats(1, 2, 4, 8), 4.0),
    cases=lambda rng: [
        (outcomes(rng, size, tied=tied), float(rng.integers(2, 9) * np.ceil(size / 4)))
        for size in (3, 4, 5, 7, 10, 16)
        for tied in (False, True)
    ],
    answer=lambda b, h: rr.theory.close_pair_rate(b, h=h, self_pairs=False),
)
