"""Splitting text into rows and fields, in the way under which some row holds the names."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from rrelab._input.files.header import Header, best_header
from rrelab._input.files.request import Request

_SEP_LINE = re.compile(rb'"?sep=([^\r\n"])"?[,;\t]*(\r\n?|\n)', re.IGNORECASE)
_START = 2**20  # bytes; a separator shows within them


@dataclass(frozen=True)
class Text:
    """UTF-8 bytes, and their dialect."""

    data: bytes
    sep: str
    quotechar: str

    def rows(self) -> Iterator[list[str]]:
        lines: Iterable[str] = io.TextIOWrapper(io.BytesIO(self.data), "utf-8", newline="")
        if self.sep == " ":  # spaces that only align a line part no fields
            lines = (line.strip() + "\n" for line in lines)
        # Without a quotation mark, the reader takes none to be special.
        quote = self.quotechar or None
        reader = csv.reader(lines, delimiter=self.sep, quotechar=quote, skipinitialspace=True)
        try:
            yield from reader
        except csv.Error:
            raise ValueError(
                f"A cell that reaches line {reader.line_num:,} is past the limit of "
                f"{csv.field_size_limit():,} characters. If it is truly so long, first call "
                "csv.field_size_limit(10**9). Otherwise a quotation mark above it is left open: "
                "close it, or pass quotechar='' if the file quotes nothing."
            ) from None


def find_dialect(data: bytes, request: Request) -> tuple[Text, Header]:
    """With the header that it gives, or with the nearest miss."""
    sep = request.sep
    if hint := _SEP_LINE.match(data):  # Excel obeys this line, and gives it no row number
        data, sep = data[hint.end() :], sep or hint[1].decode()
    data = data.removesuffix(b"\x1a")  # the end-of-file mark of DOS
    quotes = ['"', "'"] if request.quotechar is None else [request.quotechar]
    seps = [sep] if sep else [mark for mark in ",;\t|" if data.find(mark.encode(), 0, _START) >= 0]
    tried = []
    # Spaces come last, since they also part the words of a title such as "cost by arm".
    for marks in [seps] if sep else [seps or [","], [" "]]:
        for quotechar in quotes:
            texts = [Text(data, mark, quotechar) for mark in marks]
            tried += [(text, _header(text, request)) for text in texts]
            if complete := [pair for pair in tried if pair[1].complete]:
                return max(complete, key=lambda pair: pair[1].merit)
    return max(tried, key=lambda pair: (len(pair[1].positions), pair[0].sep != " ", pair[1].merit))


def _header(text: Text, request: Request) -> Header:
    try:
        return best_header(text.rows(), request)
    except ValueError:  # a wrong dialect can make one cell of the whole file
        return Header(0, [], request.names)
