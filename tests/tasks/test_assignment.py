"""`make assignment`, marked by otter-grader itself."""

import json
import os
import subprocess
import sys
import zipfile

import assignment
import nbformat
import pytest
from book_pages import ROOT
from rrelab_tasks.strand import set_tasks
from task_driving import MEDIANS, telling_lines

pytestmark = pytest.mark.slow
SEED = "a lecturer's secret"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    pytest.importorskip("otter")
    folder = tmp_path_factory.mktemp("assignment")
    assignment.main([str(folder), "--seed", SEED])
    return folder


def marks(folder, notebook):
    command = [sys.executable, "-m", "otter", "run", "--no-logo", "-a", "autograder.zip", notebook]
    # Otter starts the kernel named python3, which must be this environment's.
    path = os.pathsep.join([os.path.dirname(sys.executable), os.environ["PATH"]])
    subprocess.run(command, cwd=folder, env=os.environ | {"PATH": path}, check=True)
    tests = json.loads((folder / "results.json").read_text("utf-8"))["tests"]
    return {test["name"]: test for test in tests if "max_score" in test}


@pytest.mark.parametrize(("notebook", "mark"), [("solutions.ipynb", 1), ("tasks.ipynb", 0)])
def test_the_solutions_get_full_marks_and_the_starters_none(folder, notebook, mark):
    found = {name: (t["score"], t["max_score"]) for name, t in marks(folder, notebook).items()}
    assert found == dict.fromkeys(set_tasks(ROOT), (mark, 1))


def test_answers_learnt_by_heart_get_no_mark_and_a_slip_costs_only_its_own(folder):
    book = set_tasks(ROOT)
    known = {repr(c["arguments"]): c["answer"] for c in book["win-probability"].data["cases"]}
    by_heart = f"def win_probability(t, c):\n    return {known}.get(repr([t.tolist(), c.tolist()]))"
    changes = {"win-probability": by_heart, "rank-estimate": MEDIANS, "average-ranks": "def ("}
    notebook = nbformat.read(folder / "solutions.ipynb", as_version=4)
    for name, code in changes.items():
        next(c for c in notebook.cells if c.source == book[name].task.solution).source = code
    nbformat.write(notebook, folder / "handed_in.ipynb")
    found = marks(folder, "handed_in.ipynb")
    assert {name for name, test in found.items() if not test["score"]} == set(changes)
    assert "difference of the medians" in found["rank-estimate"]["output"]


def test_the_students_notebook_has_no_solution_and_nothing_of_the_seed(folder, tmp_path):
    assignment.main([str(tmp_path), "--tasks", "5, win-probability"])

    def sources(where):
        return [cell.source for cell in nbformat.read(where / "tasks.ipynb", as_version=4).cells]

    def hidden(where):
        return zipfile.ZipFile(where / "autograder.zip").read("tests/rank-estimate.py")

    assert hidden(tmp_path) != hidden(folder)
    assert [text for text in sources(tmp_path) if text.startswith("check_task")] == [
        'check_task("rank-estimate")',
        'check_task("win-probability")',
    ]
    text, checks = "\n".join(sources(folder)), {}
    exec(sources(folder)[1], checks)
    assert SEED not in text
    for name, (_, task, data) in set_tasks(ROOT).items():
        assert task.starter in text and not [line for line in telling_lines(task) if line in text]
        assert len(checks["_tasks"][name]["cases"]) == len(data["cases"])


def test_an_unknown_task_is_refused_with_the_list(tmp_path, capsys):
    with pytest.raises(SystemExit):
        assignment.main([str(tmp_path / "new"), "--tasks", "ranks"])
    assert "2 average-ranks" in capsys.readouterr().err
    assert not (tmp_path / "new").exists()
