"""Generate the paper-to-book map from the two statement files."""

import csv
from itertools import groupby
from pathlib import Path

from sphinx.application import Sphinx

MARKER = "<!-- statements -->"


def read_rows(path: Path) -> list[dict[str, str]]:
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def fill_in(app: Sphinx, docname: str, source: list[str]) -> None:
    """Replace the marker with one table for each section of the paper."""
    if MARKER not in source[0].splitlines():
        return
    book = Path(app.srcdir) / "book"
    places = {row["label"]: row for row in read_rows(book / "statements.csv")}
    lines = []
    for section, rows in groupby(read_rows(book / "paper_statements.csv"), lambda r: r["section"]):
        lines += ["", f"## {'Section' if section[0].isdigit() else 'Appendix'} {section}", ""]
        lines += ["| The paper | Taught in | Computed by |", "|---|---|---|"]
        for row in rows:
            page, function = places[row["label"]]["page"], places[row["label"]]["function"]
            computed = f"{{py:obj}}`~{function}`" if function else ""
            name = f"{row['kind'].title()} {row['number']}"
            lines.append(f"| *{name}.* {row['topic']} | [](/book/{page}.md) | {computed} |")
    source[0] = source[0].replace(MARKER, "\n".join(lines))
