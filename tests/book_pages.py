"""The book's pages, each named by its path under `book`, such as "errata/ranks"."""

import html
import re
from functools import cache
from pathlib import Path

ROOT = Path(__file__).parents[1]
SITE = ROOT / "_build" / "html"
SOURCES = {
    path.relative_to(ROOT / "book").with_suffix("").as_posix(): path.read_text("utf-8")
    for path in sorted(ROOT.glob("book/**/*.md"))
}
CHAPTERS = [name for name, text in SOURCES.items() if "\n## Exercises\n" in text]
WITH_CODE = [
    name for name, text in SOURCES.items() if text.startswith("---") and "```{code-cell}" in text
]


def built(name):
    return SITE / "book" / f"{name}.html"


def notebook_of(name):
    return SITE / "_sources" / "book" / f"{name}.ipynb"


@cache
def claims_checked(name):
    """The claims that `check` ticked as the page ran."""
    pattern = r'class="rrelab-check">\s*<(?:summary|p)>✓ ([^<]*)'
    return list(map(html.unescape, re.findall(pattern, built(name).read_text("utf-8"))))


def name_of(path):
    """The page that a built file or a notebook belongs to."""
    folder = SITE / ("book" if path.suffix == ".html" else "_sources/book")
    return path.relative_to(folder).with_suffix("").as_posix()
