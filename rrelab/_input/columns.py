"""Reading one column of a user's data: as numbers, or as the labels of two arms."""

import re
import unicodedata
from collections.abc import Collection, Iterable, Mapping, Set
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from rrelab._input.options import LARGEST_VALUE, listing
from rrelab._types import Bools, Floats

_CONTROL_WORDS = {"control", "controls", "placebo", "ctrl", "untreated"}
_NOT_A_TREATMENT = {"0", "no", "none", "n/a", "na", "nan", "missing", ".", "-", "?"}
_KNOWN_PAIRS = [("1", "0"), ("yes", "no"), ("y", "n")]
_PLAIN_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?", re.IGNORECASE)


def as_column(values: Any, name: object) -> pd.Series:
    """A named Series in which blank text and masked entries are missing."""
    if isinstance(values, pd.DataFrame) and values.shape[1] == 1:
        values = values.iloc[:, 0]
    if isinstance(values, str | bytes | Mapping | Set) or not isinstance(values, Iterable):
        raise TypeError(
            f"{name} must hold one value per unit, not {values!r:.60}. Pass a list, an array or "
            "a Series; to give columns by name, use Trial.from_frame(frame, outcome, treatment)."
        )
    shape = getattr(values, "shape", (None,))
    if len(shape) != 1 and shape[1:] != (1,):
        raise ValueError(f"{name} has shape {shape}. Pass one value per unit.")
    if isinstance(values, np.ndarray):
        values = np.ravel(values)
    column = pd.Series(values)
    column = column.rename(name if column.name is None else column.name)
    if column.dtype.kind != "O":
        return column
    try:
        distinct = column.unique()
    except TypeError:
        raise ValueError(
            f"Column {column.name!r} holds lists or arrays. Pass one value per unit."
        ) from None
    blank = [value for value in distinct if isinstance(value, str) and not value.strip()]
    return column.mask(column.isin(blank)) if blank else column


def is_number(value: object) -> bool:
    return isinstance(value, Real | Decimal | np.bool_)


def read_numbers(column: pd.Series) -> Floats:
    """A fresh float64 copy of a column without missing values."""
    name = column.name
    if column.dtype.kind in "cmM":
        raise TypeError(
            f"Column {name!r} holds {column.dtype} values. Convert it to real numbers first, "
            "e.g. dates and durations to a number of days."
        )
    if column.dtype.kind == "O":
        column = column.astype(object)
        for row, value in column.items():
            if not (is_number(value) or _PLAIN_NUMBER.fullmatch(str(value).strip())):
                raise text_in_numbers(name, value, row)
        # A Python integer can be too large for a float; it is then refused below, as infinite.
        column = column.map(lambda v: np.inf if type(v) is int and abs(v) > LARGEST_VALUE else v)
    numbers = np.array(column, dtype=float)
    size = np.abs(numbers)
    if not size.max(initial=0) <= LARGEST_VALUE:
        rows = listing(column.index[~(size <= LARGEST_VALUE)])
        raise ValueError(
            f"Column {name!r} is infinite, or beyond 1e200, in row {rows}. "
            "Correct the value, or set it to NaN and pass nan_policy='omit'."
        )
    if column.dtype.kind in "iu" and size.max() >= 2**53 and column.nunique() > len(set(numbers)):
        raise ValueError(
            f"Column {name!r} holds whole numbers too large and too close for floating point to "
            "tell apart. Subtract a constant from it first."
        )
    return np.asarray(numbers + 0.0)  # turns -0.0 into 0.0


def text_in_numbers(name: object, value: object, row: object) -> ValueError:
    return ValueError(
        f"Column {name!r} holds {value!r} in row {listing([row])}, which is not a plain number. "
        "Read the file again with decimal=',', thousands=',' or na_values=[...] as it needs, or "
        "strip units and currency signs and convert with pd.to_numeric."
    )


def tidy_text(label: object) -> str:
    """Without stray spaces, and with one encoding of each accent and letter."""
    return " ".join(unicodedata.normalize("NFKC", str(label)).split())


def _spelling(label: object) -> str:
    """One spelling for labels that differ only by case, spaces or type."""
    text = tidy_text(label).casefold()
    text = {"true": "1", "false": "0"}.get(text, text)
    return f"{float(text):.17g}" if _PLAIN_NUMBER.fullmatch(text) else text


def read_treatment(column: pd.Series, treated_label: object) -> Bools:
    """True for the treated. The sign of the effect never rests on the labels' order."""
    name = column.name
    codes, labels = pd.factorize(column)
    spellings = [_spelling(label) for label in labels]
    arms = dict(zip(spellings, labels, strict=True))
    if len(arms) == 1:
        raise ValueError(
            f"Column {name!r} holds only {listing(arms.values())}, so one arm is empty. "
            "A trial needs at least one treated unit and one control."
        )
    if len(arms) > 2:
        raise ValueError(
            f"Column {name!r} holds {len(arms):,} labels: {listing(arms.values())}. A trial has "
            "two arms: correct the labels, or keep the rows of the two that you want to compare."
        )
    treated = _evident_treatment(arms) if treated_label is None else _spelling(treated_label)
    if treated not in arms:
        first, second = (listing([label]) for label in arms.values())
        wrong = "" if treated_label is None else f", not {treated_label!r}"
        raise ValueError(
            f"Column {name!r} holds {first} and {second}{wrong}. "
            f"Say which is the treatment, e.g. treated_label={first}."
        )
    return np.asarray(np.array([spelling == treated for spelling in spellings])[codes])


def _evident_treatment(arms: Collection[str]) -> str | None:
    for treated, control in _KNOWN_PAIRS:
        if treated in arms and control in arms:
            return treated
    others = [arm for arm in arms if arm not in _CONTROL_WORDS]
    return others[0] if len(others) == 1 and others[0] not in _NOT_A_TREATMENT else None


def read_values(values: Any, name: str = "values") -> Floats:
    """A complete, non-empty column of numbers, for functions that take no Trial."""
    plain = type(values) is np.ndarray and values.dtype == np.float64 and values.ndim == 1
    if plain and len(values) and np.abs(values).max() <= LARGEST_VALUE:
        return np.asarray(values + 0.0)
    column = as_column(values, name)
    if column.hasnans or column.empty:
        found = f"has {column.isna().sum():,} missing values" if len(column) else "is empty"
        raise ValueError(f"{name} {found}. Pass one finite number per unit.")
    return read_numbers(column)


def read_units(values: Any, name: str = "values") -> Floats:
    """The same, with a number for each unit of both arms."""
    numbers = read_values(values, name)
    if len(numbers) < 2:
        raise ValueError(f"{name} holds one number. Pass one for each unit of both arms.")
    return numbers


def read_ranks(ranks: Any) -> Floats:
    """The ranks of all units, under any tie rule."""
    q = read_units(ranks, "ranks")
    if (2 * q % 1).any() or q.min() < 1 or q.max() > len(q):
        raise ValueError(
            f"ranks must be whole or half numbers from 1 to N, here {len(q):,}. "
            "Make them with ranks(), from the units of both arms."
        )
    return q
