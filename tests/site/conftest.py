"""The built site, on a loopback server."""

import functools
import http.server
import threading
from pathlib import Path

import pytest
from browsing import unavailable

ROOT = Path(__file__).parents[2]
SITE = ROOT / "_build" / "html"
CHAPTERS = {
    path.stem for path in ROOT.glob("book/*.md") if "\n## Exercises\n" in path.read_text("utf-8")
}


def pytest_generate_tests(metafunc):
    pages = sorted(SITE.glob("book/*.html"))
    for name, paths in {
        "page_path": pages,
        "chapter": [path for path in pages if path.stem in CHAPTERS],
        "download": sorted(SITE.glob("_sources/book/*.ipynb")),
    }.items():
        if name in metafunc.fixturenames:
            metafunc.parametrize(name, paths, ids=[path.stem for path in paths], scope="module")


@pytest.fixture(scope="session")
def root():
    return ROOT


@pytest.fixture(scope="session")
def site():
    if not (SITE / "index.html").exists():
        unavailable("The site is not built. Run 'make book'.")
    return SITE


class QuietHandler(http.server.SimpleHTTPRequestHandler):
    def log_message(self, *_):
        """Keep requests out of the test report."""


@pytest.fixture(scope="session")
def site_url(site):
    handler = functools.partial(QuietHandler, directory=site)
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/"
        server.shutdown()
