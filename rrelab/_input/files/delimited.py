"""Text with a separator between its fields."""

import re
from collections.abc import Iterator
from itertools import chain, islice

from rrelab._input.files.dialects import Text, find_dialect
from rrelab._input.files.encodings import as_utf8
from rrelab._input.files.header import HEAD, Header, require_names
from rrelab._input.files.numbers import parsed, proven_marks
from rrelab._input.files.plain_text import plain_columns
from rrelab._input.files.request import Request, Table
from rrelab._input.files.rows import unit_rows
from rrelab._input.files.source import Source
from rrelab._input.options import listing
from rrelab.errors import warn

_WITNESSES = 25  # the rows whose other columns are searched for a decimal mark


def read(source: Source, request: Request) -> Table:
    """All at once if the file has nothing unusual in it; otherwise row by row."""
    data, encoding = as_utf8(source, request)
    text, header = find_dialect(data, request)
    head = list(islice(text.rows(), header.row, header.row + HEAD))
    require_names(header, source.name, " If those are not names, pass sep, encoding or header_row.")
    if _has_row_names(text, header, head):
        header = Header(header.row, ["", *header.labels], request.names)
    plain = None if request.skip_rows else plain_columns(text, header, request)
    rows = _aligned_rows(text, header, head, request)
    columns, skipped = (plain, ()) if plain else unit_rows(rows, header, request)
    dialect = {"encoding": encoding, "sep": text.sep, "quotechar": text.quotechar}
    reading = header.reading("text", skip_rows=skipped, **dialect)
    marks = proven_marks(chain.from_iterable(head[:_WITNESSES]))
    return Table(columns, reading, "," not in marks and (text.sep == "," or "." in marks))


def _has_row_names(text: Text, header: Header, head: list[list[str]]) -> bool:
    """R's ``write.table`` starts each row with a name, and gives that column no heading."""
    rows = [row for row in head if row]
    if {len(row) for row in rows} != {len(header.labels) + 1} or not any(row[-1] for row in rows):
        return False
    names = [row[0] for row in rows]
    quoted = re.match(rb'"[^\n]*\n"', text.data) and len(set(names)) == len(names)
    counted = text.sep != "," and names == [str(n + 1) for n in range(len(names))]
    return bool(quoted or counted)


def _aligned_rows(
    text: Text, header: Header, head: list[list[str]], request: Request
) -> Iterator[list[str]]:
    """The rows under the header, once each is known to have its fields under their names."""
    named, short = len(header.labels), []
    needed = max(place for place, label in enumerate(header.labels) if label.strip()) + 1
    # A writer that ends each row with a separator does so on every row.
    widest = max(named, min((len(row) for row in head if len(row) >= named), default=0))
    for number, row in enumerate(islice(text.rows(), header.row, None), header.row + 1):
        line = text.sep.join(row)
        if not (line.startswith("# ") or number in (request.skip_rows or ())):
            if "\n" in line or "\r" in line:
                _refuse_swallowed_rows(line, number, text, header)
            if len(row) > named and "".join(row[named if len(row) <= widest else 0 :]).strip():
                raise _misaligned(number, row, named, text)
            if max(header.positions) < len(row) < needed:
                if text.sep == " ":
                    raise _misaligned(number, row, named, text)
                short += [number] * bool(row[header.positions[1]].strip())
        yield row
    if short:
        warn(
            f"Row {listing(short)} has fewer fields than the header's {needed}, and its last ones "
            "are taken to be empty. If an earlier one is missing, its values are in the wrong "
            "columns: put the separator back."
        )


def _misaligned(number: int, row: list[str], named: int, text: Text) -> ValueError:
    return ValueError(
        f"Row {number:,} has {len(row)} fields and the header has {named}, so its values may be in "
        f"the wrong columns: {text.sep.join(row)!r:.80}. Put quotation marks around any value that "
        f"is empty or holds {text.sep!r}, or leave the row out with skip_rows=[{number}]."
    )


def _refuse_swallowed_rows(line: str, number: int, text: Text, header: Header) -> None:
    """A stray quotation mark takes the rows below it for one long value."""
    outcome = header.positions[0]
    parts = (part.split(text.sep) for part in re.split(r"[\r\n]+", line))
    if sum(len(one) > max(header.positions) and bool(parsed(one[outcome])) for one in parts) > 1:
        raise ValueError(
            f"A quotation mark in row {number:,} encloses what look like further rows. Close or "
            "remove it, or pass quotechar='' if the file quotes nothing."
        )
