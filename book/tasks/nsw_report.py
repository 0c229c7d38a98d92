"""The reader's own functions, on the NSW trial."""

from rrelab_tasks.inputs import with_covariates
from rrelab_tasks.task import Mistake, Task

import rrelab as rr
from rrelab._types import Bools, Floats

NSW = rr.datasets.load_nsw()


def answer(y: Floats, z: Bools, x: Floats) -> dict[str, float]:
    """For a trial as large as NSW, the normal curve is also the package's default."""
    trial = rr.Trial(y, z, x)
    found = rr.rank_interval(trial, method="asymptotic")
    return {
        "estimate": found.estimate,
        "low": found.low,
        "high": found.high,
        "pvalue": rr.rank_sum_test(trial, method="asymptotic").pvalue,
        "wins": rr.win_probability(trial).estimate,
        "adjusted": rr.rosenbaum_adjusted(trial),
    }


TASK = Task(
    title="Your own functions, on a real trial",
    prompt="""
        Put five of your functions to work. Return a dictionary with the rank estimate, the ends of
        its 95% interval, the p-value for "no effect", the win probability and the adjusted
        estimate. The last input is the NSW trial, with its 445 men and eight covariates.

        Call the five by name. If you have not written one, the book's stored answer stands in for
        it, and the verdict says so.
    """,
    starter="""
        def report(y, z, x):
            # rank_estimate(treated, control)
            # normal_interval(treated, control, alpha)
            # normal_pvalue(treated, control)
            # win_probability(treated, control)
            # adjusted_estimate(y, z, x)
            # Keys: estimate, low, high, pvalue, wins, adjusted
            ...
    """,
    hints=["`z` is `True` for the treated, so it picks them out of `y`. `~z` is its opposite."],
    solution="""
        def report(y, z, x):
            treated, control = y[z], y[~z]
            low, high = normal_interval(treated, control, 0.05)
            return {
                "estimate": rank_estimate(treated, control),
                "low": low,
                "high": high,
                "pvalue": normal_pvalue(treated, control),
                "wins": win_probability(treated, control),
                "adjusted": adjusted_estimate(y, z, x),
            }
    """,
    mistakes=[
        Mistake("y[z], y[~z]", "y[~z], y[z]", "The arms are swapped. `z` marks the treated."),
        Mistake("0.05", "0.95", "A 95% interval has alpha = 0.05, the chance of a miss."),
        Mistake("0.05", "0.025", "Pass the whole of alpha, 0.05. `normal_interval` halves it."),
    ],
    example=(NSW.y, NSW.z, NSW.x),
    example_name="the NSW trial",
    cases=lambda rng: list(with_covariates(rng))[::2],
    answer=answer,
    uses=(
        "rank-estimate",
        "normal-interval",
        "normal-pvalue",
        "win-probability",
        "adjusted-estimate",
    ),
)
