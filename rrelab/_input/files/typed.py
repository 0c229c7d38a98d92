"""Parquet, Stata, SPSS and SAS: formats that name their columns and know their types."""

import codecs
import io
import re
from collections import Counter
from typing import Any

import pandas as pd

from rrelab._input.columns import as_column, as_text, spelling
from rrelab._input.dtypes import columns_of, plain_series
from rrelab._input.files.cells import without_markers
from rrelab._input.files.header import Header, require_names
from rrelab._input.files.request import Request, Table
from rrelab._input.files.source import Source, damaged, library, library_errors, require_size
from rrelab._input.options import listing
from rrelab._input.outcomes import yes_and_no
from rrelab._input.reading import Reading
from rrelab.errors import warn

_READERS = {
    "Stata": "read_dta",
    "SPSS": "read_sav",
    "SAS": "read_sas7bdat",
    "SAS transport": "read_xport",
}


def read(source: Source, request: Request) -> Table:
    """Rows are numbered from 1, as these programs number their cases."""
    reader = _parquet if source.format == "Parquet" else _readstat
    frame, reading, labels = reader(source, request)
    frame.index = pd.RangeIndex(1, len(frame) + 1)
    skipped = sorted(request.skip_rows or ())
    if skipped and skipped[-1] > len(frame):
        raise ValueError(f"skip_rows names row {skipped[-1]:,}, but the last is {len(frame):,}.")
    frame = frame.drop(skipped)
    columns = [
        _labelled(as_column(frame[own].rename(name), name), labels.get(own, {}), request)
        for name, own in reading["columns"].items()
    ]
    return Table(columns, Reading(source.format, skip_rows=tuple(skipped), **reading), typed=True)


def _spellings(names: list[str], source: Source, request: Request) -> dict[str, str]:
    header = Header(0, names, request.names)
    require_names(header, source.name)
    return header.spellings


def _parquet(source: Source, request: Request) -> tuple[pd.DataFrame, dict[str, Any], Any]:
    parquet = library("pyarrow.parquet", source)
    with library_errors(source):
        file = parquet.ParquetFile(io.BytesIO(source.data))
    spellings, about = _spellings(file.schema_arrow.names, source, request), file.metadata
    wanted = list(spellings.values())
    groups = map(about.row_group, range(about.num_row_groups))
    chunks = (group.column(i) for group in groups for i in range(group.num_columns))
    size = sum(one.total_uncompressed_size for one in chunks if one.path_in_schema in wanted)
    require_size(source.name, size, about.num_rows * len(wanted))
    # Text is read as a dictionary, so that a long one is held once however many rows repeat it.
    plain = [one for one in wanted if not hasattr(file.schema_arrow.field(one).type, "ordered")]
    with library_errors(source):
        table = parquet.ParquetFile(io.BytesIO(source.data), read_dictionary=plain).read(wanted)
        frame = pd.DataFrame({name: plain_series(one) for name, one in columns_of(table) or ()})
    frame = frame.astype({name: object for name in plain if frame[name].dtype == "category"})
    return frame, {"columns": spellings}, {}


def _readstat(source: Source, request: Request) -> tuple[pd.DataFrame, dict[str, Any], Any]:
    reader = getattr(library("pyreadstat", source), _READERS[source.format])
    if source.format == "SAS transport" and len(source.data) % 80:  # it keeps no count of its rows
        raise damaged(source.name, source.format, "it does not end on a whole record")

    def load(**options: Any) -> Any:
        with library_errors(source, request.encoding):
            encoding = request.encoding and _as_iconv_names_it(request.encoding)
            try:
                return *reader(io.BytesIO(source.data), encoding=encoding, **options), None
            except UnicodeDecodeError:
                # Transport files and old Stata files do not say what their text is in.
                return *reader(io.BytesIO(source.data), encoding="cp1252", **options), "cp1252"

    _, about, _ = load(metadataonly=True)
    spellings = _spellings(about.column_names, source, request)
    require_size(source.name, n_cells=(about.number_rows or 0) * about.number_columns)
    frame, about, encoding = load(usecols=list(spellings.values()))
    encoding = encoding or request.encoding or about.file_encoding
    return frame, {"columns": spellings, "encoding": encoding}, about.variable_value_labels


def _as_iconv_names_it(encoding: str) -> str:
    name = re.sub("^iso", "iso-", codecs.lookup(encoding).name.replace("_", "-"))
    return {"mac-roman": "macintosh", "utf-8-sig": "utf-8"}.get(name, name)


def _labelled(codes: pd.Series, labels: dict[Any, str], request: Request) -> pd.Series:
    """A column is a category if every value has a label. One label does not make it one."""
    if not labels:
        return codes
    name, codes = codes.name, without_markers(codes, request)
    present = codes.dropna().unique()
    used = {code: labels[code] for code in present if code in labels}
    texts = {code: used.get(code, as_text(code)) for code in present}
    complete = len(used) == len(present)
    if name == request.names[0] and complete and yes_and_no(texts.values()):
        return codes.map(texts).astype("category")
    uses = Counter(map(spelling, texts.values()))
    # Two codes are two groups, though they share a label.
    shared = {c: f"{text} ({as_text(c)})" for c, text in texts.items() if uses[spelling(text)] > 1}
    words = codes.map(texts | shared).astype("category")
    if name == request.names[1]:
        treated, control = request.arms
        asked = spelling(control if treated is None else treated)
        by_code = asked in map(spelling, present) and asked not in map(spelling, used.values())
        return codes if by_code else words
    if name in request.categorical or (
        complete and name not in request.numeric + request.names[:1]
    ):
        return words
    if used and codes.dtype.kind != "O" and not (complete and name in request.numeric):
        shown = listing((f"{as_text(code)} = {used[code]}" for code in sorted(used)), 20)
        warn(
            f"Column {name!r} has labelled values ({shown}; row "
            f"{listing(codes.index[codes.isin(list(used))])}), and they are used as the numbers "
            "that they are. If some stand for no answer, put their codes, and no others, in "
            f"na_values={{{name!r}: [...]}}."
        )
    return codes
