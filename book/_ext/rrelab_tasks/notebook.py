"""Write tasks as the cells of a notebook, for a chapter's download and for an assignment."""

import json
from pathlib import Path
from typing import Any

from nbformat import v4

from rrelab_tasks.answers import example_of
from rrelab_tasks.checker import Data
from rrelab_tasks.task import Task

CHECKER = Path(__file__).with_name("checker.py")
# The checker keeps its own names, since a notebook may well redefine `sum` or `list`.
_SET_UP = """\
# The checks of this notebook's tasks. Run this cell once; you need not read it.
import json

import numpy as np

_checker = {{"__name__": "checker"}}
exec(r'''{source}''', _checker)
_tasks = json.loads(r'''{data}''')


def check_task(name):
    print(_checker["judge"](_tasks[name], globals()).message)"""


def _code(source: str, **metadata: Any) -> Any:
    metadata["tags"] = ["task"]
    return v4.new_code_cell(source, metadata=metadata)  # type: ignore[no-untyped-call]


def prose_cell(*paragraphs: str) -> Any:
    """Join paragraphs of Markdown."""
    return v4.new_markdown_cell("\n\n".join(paragraphs))  # type: ignore[no-untyped-call]


def _folded(title: str, text: str) -> str:
    return f"<details><summary>{title}</summary>\n\n{text}\n\n</details>"


def hint_titles(task: Task) -> list[str]:
    """Number the hints, if there are several."""
    return [f"Hint {n + 1}" for n in range(len(task.hints))] if task.hints[1:] else ["Hint"]


def set_up_cell(checks: dict[str, Data]) -> Any:
    """Define `check_task`, with NumPy alone."""
    data = json.dumps(checks).replace("'", r"\u0027")
    source = _SET_UP.format(source=CHECKER.read_text("utf-8"), data=data)
    return _code(source, jupyter={"source_hidden": True})


def task_cells(name: str, title: str, task: Task, data: Data, code: str) -> list[Any]:
    """Give the prompt and its hints, a cell for the reader's code, and the check."""
    hints = map(_folded, hint_titles(task), task.hints)
    return [
        prose_cell(f"**{title}**", task.prompt, example_of(data), *hints),
        _code(code),
        _code(f'check_task("{name}")'),
    ]


def solution_cell(task: Task) -> Any:
    """Give the solution as prose, so that "Run all" does not replace the reader's function."""
    return prose_cell(_folded("Solution", f"```python\n{task.solution}\n```"))
