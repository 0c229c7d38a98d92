"""From a file to a trial's columns. A format's module finds the cells; ``cells`` reads them."""

from typing import Any

from rrelab._input.files import delimited, typed, workbooks
from rrelab._input.files.cells import interpreted
from rrelab._input.files.request import Request as Request
from rrelab._input.files.source import opened
from rrelab._input.frames import by_role
from rrelab._input.reading import Reading


def read_file(path: Any, request: Request) -> tuple[dict[str, Any], Reading]:
    """The arguments of a Trial, indexed by row number, and what was decided on the way."""
    source = opened(path)
    reader = {"text": delimited, "workbook": workbooks}.get(source.format, typed)
    table = reader.read(source, request)
    if table.columns[0].index.empty:
        raise ValueError(f"{source.name} names the columns, but has no rows of data under them.")
    read, reading = interpreted(table, request)
    return by_role(read, *request.roles), reading
