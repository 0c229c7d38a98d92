"""The build and the tools around it, on a copy of the project that has one small page."""

import hashlib
import http.server
import os
import re
import shutil
import signal
import tempfile
import threading
import time
from pathlib import Path

import nbformat
import psutil
import pytest
import yaml
from jupyter_cache import get_cache
from small_book import FRONT_MATTER, build, build_command, make_project, page, run, start, succeed

PAGE = (
    FRONT_MATTER
    + r"""
# A small book

```{code-cell} ipython3
:tags: [remove-cell]
import os
from pathlib import Path
from rrelab.probe import VALUE
from rrelab.teaching import check, quote

with open(os.environ["PROJECT"] + "/runs.log", "a") as log:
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
PROGRESA = b"precinct\n1\n"
READS_PROGRESA = """
import os
import rrelab as rr
try:
    rr.datasets.progresa_frame()
    found = "live"
except FileNotFoundError:
    found = "stored"
with open(os.environ["PROJECT"] + "/runs.log", "a") as log:
    print(found, file=log)
"""
# In one process, since most of a small build's time goes to imports.
BUILDS = """
import os, pathlib, unittest.mock
from jupyter_book.cli.main import main

def build():
    with unittest.mock.patch.dict(os.environ):
        main("build . --all --builder custom --custom-builder dummy".split(), standalone_mode=False)
"""
CHANGES_THE_PACKAGE = """
build()
assert pathlib.Path("runs.log").read_text() == "x"
pathlib.Path("rrelab/probe.py").write_text("VALUE = 2 - 1")
build()
"""
# One build reports them all. The last needs other extras, so its kernel is not forked.
FAULTY = {
    "warns": ":tags: [remove-cell]\nimport warnings; warnings.warn('Careful')",
    "reads": "open('RESULTS/UNREAD.TXT'.lower())",
    "imports": "import pyarrow",
    "alone": "import pyarrow, myst_nb  # for from_file",
}
NEVER_ENDS = """
import os, pathlib, time
pathlib.Path(os.environ["PROJECT"], f"{os.getpid()}.pid").touch()
time.sleep(600)
"""
DIES_AS_A_KERNEL = """
import os, sys
if "ipykernel_launcher" in sys.orig_argv:
    os._exit(1)
"""
RUNS_A_NOTEBOOK = """
import nbformat, runpy, sys
try:
    runpy.run_path(sys.argv[1])["run_notebook"](nbformat.v4.new_notebook(), ".", 60)
except RuntimeError as error:
    print(error)
"""


def set_repository(project, url):
    """Set the address in _config.yml, or with None take the whole key out."""
    config = yaml.safe_load((project / "_config.yml").read_text("utf-8"))
    config.pop("repository", None)
    config |= {"repository": {"url": url}} if url else {}
    (project / "_config.yml").write_text(yaml.safe_dump(config), "utf-8")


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
    set_repository(project, None)
    succeed(build(project))
    return project


@pytest.fixture
def project(built, tmp_path):
    return shutil.copytree(built, tmp_path / "project")


def test_pages_execute_again_only_when_the_package_changes(project):
    succeed(run(project, "-c", BUILDS + CHANGES_THE_PACKAGE))
    assert (project / "runs.log").read_text() == "xx"


def contents(first, others):
    return f"format: jb-book\nroot: {first}\nchapters:\n" + "".join(
        f"- file: {n}\n" for n in others
    )


@pytest.fixture(scope="module")
def failures(built, tmp_path_factory):
    """Two builds, after a stored result has changed and some faulty pages have been added."""
    project = shutil.copytree(built, tmp_path_factory.mktemp("faulty") / "project")
    (project / "book/results/value.txt").write_text("2")
    for name, code in FAULTY.items():
        (project / f"book/{name}.md").write_text(page(code))
    (project / "_toc.yml").write_text(contents("book/welcome", [f"book/{n}" for n in FAULTY]))
    return [build(project) for _ in range(2)]


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("welcome", "stored value: found 1, expected 2"),
        ("warns", "UserWarning: Careful"),
        ("reads", "No such file .*unread.txt.*what its notebook gives a reader"),
        ("imports", "No module named 'pyarrow'.*what its notebook gives a reader"),
        ("alone", "No module named 'myst_nb'"),
    ],
)
def test_a_false_check_a_hidden_warning_or_what_a_reader_lacks_fails_every_build(
    failures, name, words
):
    for result in failures:
        assert result.returncode != 0
        reports = re.split(r"^(?=\w+\.md: )", result.stdout.partition("Page failed")[2], flags=re.M)
        assert any(re.match(f"{name}.md: .*{words}", report, re.S) for report in reports)


@pytest.fixture
def flaky_server():
    """A loopback server that refuses its first request for the Progresa file."""
    answers = []

    class Handler(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            answers.append(200 if answers else 503)
            self.send_response(answers[-1])
            self.end_headers()
            self.wfile.write(PROGRESA)

    with http.server.HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/PROGRESA.csv", answers
        server.shutdown()


def progresa_project(root, folder, url):
    """A project that seeks its Progresa file at `url`, and has a download cache of its own."""
    digest = hashlib.sha256(PROGRESA).hexdigest()
    datasets = (root / "rrelab/datasets.py").read_text("utf-8")
    files = {
        "book/welcome.md": page(READS_PROGRESA),
        "rrelab/datasets.py": f"{datasets}\nPROGRESA_URL, PROGRESA_SHA256 = {url!r}, {digest!r}\n",
        "sitecustomize.py": f"import pooch\npooch.os_cache = lambda _: {str(folder / 'cache')!r}",
    }
    return make_project(root, folder / "project", files)


def test_a_failed_download_is_tried_again_and_a_good_one_executes_the_pages_once(
    root, tmp_path, flaky_server
):
    url, answers = flaky_server
    project = progresa_project(root, tmp_path, url)
    online = {"RRELAB_OFFLINE": "0", "RRELAB_DATA": "", "no_proxy": "127.0.0.1"}
    succeed(run(project, "-c", BUILDS + "build(); build(); build()", **online))
    assert (project / "runs.log").read_text().split() == ["stored", "live"]
    assert answers == [503, 200]


@pytest.mark.skipif(os.name != "posix", reason="Windows has no signal for one process group.")
def test_ctrl_c_stops_the_build_and_keeps_the_finished_pages(root, tmp_path):
    slow = [f"book/slow{number}" for number in range(5)]  # more than run at once
    files = {f"{name}.md": page(NEVER_ENDS) for name in slow}
    files["book/quick.md"] = page("1 + 1") + "The longest page goes first. " * 20
    files["_toc.yml"] = contents("book/quick", slow)
    project = make_project(root, tmp_path, files)
    with start(project, *build_command()) as process:
        try:
            assert any("Executed quick.md" in line for line in process.stdout)
            while not list(project.glob("*.pid")):
                assert process.poll() is None
                time.sleep(0.05)
            os.killpg(process.pid, signal.SIGINT)
            printed, _ = process.communicate(timeout=60)
        finally:
            process.kill()
    assert process.returncode != 0
    assert "Traceback" not in printed, printed
    kernels = [int(path.stem) for path in project.glob("*.pid")]
    assert len(kernels) < len(slow)
    assert not any(map(psutil.pid_exists, kernels))
    [cache] = project.glob("_build/.jupyter_cache/*")
    assert [Path(one.uri).name for one in get_cache(cache).list_cache_records()] == ["quick.md"]


def test_a_kernel_that_dies_as_it_starts_leaves_no_traceback_for_the_exit(root, tmp_path):
    """Ctrl-C does this, if it comes before a new kernel has left the build's process group."""
    (tmp_path / "sitecustomize.py").write_text(DIES_AS_A_KERNEL)
    result = run(tmp_path, "-c", RUNS_A_NOTEBOOK, root / "book/_ext/rrelab_book/kernels.py")
    assert "Kernel died" in result.stdout and "Traceback" not in result.stdout


@pytest.fixture(scope="module")
def elsewhere(root, tmp_path_factory):
    """One build on another's machine: a long TMPDIR, a relative RRELAB_DATA and a repository."""
    project = progresa_project(root, tmp_path_factory.mktemp("elsewhere"), url="")
    (project / "data").mkdir()
    (project / "data/PROGRESA.csv").write_bytes(PROGRESA)
    set_repository(project, "https://gitlab.invalid/stats/ranks/")
    with tempfile.TemporaryDirectory() as parent:
        long = f"{parent}{os.sep}x".ljust(94, "x")
        os.mkdir(long)
        succeed(build(project, TMPDIR=long, RRELAB_DATA="data"))
    return project


def test_a_temporary_folder_too_long_for_a_socket_still_builds(elsewhere):
    assert (elsewhere / "runs.log").exists()


def test_a_data_folder_is_found_from_where_the_build_starts(elsewhere):
    assert (elsewhere / "runs.log").read_text().split() == ["live"]


def test_the_notebook_installs_from_the_repository_that_the_owner_names(elsewhere):
    line = '%pip install "rrelab[teaching] @ git+https://gitlab.invalid/stats/ranks"'
    assert line in first_cell(elsewhere / "_build/html")


def test_the_notebook_reads_as_the_page_does_and_carries_its_files(built, tmp_path):
    cells = nbformat.read(built / "_build/html/_sources/book/welcome.ipynb", as_version=4).cells
    prose = "\n".join(cell.source for cell in cells if cell.cell_type == "markdown")
    assert "It costs <span>&#36;</span>1.50, by Theorem 1 and (1) of Ghosh *et al.*" in prose
    assert "> **Theorem 1 (Sums)**\n> \n> For any $a_i$," in prose
    assert r"> $$a_1 + a_2 = a_2 + a_1 \tag{1}$$" in prose
    assert "</summary>\n\nAn aardvark.\n\n</details>" in prose
    code = [cell for cell in cells if cell.cell_type == "code"]
    assert ["jupyter" in cell.metadata for cell in code] == [False, True, True, False, True]
    succeed(run(tmp_path, "-c", code[1].source))
    assert {path.name: path.read_text() for path in tmp_path.glob("results/*")} == {
        "value.txt": "1"
    }


def first_cell(site):
    return nbformat.read(site / "_sources/book/welcome.ipynb", as_version=4).cells[0].source


def test_the_notebook_opens_on_how_to_install_and_invents_no_address(built):
    cell = first_cell(built / "_build/html")
    assert re.findall(r'https?://[^"]*', cell) == ["https://YOUR/COURSE/ADDRESS"]
    assert all(line.startswith("#") for line in cell.splitlines())


def test_no_solution_survives_in_the_copy_without_them(project):
    everywhere = {"welcome.html", "welcome.md", "welcome.ipynb", "searchindex.js"}
    assert files_with_solutions(project / "_build/html") == everywhere
    (project / "book/moved_anchors.txt").write_text("welcome#old -> welcome#solution-riddle")
    succeed(run(project, "book/_tools/strip_solutions.py", ".", "handout"))
    succeed(build(project, "handout"))
    assert not files_with_solutions(project / "handout/_build/html")
    assert "Name the animal" in (project / "handout/_build/html/book/welcome.html").read_text(
        "utf-8"
    )


def test_a_moved_anchor_that_leads_nowhere_fails_the_build(project):
    lines = {
        "welcome#old -> welcome#small": None,
        "welcome#answer -> welcome#solution-riddle": None,
        "welcome#top -> welcome": None,
        "welcome#lost -> welcome#nowhere": "has no anchor 'nowhere'",
        "welcome#astray -> elsewhere#small": "two pages of the book",
        "welcome#unfinished ->": "two pages of the book",
        "welcome#riddle -> welcome#small": "still has the anchor 'riddle'",
        "welcome#old -> welcome#riddle": "listed twice",
    }
    (project / "book/moved_anchors.txt").write_text("\n".join(lines))
    result = build(project)
    assert result.returncode != 0
    told = dict(re.findall(r"moved_anchors.txt:(\d+): (.*)", result.stdout))
    wanted = {str(number): words for number, words in enumerate(lines.values(), 1) if words}
    assert told.keys() == wanted.keys()
    assert all(words in told[number] for number, words in wanted.items())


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
