"""The signed-rank test, by listing."""

from collections.abc import Iterator

import numpy as np
from rrelab_tasks.inputs import floats, outcomes
from rrelab_tasks.task import Arguments, Mistake, Task

import rrelab as rr
from rrelab._types import Floats


def cases(rng: np.random.Generator) -> Iterator[Arguments]:
    """The last has a zero that changes the p-value, and equal sizes of opposite sign."""
    for size in 3, 4, 5, 6, 7, 9:
        for tied in False, True:
            yield (outcomes(rng, size, tied=tied) * rng.choice([1, 1, -1], size),)
    yield (floats(0, -1, 2, 2, -2, 5, 7),)


def answer(gaps: Floats) -> float:
    """Give every pair's control the outcome 0."""
    pairs = np.arange(len(gaps))
    y, z = np.r_[gaps, 0 * gaps], np.repeat([1, 0], len(gaps))
    return rr.rank_sum_test(rr.Trial(y, z, strata=np.r_[pairs, pairs]), method="exact").pvalue


TASK = Task(
    title="A test for pairs",
    prompt="""
        `gaps` holds each pair's treated outcome minus its control's. Return the exact two-sided
        p-value of the signed-rank test of "no effect". Equal sizes share their average rank. A gap
        of 0 is ranked with the rest, and has the sign 0. There are at most nine pairs.
    """,
    starter="""
        def signed_rank_pvalue(gaps):
            from itertools import product
            ...
    """,
    hints=[
        "Rank the sizes of the gaps, and give each rank its gap's sign. Add them up.",
        "`product([1, -1], repeat=k)` lists the ways for `k` coins to fall. Each coin keeps or "
        "turns a sign. Count the totals at least as far from 0 as the observed one.",
    ],
    solution="""
        def signed_rank_pvalue(gaps):
            from itertools import product
            sizes = abs(gaps)
            r = [np.sum(sizes < v) + (np.sum(sizes == v) + 1) / 2 for v in sizes]
            signed = np.sign(gaps) * r
            totals = np.array(list(product([1, -1], repeat=len(gaps)))) @ signed
            return np.mean(abs(totals) >= abs(signed.sum()))
    """,
    mistakes=[
        Mistake(
            "np.sign(gaps) * r",
            "np.sign(gaps)",
            "That is the sign test, which counts heads. Weight each sign by its rank.",
        ),
        Mistake("np.sign(gaps) * r", "gaps", "You add up the gaps themselves. Add signed ranks."),
        Mistake("sizes = abs(gaps)", "sizes = gaps", "Rank the gaps' sizes, without their signs."),
        Mistake(
            "sizes = abs(gaps)",
            "gaps = gaps[gaps != 0]; sizes = abs(gaps)",
            "You drop the zeros before ranking, as Wilcoxon did. Here they keep the lowest ranks.",
        ),
        Mistake("abs(totals) >=", "abs(totals) >", "Count the totals that are equally far, too."),
        Mistake(
            "abs(totals) >= abs(signed.sum())",
            "totals >= signed.sum()",
            "That is the upper tail alone. Count both tails.",
        ),
        Mistake(
            "np.sign(gaps) * r",
            "np.sign(gaps) * (sizes.argsort(kind='stable').argsort() + 1)",
            "That breaks ties by position. Give equal sizes their average rank.",
        ),
        Mistake(
            "abs(signed.sum())",
            "abs(signed.sum()) / 2",
            "You halve the observed total, but not those of the other assignments.",
        ),
    ],
    example=(floats(-1, 2, 4, 7, 13),),
    cases=cases,
    answer=answer,
)
