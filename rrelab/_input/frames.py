"""Finding a trial's columns in a frame, and the rows that they share."""

from collections.abc import Hashable, Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from rrelab._input.columns import as_column
from rrelab._input.dtypes import as_pandas
from rrelab._input.options import listing, require_choice, suggestion
from rrelab.errors import warn

ROLES = "y", "z", "x", "strata", "clusters"


def as_names(given: Any) -> list[Any]:
    """None, one name or several."""
    several = isinstance(given, Iterable) and not isinstance(given, str)
    return list(given) if several else [] if given is None else [given]


def role_names(outcome: Hashable, treatment: Hashable, *others: Any) -> list[Hashable]:
    """The outcome's name, the treatment's, and then each covariate's or group's once."""
    names = [outcome, treatment, *(name for given in others for name in as_names(given))]
    for name in names:
        if not isinstance(name, Hashable):
            raise TypeError(f"Give each column by its name, not as a {type(name).__name__}.")
    for name in (outcome, treatment):
        if names.count(name) > 1:
            raise ValueError(
                f"Column {name!r} is given in two roles. The outcome, the treatment and the "
                "covariates, strata or clusters must be different columns."
            )
    return list(dict.fromkeys(names))


def named_columns(
    frame: Any, outcome: Hashable, treatment: Hashable, *others: Any
) -> dict[str, Any]:
    """The arguments of a Trial, without wholly empty rows. ``others`` name its three frames."""
    given, frame = type(frame).__name__, as_pandas(frame)
    if not isinstance(frame, pd.DataFrame):
        raise TypeError(
            f"frame must be a pandas DataFrame, a polars frame or an Arrow table, not {given}. "
            "For a file, use Trial.from_file(path, outcome, treatment)."
        )
    others = tuple(map(as_names, others))
    for name in role_names(outcome, treatment, *others):
        _require_column(frame, name)
    frame = _without_empty_rows(frame, outcome)
    found = [frame[outcome], frame[treatment], *(frame[[*dict.fromkeys(one)]] for one in others)]
    return dict(zip(ROLES, found, strict=True))


def _require_column(frame: pd.DataFrame, name: object) -> None:
    """``frame`` has exactly one column called ``name``; if not, say how the file was misread."""
    names = list(frame.columns)
    if names.count(name) > 1:
        raise ValueError(f"The frame has several columns named {name!r}. Rename or drop the rest.")
    if name in names:
        return
    header = str(names[0]) if names else ""
    separator = next((mark for mark in ";\t|," if mark in header), None)
    unnamed = sum(str(column).startswith("Unnamed: ") for column in names[1:])
    if header.lower().startswith("sep="):
        mark = header[4:5] or ","
        remedy = f" Its first line names the separator: read it with skiprows=1, sep={mark!r}."
    elif separator and str(name) in header:
        remedy = f" The file was not split into columns: read it again with sep={separator!r}."
    elif suggestion(name, names):
        remedy = suggestion(name, names)
    elif unnamed or len(names) == 1:
        remedy = (
            " The header may lie under a title row: read the file again with skiprows=1, "
            "or as many rows as stand above the header."
        )
    else:
        remedy = " Use one of those names."
    raise ValueError(f"There is no column {name!r}; the frame has {listing(names, 12)}.{remedy}")


def aligned_columns(x: Any, **given: Any) -> list[pd.Series]:
    """The ``given`` columns and then those of x, once all are known to describe the same rows."""
    columns = [as_column(values, name) for name, values in given.items()] + _covariate_columns(x)
    for column in columns[1:]:
        if len(column) != len(columns[0]):
            raise ValueError(
                f"Column {columns[0].name!r} has {len(columns[0]):,} rows and {column.name!r} has "
                f"{len(column):,}. Their lengths must agree: give every unit one row."
            )
    given |= {f"x[{name!r}]": x[name] for name in x} if isinstance(x, Mapping) else {"x": x}
    indexed = [(k, v.index) for k, v in given.items() if isinstance(v, pd.Series | pd.DataFrame)]
    for name, index in indexed[1:]:
        if not index.equals(indexed[0][1]):
            raise ValueError(
                f"{indexed[0][0]} and {name} have different indexes, so their rows may not line "
                "up. Take them from one frame, or pass .to_numpy() to pair them by position."
            )
    return [column.set_axis(indexed[0][1]) for column in columns] if indexed else columns


def _covariate_columns(x: Any) -> list[pd.Series]:
    """The columns of an array, a frame, a mapping or a single column."""
    if x is None:
        return []
    x = as_pandas(x)
    if isinstance(x, list | tuple) and x and np.ndim(x[0]) == 1:
        if len({len(row) for row in x}) > 1:
            raise ValueError("The rows of x differ in length. Give every unit the same covariates.")
        x = np.array(x, dtype=object)
    if isinstance(x, np.ndarray) and x.ndim == 2:
        x = {f"x[:, {j}]": x[:, j] for j in range(x.shape[1])}
    if isinstance(x, pd.DataFrame | Mapping):
        return [as_column(column, name) for name, column in x.items()]
    return [as_column(x, "x")]


def _without_empty_rows(frame: pd.DataFrame, outcome: Hashable) -> pd.DataFrame:
    empty = as_column(frame[outcome], outcome).isna().to_numpy(copy=True)
    if not empty.any():
        return frame
    suspects = frame[empty].astype(object)
    blank = suspects.map(lambda v: isinstance(v, str | bytes) and not v.strip())
    empty[empty] = (suspects.isna() | blank).all(axis=1)
    return frame[~empty]


def complete_rows(columns: list[pd.Series], nan_policy: str) -> tuple[list[pd.Series], pd.Index]:
    """The columns without the rows that have a gap, and those rows' labels."""
    require_choice(("raise", "omit"), nan_policy=nan_policy)
    gaps = [(column.name, column.isna().to_numpy()) for column in columns]
    missing = np.any([gap for _, gap in gaps], axis=0)
    dropped = columns[0].index[missing]
    counts = ", ".join(f"{gap.sum():,} in column {name!r}" for name, gap in gaps if gap.any())
    if missing.all():
        raise ValueError(
            f"There is no complete row (missing values: {counts or 'the data are empty'}). "
            "A trial needs at least one treated unit and one control."
        )
    if dropped.empty:
        return columns, dropped
    if nan_policy == "raise":
        raise ValueError(
            f"Missing values: {counts} (row {listing(dropped)}). "
            "Fill them in, or drop those rows with nan_policy='omit'."
        )
    warn(
        f"Dropped {len(dropped):,} of {len(missing):,} rows for missing values: {counts} (row "
        f"{listing(dropped)}). The analysis now assumes that treatment did not cause the gaps."
    )
    return [column[~missing] for column in columns], dropped
