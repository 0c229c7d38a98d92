"""What a caller asks of a file, and what a format's reader hands back."""

import codecs
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Any, Self

import pandas as pd

from rrelab._input.frames import as_names, role_names
from rrelab._input.options import listing, require_choice, require_count, require_flag
from rrelab._input.reading import Reading
from rrelab._types import Floats, Ints


@dataclass(frozen=True)
class Request:
    """The options of ``Trial.from_file``, checked. None leaves a decision to the reader."""

    names: list[str]  # the outcome, the treatment, and then the covariates and groups
    covariates: list[str]
    strata: list[str]
    clusters: list[str]
    treated_label: object
    control_label: object
    encoding: str | None
    sep: str | None
    quotechar: str | None
    decimal: str | None
    sheet: str | int | None
    header_row: int | None
    skip_rows: frozenset[int] | None
    categorical: list[str]
    numeric: list[str]
    na_values: dict[str, list[object]]
    keep_default_na: bool

    @classmethod
    def checked(cls, given: dict[str, Any]) -> Self:
        """From the arguments of ``Trial.from_file``, by name."""
        outcome, treatment = given["outcome"], given["treatment"]
        roles = {role: as_names(given[role]) for role in ("covariates", "strata", "clusters")}
        names = [str(name) for name in role_names(outcome, treatment, *roles.values())]
        given |= {role: [*dict.fromkeys(map(str, named))] for role, named in roles.items()}
        require_choice((None, ".", ","), decimal=given["decimal"])
        require_flag(keep_default_na=given["keep_default_na"])
        _require_text_options(given["encoding"], given["sep"], given["quotechar"])
        if given["header_row"] is not None:
            require_count(1, header_row=given["header_row"])
        if given["skip_rows"] is not None:
            rows = as_names(given["skip_rows"])
            for row in rows:
                require_count(1, **{"Each of skip_rows": row})
            given["skip_rows"] = frozenset(map(int, rows))
        for kind in ("categorical", "numeric"):
            given[kind] = [str(name) for name in as_names(given[kind])]
            known = names[2:] if kind == "categorical" else given["covariates"]
            _require_among(known, kind, given[kind], "covariates")
        # As numbers, the clusters "1.1" and "1.10" would be one.
        given["categorical"] += given["strata"] + given["clusters"]
        if both := [name for name in given["numeric"] if name in given["categorical"]]:
            raise ValueError(f"Both categorical and numeric name {listing(both)}. Choose one.")
        markers = given["na_values"]
        if not isinstance(markers, Mapping):
            markers = dict.fromkeys(names, as_names(markers))
        given["na_values"] = {str(name): as_names(values) for name, values in markers.items()}
        _require_among(names, "na_values", given["na_values"], "columns asked for")
        return cls(names, *(given[option.name] for option in fields(cls)[1:]))


@dataclass(frozen=True)
class Kinds:
    """A column as the first cell of each kind, by its row's number, and the kind of every row."""

    index: pd.Index
    codes: Ints
    found: pd.Series
    numerals: Floats | None = None  # every row's own value, if a kind is a shape of number


@dataclass(frozen=True)
class Table:
    """The cells under each name, as the file has them, indexed by the spreadsheet's row number."""

    columns: Sequence[pd.Series | Kinds]
    reading: Reading
    point_is_decimal: bool = False  # whether the rest of the file says how to take "1.234"
    typed: bool = False  # whether its text and its categories are so by the writer's choice


def _require_among(known: list[str], option: str, named: Iterable[str], what: str) -> None:
    if strangers := [name for name in named if name not in known]:
        raise ValueError(
            f"{option} names {listing(strangers)}, but the {what} are: {listing(known) or 'none'}."
        )


def _require_text_options(encoding: Any, sep: Any, quotechar: Any) -> None:
    try:
        "".encode(codecs.lookup("utf-8" if encoding is None else encoding).name)
    except (LookupError, TypeError):
        raise ValueError(
            f"encoding must be a name such as 'utf-8' or 'cp1252', not {encoding!r}."
        ) from None
    require_choice((None, '"', "'", ""), quotechar=quotechar)
    if sep is not None and not (isinstance(sep, str) and len(sep) == 1 and sep not in "\r\n\"'"):
        raise ValueError(f"sep must be one character, such as ';', '\\t' or ' ', not {sep!r}.")
