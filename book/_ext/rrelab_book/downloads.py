"""Offer each chapter as a notebook that runs outside the checkout."""

import base64
import shutil
import textwrap
import zlib
from pathlib import Path
from typing import Any

import nbformat
from docutils import nodes
from nbformat import NotebookNode
from rrelab_tasks.notebook import set_up_cell, solution_cell, task_cells
from rrelab_tasks.strand import set_tasks
from sphinx.application import Sphinx

from rrelab_book.execution import read_page
from rrelab_book.installing import installing_code, repository_url
from rrelab_book.parsing import with_plain_code
from rrelab_book.prose import CELL_CLASS, TaskPlace, join_prose, split_at_cells
from rrelab_book.readers import code_of, extras_for, files_read

_HIDING_TAGS = {"hide-input", "hide-cell", "remove-input", "remove-cell", "reveal"}
_UNPACK = """\
# The stored results that this chapter reads. Running this cell puts them beside the notebook.
import base64
import pathlib
import zlib

for _name, _packed in {{
{entries}}}.items():
    _path = pathlib.Path(_name)
    if not _path.exists():
        _path.parent.mkdir(parents=True, exist_ok=True)
        _path.write_bytes(zlib.decompress(base64.b64decode(_packed)))"""


def number_cells(app: Sphinx, doctree: nodes.document) -> None:
    """Mark each code cell with its index, so that it can be found again in the HTML."""
    for node in doctree.findall(nodes.container):
        if node.get("nb_element") == "cell_code":
            node["classes"].append(f"{CELL_CLASS}{node['cell_index']}")


def write_notebook(
    app: Sphinx, pagename: str, template: str, context: dict[str, Any], doctree: object
) -> None:
    """Write the page's notebook, and tell the theme to list it among the downloads."""
    if doctree is None:
        return
    path = Path(app.env.doc2path(pagename))
    source = read_page(path, app.env)
    if source is None or not any(cell.cell_type == "code" for cell in source.cells):
        return
    target = Path(app.outdir, "_sources", f"{pagename}.ipynb")
    target.parent.mkdir(parents=True, exist_ok=True)
    notebook = standalone(
        source, context["body"], Path(app.srcdir), app.config.tasks_show_solutions
    )
    nbformat.write(notebook, target)  # type: ignore[no-untyped-call]
    context["ipynb_source"] = f"{pagename}.ipynb"


def keep_old_addresses(app: Sphinx, error: Exception | None) -> None:
    """Copy a moved page's notebook to where it was, since a download cannot redirect."""
    for old, new in app.config.redirects.items():
        address = Path(app.outdir, "_sources", f"{old}.ipynb")
        if (notebook := (address.parent / new).with_suffix(".ipynb")).exists():
            shutil.copyfile(notebook, address)


def standalone(source: NotebookNode, body: str, project: Path, with_solutions: bool) -> Any:
    """Weave the built page's prose together with the source's code."""
    page, folder = with_plain_code(body), project / "book"
    tasks = [str(box["data-task"]) for box in page.select("[data-task]")]
    cited = sorted({str(link["title"]) for link in page.select(".bibtex-citation a[title]")})
    waiting = {i: cell for i, cell in enumerate(source.cells) if cell.cell_type == "code"}
    code = code_of(source)
    cells = [_code(installing_code(extras_for(code), repository_url(project)), folded=False)]
    if files := files_read(code, folder):
        cells.append(_code(_unpacking_code(files, folder), folded=True))

    # The last entry collects cells that the site leaves out and that no visible cell follows.
    for piece in [*join_prose(split_at_cells(page)), (len(source.cells), False)]:
        if isinstance(piece, str):
            cells.append(_markdown(piece))
            continue
        if isinstance(piece, TaskPlace):
            if piece.name == tasks[0]:
                cells.append(set_up_cell({name: set_tasks(project)[name].data for name in tasks}))
            title, task, data = set_tasks(project)[piece.name]
            cells += task_cells(piece.name, title, task, data, task.starter)
            cells += [solution_cell(task)] * with_solutions
            continue
        last, in_solution = piece
        for index in [index for index in waiting if index <= last]:
            cell = waiting.pop(index)
            tags = set(cell.metadata.get("tags", []))
            cells.append(_code(cell.source, folded=in_solution or bool(tags & _HIDING_TAGS)))
            if kept := sorted(tags & {"raises-exception", "skip-execution"}):
                cells[-1]["metadata"]["tags"] = kept
    if cited:
        cells.append(_markdown("## Works cited\n\n" + "\n".join(f"- {work}" for work in cited)))

    return nbformat.from_dict(  # type: ignore[no-untyped-call]
        {
            "nbformat": 4,
            "nbformat_minor": 5,
            "metadata": {"kernelspec": source.metadata.kernelspec},
            "cells": [cell | {"id": f"cell-{number}"} for number, cell in enumerate(cells)],
        }
    )


def _unpacking_code(files: list[Path], folder: Path) -> str:
    entries = ""
    for path in files:
        packed = base64.b64encode(zlib.compress(path.read_bytes(), 9)).decode()
        lines = "\n".join(textwrap.wrap(packed, 96))
        entries += f'    "{path.relative_to(folder).as_posix()}": """\n{lines}""",\n'
    return _UNPACK.format(entries=entries)


def _markdown(text: str) -> dict[str, Any]:
    return {"cell_type": "markdown", "metadata": {}, "source": text}


def _code(text: str, *, folded: bool) -> dict[str, Any]:
    return {
        "cell_type": "code",
        "metadata": {"jupyter": {"source_hidden": True}} if folded else {},
        "source": text,
        "outputs": [],
        "execution_count": None,
    }
