"""What a caller asks of a file, and what a format's reader hands back."""

import codecs
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from rrelab._input.frames import as_names, role_names
from rrelab._input.options import listing, require_choice, require_count, require_flag
from rrelab._input.reading import Reading
from rrelab._types import Floats, Ints


class Request:
    """The options of ``Trial.from_file``, checked. None leaves a decision to the reader."""

    def __init__(self, given: Mapping[str, Any]) -> None:
        roles = [as_names(given[role]) for role in ("covariates", "strata", "clusters")]
        # The outcome, the treatment, and then the covariates and groups.
        self.names = [*map(str, role_names(given["outcome"], given["treatment"], *roles))]
        self.roles = [[*dict.fromkeys(map(str, named))] for named in roles]
        self.arms: tuple[object, object] = given["treated_label"], given["control_label"]
        self.encoding: str | None = given["encoding"]
        self.sep: str | None = given["sep"]
        self.quotechar: str | None = given["quotechar"]
        self.decimal: str | None = given["decimal"]
        self.sheet: str | int | None = given["sheet"]
        self.header_row: int | None = given["header_row"]
        self.keep_default_na: bool = given["keep_default_na"]
        require_choice((None, ".", ","), decimal=self.decimal)
        require_flag(keep_default_na=self.keep_default_na)
        _require_text_options(self.encoding, self.sep, self.quotechar)
        if self.header_row is not None:
            require_count(1, header_row=self.header_row)
        rows = as_names(given["skip_rows"])
        for row in rows:
            require_count(1, **{"Each of skip_rows": row})
        self.skip_rows = None if given["skip_rows"] is None else frozenset(map(int, rows))
        covariates, strata, clusters = self.roles
        categorical = _among(self.names[2:], "categorical", given["categorical"], "covariates")
        # As numbers, the clusters "1.1" and "1.10" would be one.
        self.categorical = categorical + strata + clusters
        self.numeric = _among(covariates, "numeric", given["numeric"], "covariates")
        if both := [name for name in self.numeric if name in self.categorical]:
            raise ValueError(f"Both categorical and numeric name {listing(both)}. Choose one.")
        markers = given["na_values"]
        if not isinstance(markers, Mapping):
            markers = dict.fromkeys(self.names, as_names(markers))
        self.na_values = {str(name): as_names(values) for name, values in markers.items()}
        _among(self.names, "na_values", self.na_values, "columns asked for")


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


def _among(known: list[str], option: str, given: Any, what: str) -> list[str]:
    """The names that an option gives, once each is known."""
    named = [str(name) for name in as_names(given)]
    if strangers := [name for name in named if name not in known]:
        raise ValueError(
            f"{option} names {listing(strangers)}, but the {what} are: {listing(known) or 'none'}."
        )
    return named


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
