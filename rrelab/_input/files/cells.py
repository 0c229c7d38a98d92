"""Deciding what the cells of each column are: missing, numbers or labels."""

import re
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from rrelab._input.columns import as_text, first_places, is_number, spelling, tidy_text
from rrelab._input.files.numbers import parsed, read_texts
from rrelab._input.files.request import Kinds, Request, Table
from rrelab._input.groups import warn_of_rounded_labels
from rrelab._input.reading import Reading
from rrelab._input.texts import are_amounts
from rrelab.errors import warn

# A spreadsheet's errors, such as #DIV/0!, #N/A or #WERT!, and what programs write for no value.
_MISSING = re.compile(
    r"#[¡¿]?[A-ZА-Я][A-ZА-Я/0_ .]*[!?]|#N/?[ADV]|Err:\d+|NA|N/A|n/a|NaN|nan|NULL|null|<NA>|\\N|\."
)
# Beside numbers these are gaps too. Beside words they could be levels.
_NO_NUMBER = re.compile(r"[-–—?]+|\.[a-z]|n\.?/?a\.?|nan|null|missing", re.IGNORECASE)


class _Column(NamedTuple):
    values: pd.Series
    decimal: str | None = None
    unit: str = ""


def interpreted(table: Table, request: Request) -> tuple[dict[str, pd.Series], Reading]:
    """Columns that ``Trial`` takes as they are, and the table's reading with what was decided."""
    named = zip(request.names, table.columns, strict=True)
    read = {name: _read(name, cells, table, request) for name, cells in named}
    marks = {one.decimal: name for name, one in read.items() if one.decimal}
    if len(marks) > 1:
        warn(
            f"Column {marks[',']!r} was read with a decimal comma, and {marks['.']!r} with a "
            "decimal point. Check both; if one holds codes or lists, name it in categorical."
        )
    categories = (name for name in request.names[2:] if read[name].values.dtype == "category")
    return {name: one.values for name, one in read.items()}, replace(
        table.reading,
        decimal=next(iter(marks), None),
        categorical=tuple(categories),
        units={name: one.unit for name, one in read.items() if one.unit},
    )


def without_markers(cells: pd.Series, request: Request) -> pd.Series:
    """The cells that the caller named in ``na_values`` become missing."""
    if not (markers := set(map(spelling, request.na_values.get(cells.name, [])))):
        return cells
    return cells.mask(cells.isin([one for one in cells.unique() if spelling(one) in markers]))


def _read(name: str, cells: pd.Series | Kinds, table: Table, request: Request) -> _Column:
    """Each kind of cell is read once, under the number of the first row that holds it."""
    if not isinstance(cells, Kinds):
        has_its_type = cells.dtype.kind != "O" or (table.typed and cells.dtype == "category")
        if has_its_type and name not in request.categorical + request.numeric:
            return _Column(without_markers(cells, request))
        codes = pd.factorize(cells, use_na_sentinel=False)[0]
        cells = Kinds(cells.index, codes, cells.iloc[first_places(codes)])
    column = _meaning(name, without_markers(cells.found.rename(name), request), table, request)
    values = column.values.array.take(cells.codes)
    if cells.numerals is not None:
        values = np.where(values.isna(), np.nan, cells.numerals)
    return column._replace(values=pd.Series(values, cells.index, name=name, copy=False))


def _meaning(name: str, found: pd.Series, table: Table, request: Request) -> _Column:
    distinct = {row: _plain(cell, request) for row, cell in found.items()}
    filled = {row: one for row, one in distinct.items() if one is not None}
    remedy = f" For a category, pass categorical=[{name!r}]." * (name != request.names[0])
    if not _are_amounts(name, filled, table, request, remedy):
        warn_of_rounded_labels(name, filled.values())
        labels = [one if one is None else as_text(one) for one in distinct.values()]
        return _Column(pd.Series(labels, dtype="category"))
    rows = dict[Any, int]()
    for row, one in filled.items():
        if not (request.keep_default_na and _NO_NUMBER.fullmatch(str(one))):
            rows.setdefault(one, row)
    numbers, decimal, unit = read_texts(name, rows, request.decimal, table.point_is_decimal, remedy)
    amounts = pd.Series(map(numbers.get, distinct.values()), dtype=float, name=name)
    return _Column(without_markers(amounts, request), decimal, unit)


def _plain(cell: Any, request: Request) -> Any:
    """A number, text without padding, or None for a gap."""
    if not isinstance(cell, str) and (pd.isna(cell) or is_number(cell)):
        return None if pd.isna(cell) else cell
    text = str(cell).strip()
    return None if not text or (request.keep_default_na and _MISSING.fullmatch(text)) else text


def _are_amounts(
    name: str, filled: dict[int, Any], table: Table, request: Request, remedy: str
) -> bool:
    if name == request.names[1] or name in request.categorical + request.numeric:
        return name in request.numeric
    texts = {row: tidy_text(one) for row, one in filled.items() if isinstance(one, str)}
    numeric = are_amounts(name, filled.items(), remedy)
    if name == request.names[0]:
        return numeric or any(map(parsed, texts.values()))
    for row, text in texts.items():
        # A format with types keeps digits as text only if someone meant it to.
        if (table.typed and text.isdigit()) or re.fullmatch(r"0\d+", text):
            raise ValueError(
                f"Column {name!r} holds {text!r:.60} in row {row:,}, which could be a code or an "
                f"amount.{remedy} For an amount, pass numeric=[{name!r}]."
            )
    return numeric
