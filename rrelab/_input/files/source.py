"""Getting a file's bytes, within the limit on size, and telling its format by them."""

import gzip
import importlib
import io
import os
import re
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from types import ModuleType
from typing import Any

from rrelab._input.options import suggestion

MOST_BYTES = 1_000_000_000
MOST_CELLS = 100_000_000
_CHUNK = 2**22

# Extensions lie: many an ".xls" is text, and a download often has none.
_SIGNATURES = {
    "workbook": rb"PK\x03\x04|\xd0\xcf\x11\xe0",
    "Parquet": rb"PAR1[\x00-\x1f]|PAR1\Z",
    "Stata": rb"<stata_dta>|[\x66-\x73][\x01\x02]\x01",
    "SPSS": rb"\$FL[23]",
    "SAS": rb"\x00{12}\xc2\xea\x81\x60",
    "SAS transport": rb"HEADER RECORD\*{7}LIB",
}
_NOT_READ = {
    "a PDF": rb"%PDF-",
    "an R data file": rb"RD[AXB][23]\n|X\n\x00\x00",
    "an Arrow or Feather file": rb"ARROW1|FEA1",
    "an SQLite database": rb"SQLite format 3",
    "a bzip2, xz, zstd or 7z archive": rb"BZh\d1AY|\xfd7zXZ|\x28\xb5\x2f\xfd|7z\xbc\xaf",
    "a web page or XML": rb"(?i)(\xef\xbb\xbf)?\s*<(\?xml|!doctype|html|table)",
    "JSON": rb'\s*(\[\s*)?\{\s*"',
}


@dataclass(frozen=True)
class Source:
    name: str  # as it stands at the start of a message
    data: bytes
    format: str


def opened(path: Any) -> Source:
    """The contents of a path or of an open file, unpacked if gzip packed them."""
    if isinstance(path, io.TextIOWrapper):
        raise TypeError("The file was opened as text. Pass its path, or open it with mode 'rb'.")
    name, data = ("The file", _bounded(path)) if hasattr(path, "read") else _from_disk(path)
    if data.startswith(b"\x1f\x8b"):
        # The trailer gives the unpacked size, modulo 4 GB. Deflate packs by 1,032 to 1 at most, so
        # a smaller file whose trailer is past the limit was cut short.
        if len(data) > MOST_BYTES / 1032:
            require_size(name, int.from_bytes(data[-4:], "little"))
        try:
            data = _bounded(gzip.GzipFile(fileobj=io.BytesIO(data)))
        except (OSError, EOFError, zlib.error) as error:
            raise damaged(name, "gzip", error) from None
    if not data or data.isspace():
        raise ValueError(f"{name} is empty. Export it again.")
    signatures = (_SIGNATURES | _NOT_READ).items()
    kind = next((kind for kind, start in signatures if re.match(start, data[:200])), "text")
    if kind in _NOT_READ:
        raise ValueError(
            f"{name} is {kind}, which from_file does not read. Save the table as CSV, or load it "
            "yourself and pass it to Trial.from_frame."
        )
    return Source(name, data, kind)


def _from_disk(path: Any) -> tuple[str, bytes]:
    if not isinstance(path, str | os.PathLike):
        raise TypeError(
            f"path must be a file's path or an open file, not {type(path).__name__}. "
            "For a table that is already loaded, use Trial.from_frame."
        )
    if "://" in str(path):
        raise ValueError(f"{path!r} is an address. Download the file, and pass its path.")
    path = Path(path).expanduser()
    if path.is_dir():
        raise IsADirectoryError(f"{str(path)!r} is a folder. Pass the path of one file in it.")
    if not path.exists():
        nearby = [one.name for one in path.parent.iterdir()] if path.parent.is_dir() else []
        hint = suggestion(path.name, nearby) or " Check the folder and the spelling."
        raise FileNotFoundError(f"There is no file {str(path.absolute())!r}.{hint}")
    require_size(repr(path.name), size := path.stat().st_size)
    with path.open("rb") as file:
        return repr(path.name), file.read() if size else _bounded(file)  # a pipe has no size


def _bounded(file: Any) -> bytes:
    chunks, size = [], 0
    while chunk := file.read(_CHUNK):
        chunks.append(chunk.encode() if isinstance(chunk, str) else chunk)
        require_size("The file", size := size + len(chunks[-1]))
    return b"".join(chunks)


def require_size(name: str, n_bytes: int = 0, n_cells: int = 0) -> None:
    for count, most, unit in ((n_bytes, MOST_BYTES, "bytes"), (n_cells, MOST_CELLS, "cells")):
        if count > most:
            raise ValueError(
                f"{name} holds or unpacks to {count:,} {unit} or more, past the limit of {most:,}. "
                "Save only the cells that you need, or load it yourself and use Trial.from_frame."
            )


def damaged(name: str, kind: str, error: object) -> ValueError:
    return ValueError(
        f"{name} starts like a {kind} file, but cannot be read ({error}). If it was cut short, "
        "fetch it again. Otherwise open it in its own program, and save it again or as CSV."
    )


@contextmanager
def library_errors(source: Source, encoding: str | None = None) -> Iterator[None]:
    """Put a library's complaint, whichever class it chose for it, in our words."""
    try:
        yield
    except MemoryError:
        raise
    except Exception as error:
        if area := re.search(r"(\d+) cells requested", str(error)):  # calamine has the same limit
            require_size(source.name, n_cells=int(area[1]))
        if encoding and re.search("encoding|character set", str(error)):
            raise ValueError(
                f"{source.name} cannot be read as {encoding} text ({error}). Pass another "
                "encoding, or none to use the file's own."
            ) from error
        raise damaged(source.name, source.format, error) from error


def library(module: str, source: Source) -> ModuleType:
    """A module of the ``files`` extra."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        package = module.partition(".")[0].replace("_", "-")
        raise ImportError(
            f"{source.name} is a {source.format} file, and reading it needs {package}. Run "
            f'`pip install {package}`, or `pip install ".[files]"` in a copy of rrelab to read '
            "every format. A CSV needs neither."
        ) from error
