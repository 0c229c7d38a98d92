"""Bringing the columns of any frame library, and any dtype backend, to plain pandas."""

import sys
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from rrelab._types import Bools

# pd.read_sas takes the zero of a transport file for the smallest number of IBM's format.
_TRANSPORT_ZERO = 16.0**-65


def _is(data: Any, library: str, *classes: str) -> bool:
    module = sys.modules.get(library)  # loaded, if it made the data
    return bool(module) and isinstance(data, tuple(getattr(module, name) for name in classes))


def columns_of(table: Any) -> list[tuple[Any, Any]] | None:
    """Each name and column of a table. They stay as they are: an unused one may be of any type."""
    if _is(table, "pyarrow", "Table", "RecordBatch"):
        return list(zip(table.column_names, table.columns, strict=True))
    if _is(table, "polars", "DataFrame", "LazyFrame"):
        return [(column.name, column) for column in table.lazy().collect()]
    return list(table.items()) if isinstance(table, pd.DataFrame) else None


def cells_of(column: Any, rows: Bools) -> Any:
    """Some cells of a table's column, as a list of Python's objects."""
    if isinstance(column, pd.Series):
        return column[rows].tolist()
    some = column.filter(rows)
    return some.to_list() if _is(some, "polars", "Series") else some.to_pylist()


def _from_polars(column: Any) -> pd.Series:
    """Its own to_pandas needs pyarrow."""
    kind = column.dtype.base_type().__name__
    exact = kind.endswith("Int128") or ("Int" in kind and column.null_count())
    values = pd.array(column.to_list()) if exact else column.to_numpy()
    if column.dtype.is_nested():
        values = column.to_list()
    if kind in ("Enum", "Categorical"):
        order = column.dtype.categories.to_list() if kind == "Enum" else None
        values = pd.Categorical(values, order, ordered=kind == "Enum")
    return pd.Series(values, name=column.name or None)


def plain_series(values: Any) -> pd.Series:
    """A Series in which NaN is missing and text is text, whatever held them.

    Whole numbers with gaps stay whole: as floats, two long codes could be one.
    """
    if _is(values, "polars", "Series"):
        values = _from_polars(values)
    elif _is(values, "pyarrow", "Array", "ChunkedArray"):
        values = pd.arrays.ArrowExtensionArray(values)
    values = list(values) if isinstance(values, Iterator) else values
    try:
        column = pd.Series(values)
    except OverflowError:  # pandas 2 cannot keep a huge integer unless it is told how
        column = pd.Series(values, dtype=object)
    is_whole_with_gaps = column.dtype.kind in "iu" and column.hasnans
    if isinstance(column.dtype, pd.ArrowDtype) and not is_whole_with_gaps:
        converted = column.array.__arrow_array__().to_pandas()
        column = converted.set_axis(column.index).rename(column.name)
    if column.dtype.kind == "f" and not isinstance(column.dtype, np.dtype):
        column = column.astype(float)
    if column.dtype == float and (zeros := column.to_numpy() == _TRANSPORT_ZERO).any():
        column = column.mask(zeros, 0.0)
    return column
