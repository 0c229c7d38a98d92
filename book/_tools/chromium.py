"""Find and start a browser for Playwright to drive."""

import os
import shutil
from pathlib import Path

from playwright.sync_api import Browser, Playwright

ADVICE = "Install Chromium, run 'playwright install chromium', or set CHROMIUM to a Chrome binary."


def find_chromium(playwright: Playwright) -> str | None:
    """Prefer the browser that CHROMIUM names, then the system's, then Playwright's own."""
    # The headless shell has the same engine, and builds no window around each page.
    first = os.environ.get("CHROMIUM", "chromium-headless-shell")
    names = [first, "chromium", "chromium-browser", "google-chrome"]
    paths = [*map(shutil.which, names), playwright.chromium.executable_path]
    return next((path for path in paths if path and Path(path).is_file()), None)


def launch(playwright: Playwright, executable: str) -> Browser:
    # Chromium keeps a socket in TMPDIR, and dies if that makes its path too long.
    short = {"TMPDIR": "/tmp"} if os.access("/tmp", os.W_OK) else {}
    # Without a graphics card, Chromium would imitate one, which is slower than doing without.
    return playwright.chromium.launch(
        executable_path=executable, args=["--disable-gpu"], env={**os.environ, **short}
    )
