"""Copy the book's sources without their solutions: strip_solutions.py PROJECT COPY.

A site built from the copy cannot leak a solution through a page, a download or the search index.
Only the tasks' files keep theirs, for the build to work out the checks. It is told to show none.
"""

import argparse
import re
import shutil
from pathlib import Path

import yaml

GATED = re.compile(
    r"^[`:]{3,} *\{solution-start\}.*?^[`:]{3,} *\{solution-end\}\s*[`:]{3,} *$\n?", re.M | re.S
)
BOXED = re.compile(r"^(`{3,}|:{3,}) *\{solution\}.*?^\1 *$\n?", re.M | re.S)
DIRECTIVE = re.compile(r"^ *[`:]{3,} *\{solution", re.M)
EXAMPLE = re.compile(r"(^(`{4,}) *(?:md|markdown|myst|text)? *\n.*?^\2 *$)", re.M | re.S)


def without_solutions(page: str) -> str:
    """Remove every solution from a page, sparing listings that show how to write one."""
    listings: list[str] = []

    def set_aside(listing: re.Match[str]) -> str:
        listings.append(listing[0])
        return f"\0{len(listings) - 1}\0"

    page = BOXED.sub("", GATED.sub("", EXAMPLE.sub(set_aside, page)))
    if DIRECTIVE.search(page):
        raise ValueError("a solution is indented or never closed, so it cannot be removed")
    return re.sub("\0(\\d+)\0", lambda marker: listings[int(marker[1])], page)


def main() -> None:
    """Write the copy named on the command line."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("project", type=Path)
    parser.add_argument("copy", type=Path)
    arguments = parser.parse_args()
    if arguments.copy.exists():
        parser.error(f"{arguments.copy} exists. Remove it, or name a new folder.")
    shutil.copytree(arguments.project / "book", arguments.copy / "book")
    for name in ("_toc.yml", "requirements.txt", "package.json", "package-lock.json"):
        shutil.copy(arguments.project / name, arguments.copy)
    config = yaml.safe_load((arguments.project / "_config.yml").read_text("utf-8"))
    config["sphinx"]["config"]["tasks_show_solutions"] = False
    (arguments.copy / "_config.yml").write_text(yaml.safe_dump(config, sort_keys=False), "utf-8")
    for path in arguments.copy.glob("book/**/*.md"):
        try:
            path.write_text(without_solutions(path.read_text("utf-8")), "utf-8")
        except ValueError as error:
            parser.error(f"In {path.relative_to(arguments.copy)}, {error}.")


if __name__ == "__main__":
    main()
