"""Bringing a saved study up to date: recheck what it holds, then add what it lacks."""

import math
from collections.abc import Callable, Iterable
from functools import partial
from itertools import groupby, zip_longest

import numpy as np

from rrelab.simulation.fingerprint import fingerprint, versions
from rrelab.simulation.scenarios import Analysis, Cell
from rrelab.simulation.store import Key, Rows, Store, seal
from rrelab.simulation.workers import run_tasks

# Searches and processors differ by less: a share of the number, and of the largest in its row.
SAME_RESULT = 1e-7, 1e-9
RECHECKS_PER_SAVE = 200  # a killed recheck goes on from there, and an early refusal writes nothing


def fill(store: Store, analyse: Analysis, cells: list[Cell], count: int, n_jobs: int) -> None:
    """Leave ``count`` replications of each cell in the store, all as ``analyse`` gives them."""
    draws = sorted((cell.key, cell.scenario.draw) for cell in cells)
    # Work that is not saved is never resumed, so it needs no fingerprint.
    present_code = partial(fingerprint, analyse, draws) if store.name else bytes
    code, saved, seed = present_code(), store.saved, store.parameters["seed"]
    cell_of = {cell.key: cell for cell in cells}
    is_older = bool(saved) and store.first_versions().get("rrelab") != versions()["rrelab"]
    agreed, outdated = list[Rows](), list[Rows]()

    def run(keys: Iterable[Key], take: Callable[[Rows], None], label: str) -> None:
        tasks = [partial(cell_of[key[:-1]].replicate, analyse, seed, key[-1]) for key in keys]
        run_tasks(tasks, take, n_jobs, label)

    def recheck(rows: Rows) -> None:
        by_other_code = seal(code, before := saved[store.key(rows)]) not in store.seals
        if _is_outdated(store, before, rows, may_be=by_other_code and is_older):
            outdated.append(rows)
        elif by_other_code:
            agreed.append(before)
        if len(agreed) == RECHECKS_PER_SAVE:
            store.confirm(agreed, code)
            agreed.clear()

    def add(rows: Rows, *, afresh: bool = False) -> None:
        saved[store.key(rows)] = held = store.add(rows, code, afresh=afresh)
        _is_outdated(store, held, rows, may_be=False)  # another run may have saved this one first

    doubtful = [key for key, rows in saved.items() if seal(code, rows) not in store.seals]
    run(dict.fromkeys([*_spot_checks(store), *doubtful]), recheck, "Rechecking")
    store.confirm(agreed, code)
    for rows in outdated:  # only now, so that a study which is refused stays as it was
        add(rows, afresh=True)
    wanted = [(*cell.key, replication) for replication in range(count) for cell in cells]
    run([key for key in wanted if key not in saved], add, "Replications")
    # A function that fills a cache or a log as it runs is still the function that made the rows.
    if (afterwards := present_code()) != code:
        store.confirm(list(saved.values()), afterwards)


def _spot_checks(store: Store) -> list[Key]:
    """For changes that no fingerprint shows: each cell's first replication, and its wildest."""
    low, high = map(store.columns.index, ("low", "high"))

    def longest(key: Key) -> float:
        ends = [(row[low], row[high]) for row in store.saved[key]]
        return max(math.inf if None in pair else float(pair[1] - pair[0]) for pair in ends)

    cells = [list(keys) for _, keys in groupby(sorted(store.saved), lambda key: key[:-1])]
    return [keys[0] for keys in cells] + [max(keys, key=longest) for keys in cells]


def _is_outdated(store: Store, before: Rows, now: Rows, *, may_be: bool) -> bool:
    """Whether a row has gained or lost a warning, or gained an answer. Other changes are refused.

    So are those, unless it ``may_be`` from an earlier rrelab. The notes' wording is free to change.
    """
    outdated = False
    key, label = store.key(now), store.columns.index("estimator")
    names = [name for name in store.columns[label + 1 :] if name != "note"]
    places = [store.columns.index(name) for name in names]
    for saved, row in zip_longest(before, now, fillvalue=(None,) * len(store.columns)):
        if saved == row:
            continue
        old, new = np.array([[one[i] for i in places] for one in (saved, row)], dtype=float)
        ends = new[: names.index("high") + 1]
        scale = np.abs(ends[np.isfinite(ends)]).max(initial=0)
        same = np.isclose(old, new, SAME_RESULT[0], SAME_RESULT[1] * scale, equal_nan=True)
        had_no_answer = saved[label] == row[label] and np.isnan(old[: len(ends)]).all()
        if may_be and (had_no_answer or np.array(names)[~same].tolist() == ["warned"]):
            outdated |= not same.all()
        elif not same.all():
            at = same.argmin()
            trial = ", ".join(f"{n}={v!r}" for n, v in zip(store.columns, key, strict=False))
            raise ValueError(
                f"A saved replication no longer gives the same numbers: at {trial}, "
                f"{row[label]!r} had {names[at]}={old[at]:.9g} and now has {new[at]:.9g}. An "
                "estimator, its options or a scenario have changed, or draw random numbers of "
                f"their own, or rrelab has since corrected a default.{_upgrades(store)} Restore "
                "them, or give this study a path of its own. load_study still opens the saved rows."
            )
    return outdated


def _upgrades(store: Store) -> str:
    """A sentence on the versions, if they are not those that the study began with."""
    if not (first := store.first_versions()):
        return " The study was saved before rrelab recorded versions."
    now = versions()
    changes = [f"{n} was {first.get(n)} and is {now[n]}" for n in now if first.get(n) != now[n]]
    return f" Also, {'; '.join(changes)}." if changes else ""
