"""The estimate from van Elteren's test."""

from collections.abc import Iterator

import numpy as np
from rrelab_tasks.inputs import floats, outcomes
from rrelab_tasks.task import Arguments, Mistake, Task

import rrelab as rr

# Each stratum's treated and controls. Not all pairs, for which the package uses signed ranks.
DESIGNS = [
    [(1, 2), (2, 1)],
    [(1, 1), (1, 3)],
    [(1, 1), (2, 3)],
    [(2, 1), (2, 4)],
    [(1, 1), (1, 2), (3, 3)],
    [(1, 1), (1, 1), (4, 3)],
    [(2, 2), (1, 1), (2, 6)],
]


def cases(rng: np.random.Generator) -> Iterator[Arguments]:
    """The rows are shuffled, so that no stratum's units lie together."""
    for design in DESIGNS:
        z = np.concatenate([np.arange(m + n) < m for m, n in design])
        strata = np.repeat(3 * np.arange(len(design)), np.sum(design, axis=1))
        for tied in False, True:
            order = rng.permutation(len(z))
            yield outcomes(rng, len(z), tied=tied), z[order], strata[order]
    # Half of the weight lies below 4, and with weights of 1/size it would not.
    yield floats(0, 0, 9, 8, 7, 6, 4), floats(0, 1, 1, 1, 0, 0, 0) == 1, np.repeat([1, 2], [2, 5])


TASK = Task(
    title="The estimate within strata",
    prompt="""
        Return the weighted median of the differences within strata. `z` is `True` for the treated,
        and `strata` holds each unit's label, a whole number. If the running total of weight
        reaches exactly half, go midway to the next difference.
    """,
    starter="""
        def stratified_estimate(y, z, strata):
            ...
    """,
    hints=[
        "Collect the differences in one list, and in another their weights, $1/(N_s + 1)$. Sort "
        "both by the differences.",
        "Sums of thirds and fifths are not exact in a computer. Test for a half with `np.isclose`.",
    ],
    solution="""
        def stratified_estimate(y, z, strata):
            found = []
            for s in np.unique(strata):
                here = strata == s
                weight = 1 / (here.sum() + 1)
                for t in y[here & z]:
                    found += [(t - c, weight) for c in y[here & ~z]]
            D, weights = np.array(sorted(found)).T
            share = weights.cumsum() / weights.sum()
            return (D[share > 0.5 - 1e-9][0] + D[share > 0.5 + 1e-9][0]) / 2
    """,
    mistakes=[
        Mistake(
            "1 / (here.sum() + 1)",
            "1",
            "You weight all the differences alike. Those of a large stratum must count for less.",
        ),
        Mistake("(here.sum() + 1)", "here.sum()", "A difference's weight is 1/(size + 1)."),
        Mistake(
            "strata == s",
            "strata == strata",
            "You compare units from different strata. Take differences within each.",
        ),
        Mistake(
            "0.5 + 1e-9",
            "0.5 - 1e-9",
            "At exactly half of the weight you stop. Go midway to the next difference.",
        ),
        Mistake(
            "0.5 - 1e-9",
            "0.5 + 1e-9",
            "At exactly half of the weight you go on to the next difference. Stop midway.",
        ),
    ],
    example=(
        floats(4, 6, 9, 13, 14, 15, 21, 22),
        floats(0, 1, 1, 0, 0, 0, 1, 0) == 1,
        np.repeat([1, 2], [3, 5]),
    ),
    cases=cases,
    answer=lambda y, z, strata: rr.rosenbaum(rr.Trial(y, z, strata=strata)),
)
