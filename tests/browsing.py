"""Fixtures for the tests that need a browser or a JupyterLab. Every other host is blocked."""

import http.server
import json
import os
import re
import runpy
import secrets
import subprocess
import sys
import threading
import time
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]


def unavailable(reason):
    (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


class QuietHandler(http.server.SimpleHTTPRequestHandler):
    def log_message(self, *_):
        """Keep requests out of the test report."""


@contextmanager
def served(folder):
    """The folder's address on a loopback server."""
    handler = partial(QuietHandler, directory=folder)
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}/"
        finally:
            server.shutdown()


@pytest.fixture
def tmp_url(tmp_path):
    """`tmp_path`, served. A busy Chromium often loses session storage between file:// pages."""
    with served(tmp_path) as url:
        yield url


# Not for the session: Playwright holds the thread's event loop, which other tests may want.
@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    finder = runpy.run_path(str(ROOT / "book" / "_tools" / "chromium.py"))
    with sync_playwright() as playwright:
        executable = finder["find_chromium"](playwright)
        if executable is None:
            unavailable(f"This test needs a browser. {finder['ADVICE']}")
        yield finder["launch"](playwright, executable)


@pytest.fixture(scope="module")
def visit(browser):
    """Open a URL. The page's `faults` collects console errors and requests to other hosts."""

    @contextmanager
    def opened(url, **options):
        origin = "/".join(url.split("/")[:3]) + "/"
        with browser.new_context(**options) as context:
            context.set_default_timeout(120_000)
            page = context.new_page()
            page.faults = faults = []

            def block(route):
                faults.append(f"request to {route.request.url}")
                route.abort()

            def note(message):
                if message.type == "error":
                    faults.append(f"{message.text} at {message.location['url']}")

            page.route(re.compile(f"^(?!{re.escape(origin)})http"), block)
            page.on("console", note)
            page.on("pageerror", lambda error: faults.append(str(error)))
            page.goto(url)
            yield page

    return opened


@pytest.fixture
def lab(tmp_path):
    """A JupyterLab on loopback that serves `tmp_path` and keeps its settings there."""
    private = ["JUPYTER_RUNTIME_DIR", "JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR"]
    environment = os.environ | dict.fromkeys(private, str(tmp_path / ".jupyter"))
    environment |= {"RRELAB_STATIC": "0", "RRELAB_OFFLINE": "1"}
    token = secrets.token_hex()
    options = [
        "--no-browser",
        "--allow-root",
        "--ip=127.0.0.1",
        "--port=0",
        f"--IdentityProvider.token={token}",
        "--expose-app-in-browser",
        "--LabApp.news_url=None",
        "--LabApp.extension_manager=readonly",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    ]
    command = [sys.executable, "-m", "jupyterlab", *options]
    with subprocess.Popen(command, cwd=tmp_path, env=environment) as server:
        try:
            deadline = time.monotonic() + 120
            while not list(tmp_path.glob(".jupyter/jpserver-*-open.html")):
                assert server.poll() is None and time.monotonic() < deadline, "Lab did not start"
                time.sleep(0.2)
            [record] = tmp_path.glob(".jupyter/jpserver-*.json")
            yield f"{json.loads(record.read_text())['url']}lab/tree/{{}}?token={token}"
        finally:
            server.terminate()
