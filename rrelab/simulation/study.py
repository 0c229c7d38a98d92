"""Running estimators over many simulated trials."""

from collections.abc import Callable, Iterable, Mapping
from contextlib import closing
from functools import partial
from numbers import Integral
from os import PathLike
from typing import Literal

import numpy as np
import pandas as pd

from rrelab._input.options import generator, listing, require_choice, require_count
from rrelab._types import Seed
from rrelab.estimators import capabilities_of
from rrelab.inference import comparison
from rrelab.inference.comparison import CENTRING, Estimators
from rrelab.inference.interval import Interval
from rrelab.inference.permutation import Resampling
from rrelab.simulation.database import for_writing
from rrelab.simulation.resuming import fill
from rrelab.simulation.scenarios import Scenarios, own_cells, paper_cells
from rrelab.simulation.settings import ERRORS, SETTINGS, Errors
from rrelab.simulation.store import Store
from rrelab.simulation.summary import summarize as summarize  # old pickles look for it here
from rrelab.trial import Trial

CORRECTIONS = 1  # how often the recommended intervals have changed since format 1 was released
SHARES = (0.5, 0.25)


def run_study(
    path: str | PathLike[str] | None = None,
    *,
    scenarios: Scenarios | None = None,
    estimators: Estimators | None = None,
    intervals: Mapping[str, Callable[[Trial], Interval]] | None = None,
    interval: Literal["recommended", "paper"] | None = None,
    settings: Iterable[int] = SETTINGS,
    errors: Iterable[Errors] = ERRORS,
    treated_shares: Iterable[float] = SHARES,
    n_units: int = 1000,
    replications: int = 1000,
    n_resamples: int = 199,
    confidence_level: float = 0.95,
    n_jobs: int = -1,
    rng: Seed = None,
) -> pd.DataFrame:
    """Simulate the paper's settings, or your own scenarios; one row per trial and estimator.

    The results depend neither on ``n_jobs`` nor on joblib's backend, and studies with the same
    ``rng`` see the same trials. An undefined estimate is a row of NaN, with the reason in ``note``.

    Parameters
    ----------
    path
        A file in which each replication is saved as it finishes; a leading ``~`` is the home
        folder. Called again, the study is rechecked and resumes, or grows if ``replications`` has.
    scenarios
        By name, each a ``Scenario`` or a pair of its function and its true effect. They take the
        place of the paper's settings. The rows then also have the ``truth``, whether it was
        ``covered`` and whether the method ``warned``. A rejected end does not cover the
        scenario's ``effect``, though it may cover one of its ``targets``.
    estimators
        As for ``compare``. By default all that apply, unless ``intervals`` is given.
    intervals
        Functions from a Trial to an Interval, by label; each sets its own level.
    interval
        As for ``compare``. By default "paper" for the paper's settings, and "recommended" for
        scenarios.
    settings
        Some of the four settings of :func:`draw_trial`.
    errors
        Some of "normal", "cauchy" and "t3".
    treated_shares
        The shares of the units to treat. Each combination of setting, noise and share is a cell.
    n_units
        The number of units in each of the paper's trials.
    replications
        The number of trials for each cell or scenario.
    n_resamples
        The number of shuffles for a permutation interval.
    confidence_level
        Strictly between 0 and 1.
    n_jobs
        The number of workers; -1 is every core.
    rng
        The study's seed. If None, a saved study keeps its own.

    Returns
    -------
    pandas.DataFrame
        The columns are ``setting``, ``errors`` and ``treated_share``, or else ``scenario``; then
        ``replication``, ``estimator``, ``estimate``, ``low``, ``high`` and ``note``. The
        parameters and ``"versions"`` are in ``.attrs``.

    Raises
    ------
    ValueError
        If the saved rows were made with other parameters, or a recheck gives other numbers; or if
        the file is locked, damaged or not a study. No saved row is changed.
    OSError
        If there are rows to save and the file cannot be written.

    See Also
    --------
    summarize : Coverage and length, from the rows.
    load_study : The saved rows as they are, with no recheck.
    rrelab.compare : The same intervals for one trial.

    Notes
    -----
    :doc:`/book/simulations` teaches the paper's study, and how to run one's own.

    Resuming recomputes up to two saved replications of every cell. After a change to your
    functions, rrelab, NumPy, SciPy or Python it recomputes them all, once.
    :ref:`api-resuming` says which changes can escape notice.

    References
    ----------
    Ghosh, A., Deb, N., Karmakar, B. and Sen, B. (2021). Robustness and efficiency of Rosenbaum's
    rank-based estimator in randomized trials: a design-based perspective. arXiv:2111.15524.

    Examples
    --------
    >>> import rrelab as rr
    >>> cell = {"settings": [1], "errors": ["t3"], "treated_shares": [0.5], "n_jobs": 1}
    >>> rows = rr.simulation.run_study(estimators=["rosenbaum"], replications=3, rng=0, **cell)
    >>> summary = rr.simulation.summarize(rows)
    >>> summary[["estimator", "replications", "undefined"]].to_numpy().tolist()
    [['rosenbaum', 3, 0]]
    """
    require_count(1, replications=replications)
    as_in_paper = settings is SETTINGS and errors is ERRORS and treated_shares is SHARES
    if scenarios is None:
        cells = paper_cells(settings, errors, treated_shares, n_units)
        sources = {"n_units": int(n_units), "cells": sorted(cell.key for cell in cells)}
    elif not as_in_paper or n_units != 1000:
        raise ValueError(
            "settings, errors, treated_shares and n_units describe the paper's trials. With "
            "scenarios, leave them out: each scenario's function draws a whole trial."
        )
    else:
        cells = own_cells(scenarios)
        sources = {"scenarios": {cell.key[0]: cell.truths() for cell in cells}}
    if interval is None:
        interval = "paper" if scenarios is None else "recommended"
    require_choice(CENTRING, interval=interval)
    samples = [cell.draw(np.random.default_rng(0)) for cell in cells]
    usable = comparison.usable_estimators(samples)
    chosen = comparison.label_estimators(usable if estimators is None else estimators)
    chosen = {} if intervals and estimators is None else chosen
    intervals = dict(intervals or {})
    if chosen.keys() & intervals.keys() or not all(map(callable, intervals.values())):
        raise ValueError("intervals must map labels that no estimator has to functions of a Trial.")
    aimed_at = {label for cell in cells for label in cell.scenario.targets}
    if unknown := aimed_at - {*chosen, *intervals}:
        raise ValueError(
            f"There is a target for {listing(sorted(unknown))}, but no row has that label."
        )
    seed = int(rng) if isinstance(rng, Integral) else int(generator(rng).integers(2**63))
    Resampling(n_resamples, confidence_level, False, seed).position()  # refuses before any work
    parameters = {
        "estimators": list(chosen),
        "intervals": list(intervals),
        "interval": interval,
        "n_resamples": int(n_resamples),
        "confidence_level": float(confidence_level),
        "seed": seed,
    }
    kinds = {capabilities_of(one).interval for one in chosen.values()}
    if interval == "recommended" and kinds - {"rank"}:  # rank intervals were never corrected
        parameters["corrections"] = CORRECTIONS

    def analyse(trial: Trial, shuffling: np.random.SeedSequence) -> dict[str, Interval]:
        resampling = Resampling(n_resamples, confidence_level, CENTRING[interval], shuffling)
        found = comparison.comparison_rows(trial, list(chosen.values()), resampling)
        found += [comparison.row_of(partial(one, trial)) for one in intervals.values()]
        return dict(zip([*chosen, *intervals], found, strict=True))

    with closing(Store(for_writing(path))) as store:
        store.claim(parameters | sources, keep_seed=rng is None)
        fill(store, analyse, cells, replications, n_jobs)
        results = store.results()
    return results[results.replication < replications].reset_index(drop=True)
