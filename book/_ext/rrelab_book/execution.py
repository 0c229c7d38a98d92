"""Execute the pages side by side, into a cache that knows what they depend on."""

import hashlib
import importlib.util
import os
import shutil
import time
from concurrent.futures import ThreadPoolExecutor, wait
from pathlib import Path
from threading import Event, Lock
from typing import Any

from jupyter_cache import get_cache  # type: ignore[import-untyped]
from jupyter_cache.base import CacheBundleIn  # type: ignore[import-untyped]
from myst_nb.core.read import create_nb_reader  # type: ignore[import-untyped]
from nbclient.exceptions import CellExecutionError, CellTimeoutError, DeadKernelError
from nbformat import NotebookNode
from sphinx.application import Sphinx
from sphinx.config import Config
from sphinx.errors import SphinxError
from sphinx.util import logging

from rrelab_book.forking import Adopt, fork_server
from rrelab_book.kernels import POLL_SECONDS, run_notebook

logger = logging.getLogger(__name__)

# One BLAS thread keeps sums in one order, and leaves the other cores to the other pages.
KERNEL_ENVIRONMENT = {
    "RRELAB_STATIC": "1",
    "PYTHONHASHSEED": "0",
    "OMP_NUM_THREADS": "1",
    "OPENBLAS_NUM_THREADS": "1",
    "MKL_NUM_THREADS": "1",
}


class PageFailed(SphinxError):
    """A cell raised or wrote to stderr."""

    category = "Page failed"


def package_folder() -> Path:
    """Find the rrelab that the pages will import."""
    spec = importlib.util.find_spec("rrelab")
    if spec is None or spec.origin is None:
        raise PageFailed("rrelab is not installed. Run: pip install -e .")
    return Path(spec.origin).parent


def fingerprint(root: Path, package: Path, has_progresa: bool) -> str:
    """Hash everything, other than a page's own code, that can change its output."""
    digest = hashlib.sha256(bytes([has_progresa]))
    for folder, pattern in [
        (package, "**/*"),
        (root, "book/results/**/*"),
        (root, "book/*.csv"),
        (root, "requirements.txt"),
    ]:
        for path in sorted(folder.glob(pattern)):
            if path.is_file() and "__pycache__" not in path.parts:
                digest.update(path.relative_to(folder).as_posix().encode() + path.read_bytes())
    return digest.hexdigest()[:16]


def settle_progresa() -> bool:
    """Seek the Progresa file once, by download if need be, and give every page that outcome.

    A page that sought it for itself could be cached under one outcome and show the other.
    """
    from rrelab.datasets import _progresa_path

    try:
        folder = str(_progresa_path().parent.absolute())  # the pages run in another folder
    except FileNotFoundError as error:
        logger.info("%s Until a build finds it, its pages show stored results.", error)
        folder = ""
    except ValueError as error:
        raise PageFailed(str(error)) from error
    os.environ.update(RRELAB_DATA=folder, RRELAB_OFFLINE="1")
    return bool(folder)


def choose_cache(app: Sphinx, config: Config) -> None:
    """Name the cache after the fingerprint. Sphinx reads every page again when it changes."""
    os.environ.update(KERNEL_ENVIRONMENT)
    caches = Path(app.outdir).parent / ".jupyter_cache"
    current = caches / fingerprint(Path(app.srcdir), package_folder(), settle_progresa())
    for stale in set(caches.glob("*")) - {current}:
        shutil.rmtree(stale, ignore_errors=True)
    config.nb_execution_cache_path = str(current)


def read_page(path: Path, env: Any) -> NotebookNode | None:
    """Read a page as MyST-NB does. Plain Markdown gives None."""
    text = path.read_text("utf-8")
    reader = create_nb_reader(str(path), env.myst_config, env.mystnb_config, text)
    return reader.read(text) if reader else None


def execute_pages(app: Sphinx, env: Any, docnames: list[str]) -> None:
    """Fill the cache before MyST-NB, which would take one page at a time, looks in it."""
    cache = get_cache(app.config.nb_execution_cache_path)
    pending: dict[Path, NotebookNode] = {}
    for docname in docnames:
        path = Path(env.doc2path(docname))
        if (notebook := read_page(path, env)) is not None:
            try:
                cache.match_cache_notebook(notebook)
            except KeyError:
                pending[path] = notebook

    book = Path(app.srcdir, "book")  # so that "results/" means the same to a page in any folder
    stop, writing = Event(), Lock()

    # Ctrl-C lands in the main thread, so the worker's own writing is never cut short.
    def execute_and_keep(path: Path, notebook: NotebookNode, adopt: Adopt | None) -> str | None:
        try:
            seconds = execute(notebook, book, app.config.nb_execution_timeout, stop, adopt)
        except (CellExecutionError, CellTimeoutError, DeadKernelError, PageFailed) as error:
            return f"{path.relative_to(book)}: {error}"
        bundle = CacheBundleIn(notebook, str(path), data={"execution_seconds": seconds})
        with writing:
            cache.cache_notebook_bundle(bundle, check_validity=False, overwrite=True)
            logger.info("Executed %s in %.1f s", path.relative_to(book), seconds)
        return None

    # The longest pages go first, so that the last to finish is a short one.
    pages = sorted(pending.items(), key=lambda page: -page[0].stat().st_size)
    # One more than the cores, since a kernel idles as it starts and ends.
    pool = ThreadPoolExecutor(min(4, (os.cpu_count() or 1) + 1))
    with fork_server(len(pages)) as adopt:
        try:
            jobs = [pool.submit(execute_and_keep, *page, adopt) for page in pages]
            while wait(jobs, POLL_SECONDS).not_done:
                pass  # on Windows, Ctrl-C cannot break into a wait that has no timeout
        finally:
            pool.shutdown(wait=False, cancel_futures=True)
            stop.set()
            pool.shutdown()
    if failures := [failure for job in jobs if (failure := job.result())]:
        raise PageFailed("\n\n".join(failures))


def execute(
    notebook: NotebookNode, folder: Path, timeout: int, stop: Event, adopt: Adopt | None
) -> float:
    """Run a page in place and return the seconds it took. Even a hidden cell may not warn."""
    start = time.perf_counter()
    run_notebook(notebook, folder, timeout, stop, adopt)
    for cell in notebook.cells:
        for output in cell.get("outputs", []):
            if output.get("name") == "stderr":
                raise PageFailed(f"this cell wrote to stderr:\n{cell.source}\n\n{output.text}")
            if output.output_type == "error" and "raises-exception" not in cell.metadata.get(
                "tags", []
            ):
                raise PageFailed(f"this cell could not be shown:\n{cell.source}\n\n{output.evalue}")
    return time.perf_counter() - start
