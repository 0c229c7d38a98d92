"""The quick way through a text file whose every row is plainly a unit's.

A string for each cell would cost too much, so cells stay bytes, in words of eight. One cell of each
kind goes on to the rules that every file meets, and nothing is decided here. At anything unusual
the answer is None.
"""

import csv
import io
import re
from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from rrelab._input.columns import first_places, spelling
from rrelab._input.files.dialects import Text
from rrelab._input.files.header import Header
from rrelab._input.files.numbers import parsed
from rrelab._input.files.request import Kinds, Request
from rrelab._input.files.rows import SUMMARY
from rrelab._types import Floats, Ints

Words = NDArray[np.uint64]  # a row for each cell, padded with at least one zero byte

_LINE_END = ord("\n")
_WIDEST = 256  # bytes in a cell
_FIRST_BYTES = np.array([256**count - 1 for count in range(9)], "<u8")
_FEW = 1024  # kinds of cell; a table for them stays in the processor's cache
_ONE_DIGIT = bytes.maketrans(b"23456789", b"11111111")
# A zero matters at a number's start, and anywhere in one so short that it could mean two things.
_START, _SHORT = len('" -0'), len('" -123.450"')
# Before 3.1, pandas rounds correctly only if it is asked to.
_OLD_PANDAS = tuple(map(int, pd.__version__.split(".")[:2])) < (3, 1)
_EXACTLY = {"float_precision": "round_trip"} if _OLD_PANDAS else {}


def plain_columns(text: Text, header: Header, request: Request) -> list[Kinds] | None:
    """The named columns, under a header in the first row."""
    data = text.data.replace(b"\r\n", b"\n") if b"\r" in text.data else text.data
    if header.row != 1 or text.sep == " " or not text.sep.isascii() or b"\r" in data:
        return None
    end = len(data) - len(tail := data[-_WIDEST:]) + len(tail.rstrip(b"\n"))  # spares a copy
    data = b"".join([b"\n", memoryview(data)[:end], b"\n", bytes(_WIDEST)])
    if (edges := _edges(data, text, width := len(header.labels))) is None:
        return None
    cells, unfilled = {}, True
    for place in range(width):
        if unfilled or place in header.positions:
            starts = edges[width + place : -1 : width] + 1
            if (sizes := edges[width + place + 1 :: width] - starts).max() >= _WIDEST:
                return None
            cells[place] = _words(data, starts, sizes)
        if unfilled:  # a total shows in its row's first filled cell
            firsts = _doubtful_cells(cells[place], text.quotechar)
            if any(map(SUMMARY.match, firsts)):
                return None
            unfilled = not all(map(str.strip, firsts))
    del data, edges  # as large as the file, and no longer needed
    named = zip(request.names, header.positions, strict=True)
    columns = [_kinds(name, cells[place], text.quotechar, request) for name, place in named]
    # A note, an empty row or a second header would show among the arms.
    arms = {arm.strip() for arm in columns[1].found}
    if len(arms) != 2 or {"", header.labels[header.positions[1]].strip()} & arms:
        return None
    return columns


def _edges(data: bytes, text: Text, width: int) -> Ints | None:
    """The places that part the cells, if each line has ``width`` cells."""
    letters, quote = np.frombuffer(data, np.uint8), text.quotechar.encode()
    parts = letters == _LINE_END
    n_lines = np.count_nonzero(parts)
    parts |= letters == ord(text.sep)
    if quote and quote in data:
        is_quote = letters == ord(quote)
        quotes, may_adjoin = np.flatnonzero(is_quote), parts | is_quote
        if not (may_adjoin[quotes[::2] - 1].all() and may_adjoin[quotes[1::2] + 1].all()):
            return None
        parts &= ~np.logical_xor.accumulate(is_quote)
    edges = np.flatnonzero(parts)
    line_ends = edges[::width]
    whole = len(line_ends) == n_lines > 2 and (letters[line_ends] == _LINE_END).all()
    return edges if whole and np.diff(line_ends).max() <= csv.field_size_limit() else None


