"""Fetch the page's Python and its editor, each pinned by hash, and put them in the site."""

import hashlib
import json
import shutil
import subprocess
import sys
import zipfile
from contextlib import suppress
from pathlib import Path

from rrelab_tasks.answers import SECONDS, TOO_SLOW

HERE = Path(__file__).parent
PYODIDE = "pyodide.mjs", "pyodide.asm.mjs", "pyodide.asm.wasm", "pyodide-lock.json"
PINS = "runtime.txt", "runtime.py", "precompile.py", "js/precompile.js", "js/codemirror.js"
PLATFORM = "--platform pyemscripten_2026_0_wasm32 --python-version 3.14"
BUNDLE = "--bundle --minify --global-name=rrelabCodeMirror --outfile=editor.js --log-level=error"
NOTICE = """\
runtime/py*: Pyodide, under the Mozilla Public License 2.0, with bytecode added. Its source is at
https://github.com/pyodide/pyodide. It holds CPython, under the Python Software Foundation License.
runtime/numpy.zip: NumPy, with bytecode added and without its tests. Its licences are inside it.
editor.js: CodeMirror and Lezer, under the licences below.
"""


class Lacking(Exception):
    """What the build would need, in words that follow "built without"; and the details."""


def _call(command: list[str | Path], folder: Path, needs: str) -> None:
    try:
        subprocess.run(command, cwd=folder, check=True, capture_output=True, text=True, timeout=600)
    except subprocess.CalledProcessError as error:
        raise Lacking(needs, error.stderr.strip()[-600:]) from error
    except (OSError, subprocess.TimeoutExpired) as error:
        raise Lacking(needs, str(error)) from error


def _repack(archive: Path, bytecode: Path) -> None:
    """Add the bytecode, and leave out tests, type stubs and C headers."""
    with (
        zipfile.ZipFile(archive) as old,
        zipfile.ZipFile(bytecode.with_suffix(".zip"), "w", zipfile.ZIP_DEFLATED) as new,
    ):
        for entry in old.infolist():
            if "/tests/" not in entry.filename and not entry.filename.endswith((".pyi", ".h")):
                new.writestr(entry, old.read(entry))
        for path in sorted(bytecode.rglob("*.pyc")):
            new.write(path, path.relative_to(bytecode))


def fetch(project: Path, caches: Path) -> Path:
    """Give a folder with the packages, the wheel and the editor. It is made once for each pin."""
    pins = [project / "package.json", project / "package-lock.json"]
    pins += [HERE / name for name in PINS]
    folder = caches / hashlib.sha256(b"".join(map(Path.read_bytes, pins))).hexdigest()[:16]
    if (folder / "complete").exists():
        return folder
    npm = shutil.which("npm")
    if not (npm and shutil.which("node")):
        raise Lacking("Node.js", "Install Node.js 18 or later, with npm, and build again.")
    shutil.rmtree(caches, ignore_errors=True)
    folder.mkdir(parents=True)
    for pin in pins:
        shutil.copy(pin, folder)
    install = "ci --omit=dev --ignore-scripts --no-audit --no-fund --fetch-retries=1"
    _call([npm, *install.split()], folder, "access to npm's packages")
    _call(
        [npm, "exec", "--no", "--", "esbuild", "codemirror.js", *BUNDLE.split()], folder, "esbuild"
    )
    download = f"-m pip download -r runtime.txt --no-deps --only-binary :all: {PLATFORM}"
    _call([sys.executable, *download.split()], folder, "access to NumPy's wheel")
    with suppress(Lacking):  # under a Node too old for Pyodide, the page only starts more slowly
        _call(["node", "precompile.js"], folder, "bytecode")
    _repack(folder / "node_modules/pyodide/python_stdlib.zip", folder / "python_stdlib")
    _repack(next(folder.glob("numpy-*.whl")), folder / "numpy")
    (folder / "complete").touch()
    return folder


def install(fetched: Path, folder: Path) -> None:
    """Copy what the page needs, and list the sizes by which it knows a whole download."""
    runtime, packages = folder / "runtime", fetched / "node_modules"
    runtime.mkdir()
    for name in PYODIDE:
        shutil.copyfile(packages / "pyodide" / name, runtime / name)
    for name in "python_stdlib.zip", "numpy.zip":
        shutil.copyfile(fetched / name, runtime / name)
    shutil.copyfile(HERE / "js/worker.js", runtime / "worker.js")
    with zipfile.ZipFile(runtime / "checker.zip", "w") as archive:
        for name in "__init__.py", "checker.py", "in_page.py":
            archive.writestr(zipfile.ZipInfo(f"rrelab_tasks/{name}"), (HERE / name).read_bytes())
    sizes = {path.name: path.stat().st_size for path in sorted(runtime.iterdir())}
    cases = {path.name: path.stat().st_size for path in sorted(folder.glob("*.json"))}
    manifest = {"sizes": sizes, "cases": cases, "seconds": SECONDS, "tooSlow": TOO_SLOW}
    (runtime / "files.json").write_text(json.dumps(manifest), "utf-8")

    shutil.copyfile(fetched / "editor.js", folder / "editor.js")
    bundled = "@codemirror/*", "@lezer/*", "@marijn/*", "style-mod", "w3c-keyname", "crelt"
    licences = {
        path.read_text("utf-8") for one in bundled for path in packages.glob(f"{one}/LICENSE")
    }
    (folder / "LICENCES.txt").write_text("\n\n".join([NOTICE, *sorted(licences)]), "utf-8")
