"""Several estimators and their intervals in one table."""

import math
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import Any, Literal

import pandas as pd

from rrelab._input.options import require_choice
from rrelab._progress import tracked
from rrelab._types import Seed
from rrelab.errors import Doubt, UndefinedEstimateError, collected_warnings
from rrelab.estimators import ESTIMATORS, Estimator, capabilities_of, evaluate, name_of, resolve
from rrelab.inference.advice import Adviser
from rrelab.inference.interval import Interval, doubted, wald_form, whole_line
from rrelab.inference.permutation import Permutations, Resampling
from rrelab.inference.rank_intervals import by_ranks
from rrelab.inference.sandwich import by_sandwich
from rrelab.inference.table import COLUMNS, Comparison
from rrelab.trial import Trial, accepts, require_trial

Estimators = Iterable[Estimator | str] | Mapping[str, Estimator | str] | Estimator | str

CENTRING = {"recommended": None, "paper": False}


def compare(
    trial: Trial,
    *,
    estimators: Estimators | None = None,
    interval: Literal["recommended", "paper"] = "recommended",
    confidence_level: float = 0.95,
    n_resamples: int = 999,
    rng: Seed = None,
) -> pd.DataFrame:
    """Several estimates and their confidence intervals, in a table with one row for each.

    Parameters
    ----------
    trial
        The observed trial.
    estimators
        Names from ``rrelab.ESTIMATORS`` or functions from a Trial to a number, or a mapping from
        row labels to either. Set options with ``functools.partial``. By default the paper's ten,
        less the three adjusted ones if the trial has no covariates. Under strata or clusters, only
        the mean-based and the rank estimators.
    interval
        "recommended" is :func:`rank_interval` for the rank estimators, :func:`sandwich_interval`
        for the mean-based ones and :func:`permutation_interval` for the rest. "paper" uses
        uncentred permutation for all.
    confidence_level
        The level of each interval by itself, strictly between 0 and 1.
    n_resamples
        The number of shuffles, at most 10,000,000. Every permuted row uses the same ones.
    rng
        A seed or a NumPy generator, for the shuffles.

    Returns
    -------
    DataFrame
        By ``estimator``: the ``estimate``, the interval's ``low``, ``high`` and ``length``, the
        ``method`` that found it, a ``note``, the ``pvalue``, and the ``df`` or NaN. An estimator
        that is undefined on these data gets NaN, with the reason in ``note``. The package's
        warnings about a row go there too, and are not issued; so does the interval's own note.

    Raises
    ------
    ValueError
        If a name is unknown, a label occurs twice, an estimator needs covariates that the trial
        lacks, or a permuted row has too few resamples for the level.
    TypeError
        If a function returns anything but one number.

    See Also
    --------
    studentized_interval : For the rank estimate, if effects may differ.
    win_probability : For ratings, yes-or-no outcomes and piles of zeros.

    Notes
    -----
    The rows share a target only if the effect is constant. Otherwise the mean-based rows aim at the
    average effect, and the other rows' intervals can miss too often. To report the row that looks
    best voids its level, so :doc:`choose the method </book/reference/guide>` before seeing the
    outcomes. :doc:`/book/progresa` reads such a table.

    Above 200,000 units (20,000 for the estimators of Athey et al.) the package's estimators are not
    permuted, and ``note`` says what was used instead.

    The table prints its estimates, ends and p-values within 100 columns, with the methods and notes
    beneath. ``pd.DataFrame(table)`` shows as any other frame does.

    References
    ----------
    Ghosh, Deb, Karmakar and Sen, arXiv:2111.15524, Section 4 and Table B.1.

    Examples
    --------
    One wild outcome among the treated ruins the means, and hardly moves the ranks:

    >>> import rrelab as rr
    >>> trial = rr.Trial([*range(20, 29), 290, *range(15)], [1] * 10 + [0] * 15)
    >>> chosen = {"means": "difference_in_means", "ranks": rr.rosenbaum}
    >>> print(rr.compare(trial, estimators=chosen))
          estimate     low   high   pvalue
    means     43.6  -16.62  103.8    0.136
    ranks       18      14     22  <0.0001
    <BLANKLINE>
    Methods:
      means: HC2 sandwich, t on 9 df
      ranks: exact rank test
    Notes:
      means: The outcomes are too skewed for an arm of 10, and the interval may miss too often. If
          the effect is constant, use rank_interval.
    """
    require_trial(trial, any_design=True)
    require_choice(CENTRING, interval=interval)
    chosen = label_estimators(usable_estimators([trial]) if estimators is None else estimators)
    resampling = Resampling(n_resamples, confidence_level, CENTRING[interval], rng)
    rows = comparison_rows(trial, list(chosen.values()), resampling)
    return Comparison(map(_cells, rows), pd.Index(list(chosen), name="estimator"), COLUMNS)


