"""Find the tasks and the sums, in the order in which the book sets them."""

import re
import runpy
from functools import cache
from pathlib import Path
from typing import NamedTuple

from rrelab_tasks.answers import check_data
from rrelab_tasks.checker import Data
from rrelab_tasks.task import Task

_SET = re.compile(r"^```\{(task|sum)\} ([a-z-]+)$", re.M)
_LISTING = re.compile(r"^````md$.*?^````$", re.M | re.S)


class Entry(NamedTuple):
    """A task or a sum, its place among those of its kind, and the page that sets it."""

    kind: str
    name: str
    number: int
    page: str


def entries(project: Path) -> list[Entry]:
    """Read the pages in the order of the contents."""
    found: list[Entry] = []
    for page in re.findall(r"(?:root|file): *(\S+)", (project / "_toc.yml").read_text("utf-8")):
        text = (project / f"{page}.md").read_text("utf-8")
        for kind, name in _SET.findall(_LISTING.sub("", text)):
            alike = [entry.name for entry in found if entry.kind == kind]
            if name in alike:
                raise ValueError(f"The {kind} '{name}' is set twice. Remove one, as in {page}.md.")
            found.append(Entry(kind, name, len(alike) + 1, page))
    return found


def source_of(project: Path, name: str) -> Path:
    """Give the file that declares a task."""
    return project / "book/tasks" / f"{name.replace('-', '_')}.py"


def tasks_of(project: Path) -> dict[str, Task]:
    """Load every task that a page sets, by name and in order."""
    return {
        entry.name: runpy.run_path(str(source_of(project, entry.name)))["TASK"]
        for entry in entries(project)
        if entry.kind == "task"
    }


class SetTask(NamedTuple):
    """A task as the book sets it."""

    title: str
    task: Task
    data: Data


@cache
def set_tasks(project: Path) -> dict[str, SetTask]:
    """Number every task, and work out and prove its checks."""
    tasks = tasks_of(project)
    return {
        name: SetTask(f"Task {number}. {task.title}", task, check_data(tasks, name))
        for number, (name, task) in enumerate(tasks.items(), 1)
    }