def _words(data: bytes, starts: Ints, sizes: Ints) -> Words:
    word_at = np.ndarray(len(data) - 7, "<u8", data, strides=1)
    offsets = range(0, sizes.max() + 1, 8)
    words = [word_at[k:][starts] & _FIRST_BYTES.take(sizes - k, mode="clip") for k in offsets]
    return np.column_stack(words)


def _doubtful_cells(words: Words, quote: str) -> list[str]:
    """One of each shape that may be empty or a total. Its first three letters clear most cells."""
    first = words[:, 0]
    codes, starts = pd.factorize(np.where(first & 0xFF == ord('"'), first >> 8, first) & 0xFFFFFF)
    spelt = SUMMARY.pattern.encode()
    rows = np.array([not one.isalnum() or one.lower() in spelt for one in starts.view("S8")])[codes]
    rows |= bool(re.search(rb"(?i) total", words.data))
    found = _alike(words[rows], _shapes(words[rows]), quote).found if rows.any() else []
    return [cell.lstrip(" ") for cell in found]


def _kinds(name: str, words: Words, quote: str, request: Request) -> Kinds:
    """Only ``na_values`` tells two bare numbers of one shape apart, so one speaks for the rest."""
    if name == request.names[1] or name in request.categorical:
        return _alike(words, words, quote)
    kinds = _alike(words, shapes := _shapes(words), quote)
    if (numerals := _numerals(words, kinds, quote, request.decimal)) is None:
        return _alike(words, words, quote) if re.search(r"\d", "".join(kinds.found)) else kinds
    markers = filter(None, (parsed(spelling(one)) for one in request.na_values.get(name, [])))
    apart = np.isin(numerals, [value for one in markers for value in one.values.values()])
    if apart.any():
        kinds = _alike(words, np.column_stack([shapes, words * apart[:, None]]), quote)
    return replace(kinds, numerals=numerals)


def _shapes(words: Words) -> Words:
    """The same for all cells that differ only in their digits."""
    shapes = np.frombuffer(bytearray(words).translate(_ONE_DIGIT), np.uint8).reshape(len(words), -1)
    tails, long = shapes[:, _START:], shapes[:, _SHORT : _SHORT + 1] > 0
    if long.any():
        tails += (tails == ord("0")) & long
    return shapes.view("<u8")


def _alike(words: Words, keys: Words, quote: str) -> Kinds:
    """Cells with equal keys are of one kind."""
    codes = pd.factorize(keys[:, 0], size_hint=_FEW)[0]
    for word in keys.T[1:]:
        if (filled := np.flatnonzero(word != 0)).size:
            codes[filled] += len(codes) * (1 + pd.factorize(word[filled], size_hint=_FEW)[0])
            codes = pd.factorize(codes, size_hint=_FEW)[0]
    rows, firsts = pd.RangeIndex(2, len(words) + 2), first_places(codes)
    texts = map(bytes.decode, words[firsts].view(f"S{words[0].nbytes}").ravel())
    found = [one[1:-1].replace(2 * quote, quote) if one[:1] == quote else one for one in texts]
    return Kinds(rows, codes, pd.Series(found, rows[firsts], dtype=object))


def _numerals(words: Words, shapes: Kinds, quote: str, decimal: str | None) -> Floats | None:
    """The values, if all cells that have a digit are bare numbers with one decimal mark."""
    mark = decimal or ("," if "," in "".join(shapes.found) else ".")
    bare = re.compile(rf" ?-?(0|[1-9]\d*)([{mark}]\d+)?([eE][-+]?\d\d?)?", re.ASCII)
    counted = np.array([bool(re.search(r"\d", text)) for text in shapes.found])
    if not counted.any() or not all(map(bare.fullmatch, shapes.found[counted])):
        return None
    rows, values = counted[shapes.codes], np.full(len(words), np.nan)
    lines = words.compress(rows, axis=0).view(np.uint8)
    lines[:, -1] = _LINE_END
    file = io.BytesIO(
        lines.tobytes().translate(bytes.maketrans(b",", b"."), b"\0" + quote.encode())
    )
    values[rows] = pd.read_csv(file, header=None, dtype=float, na_filter=False, **_EXACTLY)[0]
    return values