def _cells(row: Interval) -> tuple[float | str, ...]:
    df = math.nan if row.df is None else row.df
    return row.estimate, row.low, row.high, row.length, row.method, note_on(row), row.pvalue, df


def usable_estimators(trials: list[Trial]) -> list[Estimator]:
    """The paper's ten, less those for which some trial has no covariates or the wrong design."""
    adjustable = all(trial.x is not None for trial in trials)
    taken = (one for one in ESTIMATORS.values() if all(_takes(one, trial) for trial in trials))
    return [one for one in taken if adjustable or not capabilities_of(one).needs_covariates]


def _takes(estimator: Estimator, trial: Trial) -> bool:
    """Whether it is declared to follow this trial's design."""
    return accepts(trial) or capabilities_of(estimator).any_design


def label_estimators(estimators: Estimators) -> dict[str, Estimator]:
    """Functions by row label, from any of the forms that ``compare`` takes."""
    several = isinstance(estimators, Iterable) and not isinstance(estimators, str)
    listed: Any = estimators if several else [estimators]
    pairs = listed.items() if isinstance(listed, Mapping) else [(name_of(e), e) for e in listed]
    chosen = {label: resolve(estimator) for label, estimator in pairs}
    if not chosen or len(chosen) < len(pairs):
        raise ValueError(
            "estimators must name at least one estimator, and none twice. To label functions, "
            "pass a mapping such as {'mine': function}."
        )
    return chosen


def comparison_rows(
    trial: Trial, estimators: list[Estimator], resampling: Resampling
) -> list[Interval]:
    """Each estimator's interval: the paper's if the shuffles are uncentred."""
    taken = (one for one in estimators if _takes(one, trial))
    permuted = [one for one in taken if not _too_large_to_permute(trial, one)]
    adviser = Adviser(trial, resampling.level)
    run = Permutations(adviser, resampling, [] if resampling.center is None else permuted)
    return [row_of(partial(_interval, run, one)) for one in tracked(estimators, "Comparing")]


def row_of(compute: Callable[[], Interval]) -> Interval:
    """An interval with all of its doubts; NaN and the reason if it is undefined.

    An estimator returns a bare number, so what it warns of is collected here.
    """
    with collected_warnings() as said:
        try:
            found = compute()
        except UndefinedEstimateError as error:
            found = Interval(math.nan, math.nan, math.nan, math.nan, "none")
            said.append(str(error))
    known = set(map(str, found._doubts))
    return doubted(found, *(Doubt(text) for text in said if text not in known))


def note_on(row: Interval) -> str:
    """Each finding, and each remedy once. If no effect fits, a finding has spoken of the ends."""
    findings, remedies = zip(*row._doubts, strict=True) if row._doubts else ((), ())
    note = row._disagreement if row._empty else row.note
    ends = f"{note.capitalize()}." * bool(note)
    return " ".join(filter(None, dict.fromkeys([*findings, *remedies, ends])))


def _too_large_to_permute(trial: Trial, estimator: Estimator) -> bool:
    can = capabilities_of(estimator)
    has_another = can.interval != "permutation" or can.standard_error is not None
    return has_another and trial.n_units > can.most_permuted


def _interval(run: Permutations, estimator: Estimator) -> Interval:
    can, as_in_paper = capabilities_of(estimator), run.resampling.center is not None
    if can.interval != "permutation" and not as_in_paper:
        return _without_shuffles(run.adviser, estimator, student=True)
    if not _too_large_to_permute(run.adviser.trial, estimator):
        return run.interval(estimator)
    used = "test inversion" if can.interval == "rank" else "the large-sample standard error"
    doubt = Doubt(f"Too dear to permute above {can.most_permuted:,} units, so {used} was used.")
    return doubted(_without_shuffles(run.adviser, estimator, student=False), doubt)


def _without_shuffles(adviser: Adviser, estimator: Estimator, *, student: bool) -> Interval:
    trial, level, can = adviser.trial, adviser.level, capabilities_of(estimator)
    if can.interval == "rank":
        return by_ranks(adviser, **can.options)
    if can.fit:
        return by_sandwich(adviser, can.fit(trial, **can.options), student=student)
    assert can.standard_error  # a declaration without one is refused
    estimate = evaluate(estimator, trial)
    if 0 < (error := can.standard_error(trial, estimate, **can.options)) < math.inf:
        found = wald_form(estimate, level, "large-sample", error)
        return adviser.on_ties(found, by_ranks=can.needs_density)
    doubt = adviser.doubt("The outcomes are too tied for a large-sample standard error.")
    return whole_line(estimate, level, "large-sample", doubt)
