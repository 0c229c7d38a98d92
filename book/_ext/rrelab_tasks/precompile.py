"""Write bytecode for the modules that every task imports, so that no reader waits for it.

Only the page's own version of Python can make it, so this runs in Pyodide, as the book is built.
"""

import importlib
import importlib.util
import py_compile
import sys
import tempfile
import zipfile
from pathlib import Path

BUILD = Path("/build")
NEEDED = "numpy numpy.ma ast hashlib json signal statistics threading traceback zipfile"


def write_bytecode(source: bytes, seen_as: str, target: Path) -> None:
    """It is not checked against its source, whose dates change as it is unpacked."""
    with tempfile.NamedTemporaryFile() as copy:
        Path(copy.name).write_bytes(source)
        unchecked = py_compile.PycInvalidationMode.UNCHECKED_HASH
        py_compile.compile(copy.name, str(target), seen_as, True, invalidation_mode=unchecked)


def main() -> None:
    """Fill a folder for each archive, laid out as Python will seek it there."""
    packages = next(folder for folder in sys.path if folder.endswith("site-packages"))
    library = zipfile.ZipFile(next(folder for folder in sys.path if folder.endswith(".zip")))
    zipfile.ZipFile(next(BUILD.glob("numpy-*.whl"))).extractall(packages)
    importlib.invalidate_caches()
    for name in NEEDED.split():
        importlib.import_module(name)
    for module in list(sys.modules.values()):
        file = str(getattr(module, "__file__", ""))
        if file.endswith(".py") and file.startswith(packages):
            cached = Path(importlib.util.cache_from_source(file)).relative_to(packages)
            write_bytecode(Path(file).read_bytes(), file, BUILD / "numpy" / cached)
        elif (name := file.partition(".zip/")[2]) in library.namelist():
            write_bytecode(library.read(name), file, BUILD / "python_stdlib" / f"{name}c")


if __name__ == "__main__":
    main()
