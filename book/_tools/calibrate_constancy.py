"""Count how often constant_effect_test rejects at 5%, and write book/results/constancy.csv."""

import zlib
from collections.abc import Callable
from typing import Any, NamedTuple

import joblib
import numpy as np
import pandas as pd
from workers import simulation_options

import rrelab as rr
from rrelab._types import Floats

MOST_REPLICATIONS = 500
SHAPES: dict[str, Callable[[np.random.Generator, int], Floats]] = {
    "normal": lambda rng, size: rng.normal(size=size),
    "lognormal": lambda rng, size: rng.lognormal(size=size),
    "Cauchy": lambda rng, size: rng.standard_cauchy(size),
    "five ratings": lambda rng, size: rng.binomial(4, 0.3, size).astype(float),
    "a third at zero": lambda rng, size: rng.lognormal(size=size) * (rng.random(size) > 1 / 3),
}
EFFECTS: dict[str, Callable[[Floats], Floats]] = {
    "constant": lambda b: b + 0.7,
    "spread doubled": lambda b: 2 * b,
    "a fifth gain 4": lambda b: b + 4 * (np.arange(len(b)) % 5 == 0),
}
# For 60 units: how many to treat, in all or in each stratum, and the groups.
DESIGNS: dict[str, tuple[int, dict[str, Any]]] = {
    "30 pairs": (1, {"strata": np.arange(60) // 2}),
    "5 v 15 clusters": (5, {"clusters": np.arange(60) // 3}),
}


class Case(NamedTuple):
    shape: str
    effect: str
    design: str


_CASES = [
    *(
        Case(shape, "constant", arms)
        for shape in SHAPES
        for arms in ("10 v 10", "10 v 50", "50 v 10", "50 v 50")
    ),
    *(Case("lognormal", "constant", design) for design in DESIGNS),
    *(
        Case(shape, effect, arms)
        for shape, effect in [
            ("normal", "spread doubled"),
            ("lognormal", "spread doubled"),
            ("normal", "a fifth gain 4"),
        ]
        for arms in ("50 v 50", "100 v 100")
    ),
]
CASES = {", ".join(case): case for case in _CASES}


def pvalue_of(name: str, replication: int) -> float:
    """Each trial has a new population, and a seed of its own."""
    shape, effect, design = CASES[name]
    rng = np.random.default_rng([zlib.crc32(name.encode()), replication])
    if design in DESIGNS:
        size, (n_treated, groups) = 60, DESIGNS[design]
    else:
        n_treated, n_control = map(int, design.split(" v "))
        size, groups = n_treated + n_control, {}
    b = SHAPES[shape](rng, size)
    trial = rr.Population(EFFECTS[effect](b), b).randomize(n_treated, rng, **groups)
    return rr.constant_effect_test(trial, rng=rng).pvalue


def main() -> None:
    with simulation_options(__doc__, adaptive=0) as options:
        replications, rows = min(options.replications, MOST_REPLICATIONS), []
        for name, case in CASES.items():
            jobs = (joblib.delayed(pvalue_of)(name, one) for one in range(replications))
            pvalues = np.array(joblib.Parallel(options.jobs)(jobs))
            found = replications, np.mean(pvalues <= 0.05), pvalues[0]
            rows.append((name, case.effect == "constant", *found))
            print(*rows[-1], flush=True)
        columns = ["trial", "constant", "replications", "rejected", "first_pvalue"]
        table = pd.DataFrame(rows, columns=columns)
        table.to_csv(options.results / "constancy.csv", index=False, float_format="%.4g")


if __name__ == "__main__":
    main()
