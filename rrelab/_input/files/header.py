"""Finding the row that holds the names asked for."""

import re
from collections.abc import Iterable, Sequence
from typing import Any

from rrelab._input.columns import as_text, tidy_text
from rrelab._input.files.request import Request
from rrelab._input.options import listing, suggestion
from rrelab._input.reading import Reading

HEAD = 200  # the rows in which a header is looked for
_TOP = 10  # the rows that a refusal may quote, though they hold none of the names
Row = Sequence[Any]


class Header:
    """A row, with the columns that answer to each name. It serves only if it holds them all."""

    def __init__(self, row: int, cells: Row, names: list[str]) -> None:
        self.row = row
        self.labels = [as_text(cell) for cell in cells]
        self._folded = [_folded(label) for label in self.labels]
        self.places = {name: self._answering(name) for name in names}
        self.positions = [places[0] for places in self.places.values() if places]
        self.spellings = {name: self.labels[at[0]] for name, at in self.places.items() if at}
        self.complete = all(self.places.values())
        self.merit = len(self.positions), sum(map(bool, self.labels))

    def _answering(self, name: str) -> list[int]:
        """An exact spelling outranks one that differs by case, spaces or underscores."""
        wanted = _folded(name)
        places = [i for i, label in enumerate(self._folded) if label and label == wanted]
        if not places and (nth := re.fullmatch(r"(.+) \[([1-9]\d*)\]", name)):
            return self._answering(nth[1])[int(nth[2]) - 1 : int(nth[2])]
        return [i for i in places if self.labels[i].strip() == name.strip()] or places

    def reading(self, format: str, **decided: Any) -> Reading:
        return Reading(format, header_row=self.row, columns=self.spellings, **decided)


def _folded(label: str) -> str:
    return re.sub(r"^#|[\s_]", "", tidy_text(label).casefold())


def best_header(rows: Iterable[Row], request: Request) -> Header:
    """The first row with every name, or else the nearest miss."""
    best, above = Header(0, [], request.names), list[Any]()
    stems = [_folded(name.partition(" [")[0]) for name in request.names]
    for number, cells in enumerate(rows, 1):
        line = _folded("".join(map(str, cells)))
        promising = number <= _TOP or any(stem in line for stem in stems)
        if number == request.header_row or (promising and not request.header_row):
            header = Header(number, cells, request.names)
            if header.positions and not header.complete:
                # A name in a cell that is merged over two rows stands in the upper one.
                merged = [own or upper for own, upper in zip(cells, above, strict=False)]
                header = Header(number, [*merged, *cells[len(merged) :]], request.names)
            if header.complete:
                return header
            best = max(best, header, key=lambda one: one.merit)
        if number >= (request.header_row or HEAD):
            break
        above = list(cells)
    return best


def require_names(header: Header, where: str, remedy: str = "") -> None:
    """Each name picks out one column of its own."""
    labels = [label.strip()[:60] for label in header.labels if label.strip()]
    for name, places in header.places.items():
        if not places:
            row = f"row {header.row}" if header.row else "it"
            advice = suggestion(name, labels) or " Use one of those names."
            raise ValueError(
                f"{where} has no column {name!r}; {row} holds {listing(labels, 12) or 'nothing'}."
                f"{advice}{'' if header.positions else remedy}"
            )
        if len(places) > 1:
            raise ValueError(
                f"{where} has {len(places)} columns named {name!r}. Say which, counting from the "
                f"left: ask for {f'{name} [1]'!r} or {f'{name} [2]'!r}."
            )
    for name, place in zip(header.places, header.positions, strict=True):
        if header.positions.count(place) > 1:
            raise ValueError(
                f"Column {name!r} is given in two roles, under two spellings. The outcome, the "
                "treatment and the covariates must be different columns."
            )
