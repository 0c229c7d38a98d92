"""The lottery lab's four designs: how each groups consecutive units, and whom it treats."""

from typing import Literal, TypeAlias

import numpy as np

from rrelab.population import Population

DesignName: TypeAlias = Literal["complete", "strata", "pairs", "clusters"]
Layout: TypeAlias = list[list[list[int]]]
"""A design: its strata, their clusters, and the units of each. Every stratum treats half."""

# Both allow a 95% interval, which needs 40 assignments: 6 pairs have 64, and 8 clusters have 70.
FEWEST_UNITS = 12
N_CLUSTERS = 8
MOST_STRATA = 4


def neighbours() -> Population:
    """Units whose outcomes rise along the row, so that each resembles those beside it."""
    b = np.array(
        [3, 6, 2, 8, 11, 7, 14, 10, 16, 19, 15, 21, 24, 20, 27, 23, 29, 32, 28, 35, 33, 39, 36, 42]
    )
    return Population(b + 10, b)


def layouts(n_units: int) -> dict[str, Layout]:
    """Every design, with groups as equal as they can be. A stratum is made of whole pairs."""
    if n_units < FEWEST_UNITS or n_units % 2:
        raise ValueError(
            f"The population has {n_units:,} units. With a design the lab needs an even number, "
            f"at least {FEWEST_UNITS}, so that they form enough pairs for a 95% interval. "
            "Add units, or leave out design."
        )
    units = np.arange(n_units)
    pairs = units.reshape(-1, 2)
    strata = np.array_split(pairs, min(MOST_STRATA, n_units // 4))
    return {
        "complete": [units[:, None].tolist()],
        "strata": [stratum.reshape(-1, 1).tolist() for stratum in strata],
        "pairs": pairs[..., None].tolist(),
        "clusters": [[cluster.tolist() for cluster in np.array_split(units, N_CLUSTERS)]],
    }
