"""The local power of the rank test."""

from collections.abc import Iterator

import numpy as np
from rrelab_tasks.task import Arguments, Mistake, Task

import rrelab as rr


def cases(rng: np.random.Generator) -> Iterator[Arguments]:
    """Effects of both signs, small enough that the power is short of 1."""
    for place in range(12):
        m, n = rng.integers(2, 12, 2) * 10
        rate, effect = rng.integers(2, 8) / 20, (-1) ** place * rng.integers(1, 6) / 10
        yield rate, effect, m, n if place % 3 else m, (0.05, 0.1, 0.01, 0.05)[place % 4]


def answer(rate: float, effect: float, m: int, n: int, alpha: float) -> float:
    """Take the effective standard deviation from the limiting variance with equal arms."""
    effective = (rr.theory.asymptotic_variance(rate, 0.5) / 4) ** 0.5
    plan = rr.theory.Plan(effective_sd=effective, outcome_sd=1)
    return plan.power(effect=effect, n_units=m + n, treated_share=m / (m + n), alpha=alpha)


TASK = Task(
    title="The power of a planned trial",
    prompt="""
        Outcomes have the close-pair rate `rate`, and you plan on `m` treated and `n` controls.
        Return the large-sample power of the two-sided rank test at level `alpha`, against a small
        constant `effect`. Count both tails.
    """,
    starter="""
        def planned_power(rate, effect, m, n, alpha):
            from statistics import NormalDist
            Phi, quantile = NormalDist().cdf, NormalDist().inv_cdf
            ...
    """,
    hints=[
        "Find the effective standard deviation from the rate, and the standard error from that. "
        "Note that $N\\lambda(1-\\lambda) = mn/N$."
    ],
    solution="""
        def planned_power(rate, effect, m, n, alpha):
            from statistics import NormalDist
            Phi, quantile = NormalDist().cdf, NormalDist().inv_cdf
            error = np.sqrt(1 / m + 1 / n) / (np.sqrt(12) * rate)
            eta, z = effect / error, quantile(1 - alpha / 2)
            return Phi(eta - z) + Phi(-eta - z)
    """,
    mistakes=[
        Mistake(" + Phi(-eta - z)", "", "That is the upper tail alone. Add the lower."),
        Mistake(
            "Phi(eta - z) + Phi(-eta - z)",
            "Phi(abs(eta) - z)",
            "That is the nearer tail alone. Add the chance of rejecting on the wrong side.",
        ),
        Mistake("alpha / 2", "alpha", "Each tail gets all of alpha. Give each a half."),
        Mistake("quantile(1 - alpha / 2)", "1.96", "1.96 is for one level only. Work from alpha."),
        Mistake(
            "1 / m + 1 / n",
            "4 / (m + n)",
            "That holds for equal arms only. The treated share is m / (m + n).",
        ),
        Mistake("np.sqrt(12)", "12", "It is the variance that has a 12. The error has its root."),
    ],
    example=(0.25, 0.5, 30, 60, 0.05),
    cases=cases,
    answer=answer,
)
