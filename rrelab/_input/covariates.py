"""Reading covariates into a matrix."""

import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from rrelab._engine.fits import centred_basis
from rrelab._engine.groups import Groups
from rrelab._input.columns import bare, is_number, read_numbers, text_in_numbers, tidy_text
from rrelab._input.options import listing
from rrelab._input.texts import are_amounts
from rrelab._types import Bools, Floats, Ints
from rrelab.errors import warn

MOST_CATEGORIES = 1_000
FEW_LEVELS = 10
MOST_CELLS = 500_000_000

_DIGITS = re.compile(r"[+-]?\d+\.?\d*")


@dataclass(frozen=True, eq=False)
class Covariates:
    """A matrix without an intercept; ``sources`` names the user's column behind each column."""

    matrix: Floats
    sources: tuple[object, ...]
    numeric: Bools
    strata: Groups | None = None

    @cached_property
    def basis(self) -> Floats:
        """Of what the covariates add to a mean for each stratum."""
        return centred_basis(self.within_strata(self.matrix))

    def within_strata(self, values: Floats, *, by_median: bool = False) -> Floats:
        """Columns less each stratum's mean. With no strata that is left to a fit's intercept."""
        if self.strata is None:
            return values
        return self.strata.less_medians(values) if by_median else self.strata.centred(values.T).T


def read_covariates(columns: list[pd.Series], z: Bools | None = None) -> Covariates | None:
    """Numbers stay numbers; text and categories become indicators of all levels but the first."""
    if not columns:
        return None
    blocks, sources, numeric = [], list[object](), list[bool]()
    for column in (one for given in columns for one in _filled(given, z)):
        is_category = _is_category(column)
        values = _level_codes(column) if is_category else read_numbers(column)
        if z is not None:
            _refuse_treatment(column.name, values, z, is_category)
        width = max(int(values.max()), 1) if is_category else 1
        sources += [column.name] * width
        numeric += [not is_category] * width
        if len(sources) * len(values) > MOST_CELLS:
            raise ValueError(
                f"With column {column.name!r} the covariates pass the limit of {MOST_CELLS:,} "
                "cells. Use fewer covariates, or merge rare categories."
            )
        blocks += [values == level + 1 for level in range(width)] if is_category else [values]
    matrix = np.array(blocks, dtype=float).T
    matrix.flags.writeable = False
    return Covariates(matrix, tuple(sources), np.array(numeric))


def _filled(column: pd.Series, z: Bools | None) -> list[pd.Series]:
    """A category gets a level for its gaps, and an amount its median and their indicator.

    Neither depends on the arms or the outcomes, so a randomization test stays exact.
    """
    name, gaps = column.name, column.isna()
    if not gaps.any():
        return [column]
    if gaps.all():
        warn(f"Covariate {name!r} has no values, so it adjusts for nothing. Leave it out.")
        return [gaps]
    if z is not None and (gaps == z).nunique() == 1:
        raise ValueError(
            f"Covariate {name!r} is missing for all of one arm and none of the other, so adjusting "
            "for its gaps would remove the effect. Leave it out."
        )
    if _is_category(column[~gaps]):
        return [column.astype(object).mask(gaps, "(missing)").map(str).astype("category")]
    values = np.full(len(column), np.median(seen := read_numbers(column[~gaps])))
    values[~gaps] = seen
    return [pd.Series(values, column.index, name=name), gaps.rename(f"{name} is missing")]


def _is_category(column: pd.Series) -> bool:
    """Text is a category only if it cannot be numbers that were misread."""
    if isinstance(column.dtype, pd.CategoricalDtype):
        _warn_of_amounts_as_levels(column)
        return True
    if column.dtype.kind != "O":
        return False
    distinct = column.drop_duplicates()
    texts = [(row, tidy_text(value)) for row, value in distinct.items() if not is_number(value)]
    if not texts:
        return False
    name = column.name
    as_category = f" For a category, use frame[{name!r}].astype('category')."
    if all(_DIGITS.fullmatch(text) for _, text in texts):
        raise ValueError(
            f"Column {name!r} holds digits as text, such as {texts[0][1]!r}, which is ambiguous. "
            f"For numbers use pd.to_numeric(frame[{name!r}]).{as_category}"
        )
    if are_amounts(name, distinct.items(), as_category):
        row, text = next(pair for pair in texts if not _DIGITS.fullmatch(pair[1]))
        raise ValueError(f"{text_in_numbers(name, text, row)}{as_category}")
    return True


def _warn_of_amounts_as_levels(column: pd.Series) -> None:
    """pandas makes a category of any SPSS or Stata column that has even one value label."""
    levels = list(column.unique())
    numbers = [level for level in levels if is_number(level)]
    few_codes = len(numbers) == len(levels) <= FEW_LEVELS and not any(n % 1 for n in numbers)
    if numbers and not few_codes:
        warn(
            f"Column {column.name!r} is a category, but {len(numbers):,} of its {len(levels):,} "
            "levels are numbers, and each gets an indicator of its own. If they are amounts, use "
            "pd.to_numeric, or read the file with Trial.from_file. If they are codes, make them "
            "text with .cat.rename_categories(str)."
        )


def sorted_levels(column: pd.Series) -> tuple[Ints, NDArray[np.str_]]:
    """Each row's place among the tidied labels, and those labels."""
    codes, found = pd.factorize(column)
    levels, merged = np.unique([tidy_text(level) for level in found], return_inverse=True)
    return merged[codes], levels


def _level_codes(column: pd.Series) -> Floats:
    codes, levels = sorted_levels(column)
    most = min(max(len(column) / 2, FEW_LEVELS), MOST_CATEGORIES, len(column) - 1)
    if len(levels) > most:
        amounts = " If they are amounts, use pd.to_numeric." * any(map(is_number, column))
        raise ValueError(
            f"Column {column.name!r} has {len(levels):,} levels in {len(column):,} rows, like an "
            "identifier. Leave it out of the covariates, or merge it into fewer categories "
            f"(at most one for every two rows, and {MOST_CATEGORIES:,} in all).{amounts}"
        )
    warn_of_lookalikes(column.name, levels)
    return codes.astype(float)


def warn_of_lookalikes(name: object, levels: NDArray[np.str_]) -> None:
    folded = pd.Index([bare(level) for level in levels])
    if folded.has_duplicates:
        warn(
            f"Column {name!r} has levels that differ only by case, accents or punctuation, "
            f"and they are kept apart: {listing(levels[folded.duplicated(keep=False)])}. If they "
            "are one level, spell them alike."
        )


def _refuse_treatment(name: object, values: Floats, z: Bools, is_category: bool) -> None:
    if is_category:
        reveals = not np.isin(values[z], values[~z]).any()
    else:
        treated, control = values[z.argmax()], values[z.argmin()]
        reveals = treated != control and np.array_equal(values, np.where(z, treated, control))
    if reveals:
        raise ValueError(
            f"Covariate {name!r} determines the treatment, so adjusting for it would remove the "
            "effect. Leave it out. If whole groups were randomized, pass them as clusters."
        )
