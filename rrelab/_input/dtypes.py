"""Bringing the columns of any frame library, and any dtype backend, to plain pandas."""

import sys
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
import pandas as pd

# pd.read_sas takes the zero of a transport file for the smallest number of IBM's format.
_TRANSPORT_ZERO = 16.0**-65


def as_pandas(data: Any) -> Any:
    """A table of polars or Arrow as a DataFrame, and a column as a Series; else ``data`` itself."""
    polars, arrow = sys.modules.get("polars"), sys.modules.get("pyarrow")  # loaded, if they made it
    if arrow and isinstance(
        data, arrow.Table | arrow.RecordBatch | arrow.Array | arrow.ChunkedArray
    ):
        return data.to_pandas(ignore_metadata=True)
    if polars and isinstance(data, polars.DataFrame | polars.LazyFrame):
        return pd.DataFrame({one.name: as_pandas(one) for one in data.lazy().collect()})
    if polars and isinstance(data, polars.Series):
        values = data.to_numpy()  # its own to_pandas needs pyarrow
        if isinstance(data.dtype, polars.Enum):
            values = pd.Categorical(values, data.dtype.categories.to_list(), ordered=True)
        elif isinstance(data.dtype, polars.Categorical):
            values = pd.Categorical(values)
        return pd.Series(values, name=data.name or None)
    return data


def plain_series(values: Iterable[Any]) -> pd.Series:
    """A Series in which NaN is missing and text is text, whatever held them."""
    values = list(values) if isinstance(values, Iterator) else values
    try:
        column = pd.Series(values)
    except OverflowError:  # pandas 2 cannot keep a huge integer unless it is told how
        column = pd.Series(values, dtype=object)
    if isinstance(column.dtype, pd.ArrowDtype):
        converted = column.array.__arrow_array__().to_pandas()
        column = converted.set_axis(column.index).rename(column.name)
    if column.dtype.kind == "f":
        if not isinstance(column.dtype, np.dtype):
            column = pd.Series(
                column.to_numpy(float, na_value=np.nan), column.index, name=column.name
            )
        if column.dtype == float and (zeros := column.to_numpy() == _TRANSPORT_ZERO).any():
            column = column.mask(zeros, 0.0)
    return column
