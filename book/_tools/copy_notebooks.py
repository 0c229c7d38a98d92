"""Give a student working copies of the chapters: copy_notebooks.py SITE FOLDER."""

import argparse
import shutil
from pathlib import Path


def main() -> None:
    """Copy each notebook that the folder lacks. One that is there may hold the student's work."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("site", type=Path)
    parser.add_argument("folder", type=Path)
    arguments = parser.parse_args()
    sources = arguments.site / "_sources/book"
    # One with no page beside it is a copy that keeps an old address alive.
    notebooks = [one for one in sorted(sources.rglob("*.ipynb")) if one.with_suffix(".md").exists()]
    if not notebooks:
        parser.error(f"{arguments.site} holds no notebooks. Build the book first.")
    for notebook in notebooks:
        copy = arguments.folder / notebook.relative_to(sources)
        copy.parent.mkdir(parents=True, exist_ok=True)
        if not copy.exists():
            shutil.copyfile(notebook, copy)
        elif copy.read_bytes() != notebook.read_bytes():
            print(f"Kept your {copy}. Delete it to get the book's version again.")


if __name__ == "__main__":
    main()
