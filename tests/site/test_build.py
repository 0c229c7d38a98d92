"""The build and the tools around it, on a copy of the project that has one small page."""

import re
import shutil

import nbformat
import pytest
from small_book import FRONT_MATTER, build, make_project, run, succeed

PAGE = (
    FRONT_MATTER
    + r"""
# A small book

```{code-cell} ipython3
:tags: [remove-cell]
from pathlib import Path
from rrelab.probe import VALUE
from rrelab.teaching import check, quote

with open("../runs.log", "a") as log:
    log.write("x")
quote(price="$1.50")
```

```{code-cell} ipython3
check("The package agrees with the stored value", VALUE, int(Path("results/value.txt").read_text()))
```

It costs {glue:text}`price`, by {prf:ref}`small` and {eq}`sum` of {cite:t}`ghosh2021`.

````{prf:theorem} Sums
:label: small
For any $a_i$,

$$
a_1 + a_2
= a_2 + a_1
$$ (sum)
````

```{exercise}
:label: riddle
Name the animal.
```

```{solution-start} riddle
:class: dropdown
```
An aardvark.
```{code-cell} ipython3
print("pangolin")
```
```{solution-end}
```

```{solution} riddle
Or a quokka.
```

```{bibliography}
```
"""
)


def times_executed(project):
    return len((project / "runs.log").read_text())


def files_with_solutions(site):
    return {
        path.name
        for path in site.rglob("*")
        if path.is_file() and re.search(b"aardvark|pangolin|quokka", path.read_bytes())
    }


@pytest.fixture(scope="module")
def built(root, tmp_path_factory):
    files = {
        "book/welcome.md": PAGE,
        "book/results/value.txt": "1",
        "book/results/unread.txt": "0",
        "rrelab/probe.py": "VALUE = 1\n",
    }
    project = make_project(root, tmp_path_factory.mktemp("project"), files)
    succeed(build(project))
    return project


@pytest.fixture
def project(built, tmp_path):
    return shutil.copytree(built, tmp_path / "project")


def test_pages_execute_again_only_when_the_package_changes(project):
    succeed(build(project))
    assert times_executed(project) == 1
    (project / "rrelab/probe.py").write_text("VALUE = 2 - 1\n")
    succeed(build(project))
    assert times_executed(project) == 2


def test_a_check_made_false_by_a_stored_result_fails_every_build(project):
    (project / "book/results/value.txt").write_text("2")
    for _ in range(2):
        result = build(project)
        assert result.returncode != 0
        assert "stored value: found 1, expected 2" in result.stdout


def test_a_warning_in_a_hidden_cell_fails_the_build(project):
    page = PAGE.replace("quote(price", "import warnings; warnings.warn('Careful'); quote(price")
    (project / "book/welcome.md").write_text(page)
    result = build(project)
    assert result.returncode != 0
    assert "UserWarning: Careful" in result.stdout


def test_the_notebook_reads_as_the_page_does_and_carries_its_files(built, tmp_path):
    cells = nbformat.read(built / "_build/html/_sources/book/welcome.ipynb", as_version=4).cells
    prose = "\n".join(cell.source for cell in cells if cell.cell_type == "markdown")
    assert "It costs <span>&#36;</span>1.50, by Theorem 1 and (1) of Ghosh *et al.*" in prose
    assert "> **Theorem 1 (Sums)**\n> \n> For any $a_i$," in prose
    assert r"> $$a_1 + a_2 = a_2 + a_1 \tag{1}$$" in prose
    assert "</summary>\n\nAn aardvark.\n\n</details>" in prose
    code = [cell for cell in cells if cell.cell_type == "code"]
    assert ["jupyter" in cell.metadata for cell in code] == [True, True, False, True]
    succeed(run(tmp_path, "-c", code[0].source))
    assert {path.name: path.read_text() for path in tmp_path.glob("results/*")} == {
        "value.txt": "1"
    }


def test_no_solution_survives_in_the_copy_without_them(project):
    everywhere = {"welcome.html", "welcome.md", "welcome.ipynb", "searchindex.js"}
    assert files_with_solutions(project / "_build/html") == everywhere
    succeed(run(project, "book/_tools/strip_solutions.py", ".", "handout"))
    succeed(build(project, "handout"))
    assert not files_with_solutions(project / "handout/_build/html")
    assert "Name the animal" in (project / "handout/_build/html/book/welcome.html").read_text(
        "utf-8"
    )


def test_a_solution_that_cannot_be_removed_stops_the_copy(project):
    (project / "book/welcome.md").write_text(PAGE.replace("{solution-end}", "{note}"))
    result = run(project, "book/_tools/strip_solutions.py", ".", "handout")
    assert result.returncode != 0
    assert "never closed" in result.stdout


def test_a_students_edits_are_kept(built, tmp_path):
    command = ("book/_tools/copy_notebooks.py", "_build/html", tmp_path)
    succeed(run(built, *command))
    assert "A small book" in (tmp_path / "welcome.ipynb").read_text("utf-8")
    (tmp_path / "welcome.ipynb").write_text("my work")
    succeed(run(built, *command))
    assert (tmp_path / "welcome.ipynb").read_text() == "my work"


@pytest.mark.usefixtures("browser")
def test_the_book_prints_to_a_pdf_with_its_contents_first(built, tmp_path):
    succeed(run(built, "book/_tools/print_pdf.py", "_build/html", tmp_path / "book.pdf"))
    pdf = (tmp_path / "book.pdf").read_bytes()
    assert len(re.findall(rb"/Type /Page\b", pdf)) == 2
    assert b"/Title (A small book)" in pdf
