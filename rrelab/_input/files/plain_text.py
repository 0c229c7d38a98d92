"""The quick route through a long text file that has nothing unusual in it.

pandas parses what the first rows show to be plain numbers, and hands every other cell over as text.
At any surprise the answer is None, and the file is read row by row.
"""

import io
import re

import pandas as pd

from rrelab._input.files.dialects import Text
from rrelab._input.files.header import HEAD, Header
from rrelab._input.files.numbers import proven_marks
from rrelab._input.files.request import Request
from rrelab._input.files.rows import SUMMARY

_WHOLE = r"-?(0|[1-9][0-9]*)"
_GAPS = ("", "NA")
_EDGE = 2048  # bytes; a table with totals starts or ends with one


def plain_columns(
    text: Text, header: Header, head: list[list[str]], request: Request, point_is_decimal: bool
) -> tuple[list[pd.Series], str | None] | None:
    """The named columns, and the decimal mark of those that were parsed."""
    width = len(header.labels)
    regular = len(head) == HEAD and all(len(row) == width for row in head)
    if not regular or header.row != 1 or request.skip_rows or text.sep == " " or _has_totals(text):
        return None
    cells = {name: [row[place] for row in head] for name, [place] in header.places.items()}
    marks = set().union(*(proven_marks(column[:25]) for column in cells.values()))
    if len(marks) > 1 or not text.sep.isascii():
        return None
    mark = request.decimal or next(iter(marks), ".")
    kinds = dict.fromkeys(range(width), "S1")  # of the others, only whether they are empty
    for name, [place] in header.places.items():
        as_text = name in request.categorical or not request.keep_default_na
        settled = bool(request.decimal) or (point_is_decimal and mark == ".")
        kinds[place] = "object" if as_text else _kind(cells[name], mark, settled)
    data = text.data.rstrip(b"\r\n") if text.data.endswith((b"\n\n", b"\n\r\n")) else text.data
    try:
        frame = pd.read_csv(
            io.BytesIO(data),
            header=None,
            skiprows=1,
            dtype=kinds,
            decimal=mark,
            na_values={place: _GAPS for place, kind in kinds.items() if kind == "float64"},
            keep_default_na=False,
            skip_blank_lines=False,
            **text.options,
        )
    except (ValueError, OverflowError):
        return None
    frame.index = pd.RangeIndex(2, len(frame) + 2)
    # A note, a total or an empty row would show as a third label.
    arms = frame[header.positions[1]].unique()
    two_arms = len(arms) == 2 and all(pd.notna(arm) and str(arm).strip() for arm in arms)
    if not two_arms or not _every_row_is_whole(data, text, frame):
        return None
    decimal = mark if "float64" in kinds.values() else None
    return [frame[place] for place in header.positions], decimal


def _kind(cells: list[str], mark: str, settled: bool) -> str:
    """Whole numbers are text if they are few, since "1.000" or "07" may yet follow."""
    distinct = set(cells)
    if all(re.fullmatch(_WHOLE, cell) for cell in distinct):
        return "int64" if len(distinct) > HEAD / 4 or distinct == {"0", "1"} else "object"
    filled = distinct - set(_GAPS)
    if filled and not re.search(r"\d", "".join(filled)):  # so pandas cannot take them for numbers
        return "category"
    number = re.compile(rf"{_WHOLE}([{mark}][0-9]+)?([eE][-+]?[0-9]+)?")
    if not filled or not all(map(number.fullmatch, filled)):
        return "object"
    proven = any(proven_marks([cell]) for cell in filled)
    return "float64" if proven or (settled and all(mark in cell for cell in filled)) else "object"


def _has_totals(text: Text) -> bool:
    lines = (text.data[:_EDGE] + text.data[-_EDGE:]).decode(errors="ignore").splitlines()[1:]
    return any(SUMMARY.match(line.strip(text.sep).split(text.sep)[0]) for line in lines)


def _every_row_is_whole(data: bytes, text: Text, frame: pd.DataFrame) -> bool:
    """No row has taken in the next by an open quotation mark, and none stops short."""
    n_rows, width = len(frame) + 1, frame.shape[1]
    has_quotes = text.quotechar and text.quotechar.encode() in data
    if has_quotes and data.count(b"\n") + (not data.endswith(b"\n")) != n_rows:
        return False
    last = frame[width - 1]
    gaps = last.isna() if last.dtype.kind in "fi" else last.isna() | last.isin(["", b""])
    return not gaps.any() or data.count(text.sep.encode()) == n_rows * (width - 1)
