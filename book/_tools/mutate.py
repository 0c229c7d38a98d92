"""Break each function of book/statements.csv in small ways, and report which pages still pass.

Each attempt runs in a forked process, so this needs Linux or macOS. No file is changed.
"""

import argparse
import contextlib
import cProfile
import csv
import io
import json
import os
import signal
import sys
import tempfile
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np
from mutants import Mutant, mutants_of
from mutation_probes import PROBES
from page_source import code_cells

import rrelab.teaching
from rrelab.errors import collected_warnings

BOOK = Path(__file__).parents[1]
SAME_RESULT = 1e-6
PATIENCE = 120  # seconds of processor time; a mutant that loops would stop the build too


@cache
def all_mutants() -> list[Mutant]:
    return [mutant for name in PROBES for mutant in mutants_of(f"rrelab.{name}")]


def in_child(work: Callable[[], Any], seconds: float = PATIENCE) -> Any:
    """What ``work`` returns, as JSON, from a copy of this process; None if it fails or warns."""
    with tempfile.TemporaryFile("w+") as answer:
        if not (child := os.fork()):
            try:
                signal.setitimer(signal.ITIMER_PROF, seconds)
                sys.stdout, sys.stderr = io.StringIO(), io.StringIO()
                result = work()
                print(
                    json.dumps(None if sys.stderr.getvalue() else result), file=answer, flush=True
                )
            finally:
                os._exit(0)
        os.waitpid(child, 0)
        answer.seek(0)
        return json.loads(answer.read() or "null")


def probe(target: str, mutant: Mutant | None = None) -> list[float]:
    if mutant:
        mutant.install()
    with collected_warnings():
        return list(np.ravel(np.asarray(PROBES[target.removeprefix("rrelab.")](), dtype=float)))


def changes_a_result(mutant: Mutant, right: list[float]) -> bool:
    """A mutant that crashes gives no wrong number, and so does not count."""
    found = in_child(partial(probe, mutant.target, mutant), 5)
    return found is not None and (
        len(found) != len(right) or not np.allclose(found, right, SAME_RESULT, 0)
    )


def passing(page: str, waiting: list[int]) -> dict[int, bool]:
    """For each waiting mutant whose function the page calls, whether the page still passes."""
    mutants = all_mutants()
    os.chdir(BOOK)
    for name in ("show", "show_table", "explore"):  # drawing is slow, and checks nothing
        setattr(rrelab.teaching, name, lambda *_, **__: None)
    cells = code_cells((BOOK / f"{page}.md").read_text("utf-8"))
    names: dict[str, Any] = {"__name__": "__main__"}

    def first_calls() -> list[list[int]]:
        left, firsts = {index: mutants[index] for index in waiting}, []
        for cell in cells:
            with cProfile.Profile() as profile:
                exec(cell, names)
            ran = {entry.code for entry in profile.getstats()}
            firsts.append(
                [
                    index
                    for index, one in left.items()
                    if (one.function.__code__ in ran if one.function else one.name in cell)
                ]
            )
            left = {index: one for index, one in left.items() if index not in firsts[-1]}
        return firsts

    def rest_passes(start: int, mutant: Mutant | None) -> bool:
        if mutant:
            mutant.install()
        for cell in cells[start:]:
            exec(cell, names)
        return True

    if (firsts := in_child(first_calls, 5 * PATIENCE)) is None:
        raise SystemExit(f"{page} fails with nothing broken. Run make book to see why.")
    verdicts = {}
    for start, cell in enumerate(cells):
        for index in firsts[start]:
            verdicts[index] = bool(in_child(partial(rest_passes, start, mutants[index])))
        if any(firsts[start + 1 :]):
            with contextlib.redirect_stdout(io.StringIO()):
                exec(cell, names)
        elif in_child(partial(rest_passes, start, None)):  # else every mutant would seem caught
            break
        else:
            raise SystemExit(f"{page} fails in a forked process with nothing broken.")
    return verdicts


def rounds(waiting: set[int]) -> Iterator[dict[str, list[int]]]:
    """First the pages that teach each function; then, for what is left, those that name it."""
    with (BOOK / "statements.csv").open(encoding="utf-8") as file:
        homes = {(row["page"], row["function"]) for row in csv.DictReader(file)}
    mutants = all_mutants()
    code = {
        path.relative_to(BOOK).with_suffix("").as_posix(): "".join(
            code_cells(path.read_text("utf-8"))
        )
        for path in sorted(BOOK.rglob("*.md"))
    }

    def teaches(page: str, mutant: Mutant) -> bool:
        return (page, mutant.target) in homes

    def only_names(page: str, mutant: Mutant) -> bool:
        return mutant.name in code[page] and not teaches(page, mutant)

    for is_due in (teaches, only_names):
        yield {page: [i for i in sorted(waiting) if is_due(page, mutants[i])] for page in code}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("functions", nargs="*", help="names such as wald_interval; by default all")
    parser.add_argument("--jobs", type=int, default=os.cpu_count())
    options, mutants = parser.parse_args(), all_mutants()
    if unknown := set(options.functions) - {one.name for one in mutants}:
        parser.error(f"mutation_probes.py has no function named {', '.join(sorted(unknown))}.")
    chosen = [i for i, one in enumerate(mutants) if one.name in (options.functions or [one.name])]
    right = {target: probe(target) for target in {mutants[i].target for i in chosen}}
    waiting = {i for i in chosen if changes_a_result(mutants[i], right[mutants[i].target])}
    print(f"Of {len(chosen)} mutants, {len(waiting)} change a result.", flush=True)
    if unbroken := right.keys() - {mutants[index].target for index in waiting}:
        print(f"No rule changes a result of {', '.join(sorted(unbroken))}.")

    passed: dict[int, list[str]] = {index: [] for index in waiting}

    def try_page(page: str, due: list[int]) -> None:
        if due := [index for index in due if index in waiting]:
            with ProcessPoolExecutor(1, max_tasks_per_child=1) as fresh:
                verdicts = fresh.submit(passing, page, due).result()
            caught = {index for index, passes in verdicts.items() if not passes}
            print(f"{page} catches {len(caught)} of {len(verdicts)}", flush=True)
            waiting.difference_update(caught)
            for index in verdicts:
                passed[index].append(page)

    for tasks in rounds(waiting):
        with ThreadPoolExecutor(options.jobs) as pool:
            list(pool.map(try_page, tasks, tasks.values()))
    for index in sorted(waiting):
        pages = ", ".join(passed[index]) or "no page calls it"
        print(f"\n{mutants[index].target}: {mutants[index].change}\n  still passing: {pages}")
    print(f"\n{len(waiting)} survive.")
    return int(bool(waiting))


if __name__ == "__main__":
    sys.exit(main())
