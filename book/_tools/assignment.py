"""Write the tasks as an assignment: a student's notebook, and an autograder for otter-grader."""

import argparse
import json
import secrets
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import nbformat

sys.path.insert(0, str(Path(__file__).parents[1] / "_ext"))

from rrelab_tasks.answers import check_data
from rrelab_tasks.notebook import CHECKER, prose_cell, set_up_cell, task_cells
from rrelab_tasks.strand import set_tasks

PROJECT = Path(__file__).parents[2]
INSTRUCTIONS = """\
Write each function, and run the cell under it to check it. You need only NumPy. Each task is worth
one mark, and is marked on further inputs that you do not see, so make it right in general.
Hand in this notebook."""
KERNEL = {"display_name": "Python 3", "language": "python", "name": "python3"}
TEST = """\
from otter.test_files import test_case

OK_FORMAT = False
name = {name!r}


@test_case(points=1, hidden=True)
def test_every_input(env):
    import json

    from rrelab_checker import judge

    verdict = judge(json.loads({data!r}), env)
    assert verdict.status == "pass", verdict.message
"""


def write_notebook(path: Path, names: list[str], *, solved: bool) -> None:
    """Its own checks use the book's cases, and never the hidden ones."""
    book = set_tasks(PROJECT)
    cells = [prose_cell("# Ranks in randomized trials: tasks", INSTRUCTIONS)]
    cells.append(set_up_cell({name: book[name].data for name in names}))
    for name in names:
        title, task, data = book[name]
        cells += task_cells(name, title, task, data, task.solution if solved else task.starter)
    notebook = nbformat.v4.new_notebook(cells=cells, metadata={"kernelspec": KERNEL})  # type: ignore[no-untyped-call]
    nbformat.write(notebook, path)  # type: ignore[no-untyped-call]


def write_autograder(path: Path, names: list[str], seed: str) -> None:
    """Have otter pack a test for each task, with the checker beside them."""
    tasks = {name: one.task for name, one in set_tasks(PROJECT).items()}
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary)
        (folder / "tests").mkdir()
        for name in names:
            test = TEST.format(name=name, data=json.dumps(check_data(tasks, name, seed)))
            (folder / "tests" / f"{name}.py").write_text(test, "utf-8")
        shutil.copyfile(CHECKER, folder / "rrelab_checker.py")
        (folder / "requirements.txt").write_text("numpy>=2\n")
        otter = [sys.executable, "-m", "otter", "generate", "--output-path", str(path.resolve())]
        subprocess.run([*otter, "rrelab_checker.py"], cwd=folder, check=True)


def main(options: list[str] | None = None) -> None:
    """Write the folder named on the command line."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--seed", default="", help="any text; without one, a new one is drawn")
    parser.add_argument("--tasks", nargs="*", default=[], help="names or numbers; all by default")
    arguments = parser.parse_args(options)
    known = list(set_tasks(PROJECT))
    numbered = {str(number): name for number, name in enumerate(known, 1)}
    wanted = {numbered.get(one, one) for one in " ".join(arguments.tasks).replace(",", " ").split()}
    if unknown := sorted(wanted - set(known)):
        choices = "\n".join(f"{number:>4} {name}" for number, name in numbered.items())
        parser.error(f"There is no task {unknown[0]!r}. Choose by name or number from:\n{choices}")
    names = [name for name in known if name in wanted or not wanted]
    seed, folder = arguments.seed or secrets.token_hex(8), arguments.folder
    folder.mkdir(parents=True, exist_ok=True)
    write_autograder(folder / "autograder.zip", names, seed)
    write_notebook(folder / "tasks.ipynb", names, solved=False)
    write_notebook(folder / "solutions.ipynb", names, solved=True)
    print(
        f"Wrote {len(names)} tasks to {folder}, with hidden cases from the seed {seed!r}.\n"
        "Hand out tasks.ipynb. Keep autograder.zip, solutions.ipynb and the seed to yourself."
    )


if __name__ == "__main__":
    main()
