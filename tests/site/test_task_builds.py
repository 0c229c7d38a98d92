"""One page with every task, built without solutions on a machine without Node."""

import html
import os
import re
import shutil
from pathlib import Path

import nbformat
import pytest
from book_pages import ROOT
from rrelab_tasks.strand import set_tasks
from small_book import build, make_project, page, run, succeed
from task_driving import RIGHT, TaskBox, telling_lines


@pytest.fixture(scope="module")
def handout(tmp_path_factory):
    """The site, and what its build printed."""
    boxes = [f"```{{task}} {name}\n```" for name in set_tasks(ROOT)]
    boxes += ["```{sum} rank-sum\nA rank sum\n```"]
    files = {"book/welcome.md": page("1 + 1") + "\n\n".join(boxes)}
    project = make_project(ROOT, tmp_path_factory.mktemp("project"), files)
    shutil.copytree(ROOT / "book/tasks", project / "book/tasks")
    succeed(run(project, "book/_tools/strip_solutions.py", ".", "handout"))
    folders = os.environ["PATH"].split(os.pathsep)
    without_node = [folder for folder in folders if not shutil.which("npm", path=folder)]
    result = build(project, "handout", PATH=os.pathsep.join(without_node))
    succeed(result)
    return project / "handout/_build/html", result.stdout


def texts_of(site):
    """Every page, download, script and index, without the highlighter's tags."""
    for path in site.rglob("*"):
        text = path.read_text("utf-8", "replace") if path.is_file() else ""
        if path.suffix == ".html":
            text = html.unescape(re.sub("</?span[^>]*>", "", text))
        elif path.suffix == ".ipynb":
            text = "\n".join(cell.source for cell in nbformat.reads(text, 4).cells)
        yield text


def test_no_line_of_a_solution_is_anywhere_in_the_site_without_them(handout, site):
    hidden = "\n".join(texts_of(handout[0]))
    shown = "\n".join(texts_of(Path(site, "_sources/book")))
    for _, task, _ in set_tasks(ROOT).values():
        assert task.starter in hidden and (lines := telling_lines(task))
        assert all(line in shown and line not in hidden for line in lines), lines
    assert "<summary>Solution" not in hidden


def test_without_node_the_build_and_the_page_say_what_is_missing(handout, visit):
    site, printed = handout
    assert "built without Node.js" in printed and "Install Node.js" in printed
    with visit((site / "book/welcome.html").as_uri()) as opened:
        task = TaskBox(opened, "rank-estimate")
        status, message = task.submit(RIGHT)
        assert status == "error" and "without Node.js" in message and "notebook" in message
        assert task.code() == RIGHT
        assert opened.locator("[data-sum]").get_by_role("textbox").is_visible()
        assert not opened.faults
