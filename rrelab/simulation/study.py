"""Running estimators over many simulated trials, and summarizing what they did."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import partial
from itertools import product
from numbers import Integral
from os import PathLike
from typing import Any, Literal

import numpy as np
import pandas as pd

from rrelab._input.options import generator, require_choice, require_count
from rrelab._progress import tracked
from rrelab._types import Seed
from rrelab.estimators import ESTIMATORS, Estimator
from rrelab.inference.comparison import Estimators, comparison_rows, label_estimators, noted
from rrelab.inference.interval import Interval
from rrelab.inference.permutation import Resampling
from rrelab.simulation.settings import ERRORS, SETTINGS, TRUE_EFFECT, Errors, draw_trial
from rrelab.simulation.store import KEY, Store, open_store
from rrelab.trial import Trial

SAME_RESULT = 1e-7, 1e-9  # relative and absolute: searches and processors differ by less


@dataclass(frozen=True)
class _Plan:
    estimators: dict[str, Estimator]
    intervals: dict[str, Callable[[Trial], Interval]]
    interval: Literal["recommended", "paper"]
    n_units: int
    n_resamples: int
    confidence_level: float
    seed: int

    def replicate(
        self, setting: int, errors: Errors, share: float, replication: int
    ) -> list[tuple[Any, ...]]:
        """One trial's rows. Its seeds depend on nothing but the study's seed and its own place."""
        place = (setting, ERRORS.index(errors), round(share * 10**6), replication)
        drawing, shuffling = np.random.SeedSequence(self.seed, spawn_key=place).spawn(2)
        trial = draw_trial(setting, errors, n_units=self.n_units, treated_share=share, rng=drawing)
        center = self.interval != "paper"
        resampling = Resampling(self.n_resamples, self.confidence_level, center, shuffling)
        found = comparison_rows(trial, list(self.estimators.values()), resampling)
        found += [noted(partial(function, trial)) for function in self.intervals.values()]
        return [
            (setting, errors, share, replication, label, one.estimate, one.low, one.high, note)
            for label, (one, note) in zip([*self.estimators, *self.intervals], found, strict=True)
        ]


def run_study(
    path: str | PathLike[str] | None = None,
    *,
    estimators: Estimators | None = None,
    intervals: Mapping[str, Callable[[Trial], Interval]] | None = None,
    interval: Literal["recommended", "paper"] = "paper",
    settings: Iterable[int] = SETTINGS,
    errors: Iterable[Errors] = ERRORS,
    treated_shares: Iterable[float] = (0.5, 0.25),
    n_units: int = 1000,
    replications: int = 1000,
    n_resamples: int = 199,
    confidence_level: float = 0.95,
    n_jobs: int = -1,
    rng: Seed = None,
) -> pd.DataFrame:
    """Simulate every combination of setting, errors and share; one row per trial and estimator.

    The results depend neither on ``n_jobs`` nor on joblib's backend, and studies with the same
    ``rng`` see the same trials. An undefined estimate is a row of NaN, with the reason in ``note``.

    Parameters
    ----------
    path
        A file in which each replication is saved as it finishes. Called again, the study resumes,
        or grows if ``replications`` has. Other changes are refused, including a change in what an
        estimator computes, which is caught by redoing one saved replication.
    estimators, interval, n_resamples, confidence_level
        As for ``compare``. By default all ten, unless ``intervals`` is given.
    intervals
        Functions from a Trial to an Interval, by label; each sets its own level.
    settings, errors, treated_shares, n_units
        As for ``draw_trial``.
    replications
        The number of trials for each combination.
    n_jobs
        The number of workers; -1 is every core.
    rng
        The study's seed. If None, a saved study keeps its own.

    Examples
    --------
    >>> cell = {"settings": [1], "errors": ["t3"], "treated_shares": [0.5], "n_jobs": 1}
    >>> rows = run_study(estimators=["rosenbaum"], replications=3, rng=0, **cell)
    >>> summarize(rows)[["estimator", "replications", "undefined"]].to_numpy().tolist()
    [['rosenbaum', 3, 0]]
    """
    require_count(1, replications=replications)
    require_choice(("recommended", "paper"), interval=interval)
    cells = _cells(settings, errors, treated_shares, n_units)
    chosen = label_estimators(ESTIMATORS if estimators is None else estimators)
    chosen = {} if intervals and estimators is None else chosen
    intervals = dict(intervals or {})
    if chosen.keys() & intervals.keys() or not all(map(callable, intervals.values())):
        raise ValueError("intervals must map labels that no estimator has to functions of a Trial.")
    seed = int(rng) if isinstance(rng, Integral) else int(generator(rng).integers(2**63))
    Resampling(n_resamples, confidence_level, False, seed).position()  # refuses before any work
    with open_store(path) as store:
        if rng is None:
            seed = (store.parameters() or {}).get("seed", seed)
        sizes = int(n_units), int(n_resamples), float(confidence_level)
        plan = _Plan(chosen, intervals, interval, *sizes, seed)
        names = {"estimators": list(chosen), "intervals": list(intervals), "cells": sorted(cells)}
        store.claim(vars(plan) | names)
        _fill(store, plan, [(*cell, r) for r in range(replications) for cell in cells], n_jobs)
        results = store.results()
    return results[results.replication < replications].reset_index(drop=True)


def _cells(settings: Any, errors: Any, shares: Any, n_units: int) -> list[tuple[Any, ...]]:
    lists: Any = ([value] if np.isscalar(value) else value for value in (settings, errors, shares))
    cells = list(dict.fromkeys(product(*lists)))
    if not cells:
        raise ValueError("Give at least one each of settings, errors and treated_shares.")
    for setting, law, share in cells:  # refuses a bad one before any work starts
        draw_trial(setting, law, n_units=n_units, treated_share=share, rng=0)
    return [(int(setting), str(law), float(share)) for setting, law, share in cells]


def _fill(store: Store, plan: _Plan, tasks: list[tuple[Any, ...]], n_jobs: int) -> None:
    from joblib import Parallel, delayed

    saved = store.results()
    done = dict.fromkeys(saved[KEY].itertuples(index=False, name=None))
    if done:
        again = np.array([row[5:8] for row in plan.replicate(*next(iter(done)))], dtype=float)
        before = saved[["estimate", "low", "high"]][: len(again)]
        if not np.allclose(again, before, *SAME_RESULT, equal_nan=True):
            raise ValueError(
                "A saved replication no longer gives the same numbers, so an estimator or its "
                "options have changed. Restore them, or give this study a path of its own."
            )
    waiting = [task for task in tasks if task not in done]
    # One replication per batch, so that none sits finished but unsaved in a worker.
    parallel = Parallel(n_jobs=n_jobs, batch_size=1, return_as="generator_unordered")
    finished = parallel(delayed(plan.replicate)(*task) for task in waiting)
    for rows in tracked(finished, "Replications", len(waiting)):
        store.add(rows)


def summarize(results: pd.DataFrame) -> pd.DataFrame:
    """Coverage and length for each cell and estimator of a study, with Monte Carlo errors.

    ``undefined`` counts the replications without an estimate or an interval. They count against
    ``coverage`` and have no length. ``unbounded`` counts infinite intervals, which make
    ``mean_length`` infinite. ``spread`` is the standard deviation of the estimates.
    """
    by = [*KEY[:3], "estimator"]
    cells = results.groupby(by, sort=False)
    return pd.DataFrame(dict(zip(by, key, strict=True)) | _summary(cell) for key, cell in cells)


def _summary(cell: pd.DataFrame) -> dict[str, float]:
    defined = cell.dropna(subset=["estimate", "low", "high"])
    lengths = defined.high - defined.low
    coverage = ((defined.low <= TRUE_EFFECT) & (defined.high >= TRUE_EFFECT)).sum() / len(cell)
    unbounded = int(np.isinf(lengths).sum())
    return {
        "coverage": coverage,
        "coverage_error": math.sqrt(coverage * (1 - coverage) / len(cell)),
        "mean_length": lengths.mean(),
        "length_error": math.inf if unbounded else lengths.sem(),
        "median_length": lengths.median(),
        "spread": defined.estimate.std(),
        "replications": len(cell),
        "undefined": len(cell) - len(defined),
        "unbounded": unbounded,
    }
