"""Finding a trial's columns in a frame, and checking that they share their rows."""

from collections.abc import Hashable, Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from rrelab._input.columns import as_column
from rrelab._input.dtypes import cells_of, columns_of, plain_series
from rrelab._input.options import listing, suggestion
from rrelab._types import Bools

_ROLES = "y", "z", "x", "strata", "clusters"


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
    clusters = as_names(others[-1])
    names_clusters = treatment in clusters and len(clusters) > 1  # each arm may number its own
    for name, roles in ((outcome, 1), (treatment, 2 if names_clusters else 1)):
        if names.count(name) > roles:
            raise ValueError(
                f"Column {name!r} is given in two roles. The outcome, the treatment and the "
                "covariates, strata or clusters must be different columns."
            )
    return list(dict.fromkeys(names))


def named_columns(
    frame: Any, outcome: Hashable, treatment: Hashable, *others: Any
) -> dict[str, Any]:
    """The arguments of a Trial, without wholly empty rows. ``others`` name its three frames."""
    if (table := columns_of(frame)) is None:
        raise TypeError(
            "frame must be a pandas DataFrame, a polars frame or an Arrow table, not "
            f"{type(frame).__name__}. For a file, use Trial.from_file(path, outcome, treatment)."
        )
    others = tuple(map(as_names, others))
    found = {name: _column(table, name) for name in role_names(outcome, treatment, *others)}
    if (empty := _empty_rows([*found.values(), *(column for _, column in table)])).any():
        found = {name: column[~empty] for name, column in found.items()}
    return by_role(found, *others)


def by_role(columns: dict[Any, pd.Series], *others: list[Any]) -> dict[str, Any]:
    """The arguments of a Trial, from columns in the order of ``role_names``."""
    frames = ({name: columns[name] for name in names} for names in others)
    return dict(zip(_ROLES, [*list(columns.values())[:2], *frames], strict=True))


def _column(table: list[tuple[Any, Any]], name: Hashable) -> pd.Series:
    """The one column called ``name``; if there is none, say how the file was misread."""
    names = [own for own, _ in table]
    if names.count(name) > 1:
        raise ValueError(f"The frame has several columns named {name!r}. Rename or drop the rest.")
    if name in names:
        return plain_series(table[names.index(name)][1]).rename(name)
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
    if isinstance(x, list | tuple) and x and np.ndim(x[0]) == 1:
        if len({len(row) for row in x}) > 1:
            raise ValueError("The rows of x differ in length. Give every unit the same covariates.")
        x = np.array(x, dtype=object)
    if isinstance(x, np.ndarray) and x.ndim == 2:
        x = {f"x[:, {j}]": x[:, j] for j in range(x.shape[1])}
    table = x.items() if isinstance(x, Mapping) else columns_of(x)
    return [as_column(column, name) for name, column in ([("x", x)] if table is None else table)]


def _empty_rows(columns: list[Any]) -> Bools:
    """A later column is looked at only in the rows where all before it are empty."""
    empty: Bools = as_column(columns[0], "y").isna().to_numpy(copy=True)
    for column in columns[1:]:
        if empty.any():
            empty[empty] = [
                not cell.strip() if isinstance(cell, str | bytes) else pd.isna(cell) is True
                for cell in cells_of(column, empty)
            ]
    return empty
