"""The chapters as notebooks, away from the checkout."""

import asyncio
import re
import runpy
import shutil
import subprocess
import zipfile
from pathlib import Path

import chapter_rules
import nbformat
import pytest
import zmq.asyncio
from book_pages import CHAPTERS, ROOT, SOURCES, built, name_of, notebook_of
from playwright.sync_api import expect
from rrelab_tasks.strand import entries, set_tasks

import rrelab as rr

EXTENSION = Path(__file__).parents[2] / "book/_ext/rrelab_book"
run_notebook = runpy.run_path(str(EXTENSION / "kernels.py"))["run_notebook"]
fork_server = runpy.run_path(str(EXTENSION / "forking.py"))["fork_server"]
installing_code = runpy.run_path(str(EXTENSION / "installing.py"))["installing_code"]
readers = runpy.run_path(str(EXTENSION / "readers.py"))

# The build runs every page with a reader's packages and files. These also run as notebooks, where
# explorers and labs are widgets: between them a slider, a menu, a lab and stored results.
LIVE = "progresa", "randomization-test"
RECORD_EXPLORERS = """
try:
    import myst_nb
except ModuleNotFoundError:
    pass
else:
    raise AssertionError("the book's own tools are still importable")

from rrelab.teaching import Explorer as _Explorer
_boxes, _widget = [], _Explorer.widget
_Explorer.widget = lambda self: _boxes.append(_widget(self)) or _boxes[-1]
"""
MOVE_EXPLORERS = """
def _move(box):
    *controls, picture = box.children
    for control in controls:
        start, seen = control.index, {picture.value.split('"')[3]}
        for index in range(len(control.options)):
            control.index = index
            assert "<img src=" in picture.value, picture.value
            seen.add(picture.value.split('"')[3])
            if len(seen) > 1:
                break
        else:
            raise AssertionError(f"{control.description} changes nothing")
        control.index = start

for _box in _boxes:
    _move(_box)
"""
WIDGET = "application/vnd.jupyter.widget-view+json"


def read(path):
    return nbformat.read(path, as_version=4)


def code_cells(notebook, *, of_tasks):
    cells = [cell for cell in notebook.cells if cell.cell_type == "code"]
    return [cell for cell in cells if ("task" in cell.metadata.get("tags", [])) == of_tasks]


def extras_named(notebook):
    return re.search(r"%pip install .*\[(.*)\]", notebook.cells[0].source)[1]


def test_the_notebook_has_the_code_extras_and_files_that_its_page_was_built_with(
    download, root, tmp_path, monkeypatch
):
    notebook = read(download)
    written = [code.strip() for _, code, _ in chapter_rules.cells(SOURCES[name_of(download)])]
    cells = [cell.source.strip() for cell in code_cells(notebook, of_tasks=False)]
    assert cells[-len(written) :] == written
    code, book = "\n".join(written), root / "book"
    assert extras_named(notebook) == readers["extras_for"](code)
    monkeypatch.chdir(tmp_path)
    exec("\n".join(cells[: -len(written)]), {})
    unpacked = {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}
    given = readers["files_read"](code, book)
    assert unpacked == {path.relative_to(book): path.read_bytes() for path in given}


@pytest.mark.parametrize("page", sorted({one.page for one in entries(ROOT) if one.kind == "task"}))
def test_the_notebook_has_its_pages_tasks_and_names_their_mistakes(site, page, capsys):
    set_up, *cells = code_cells(read(notebook_of(page.removeprefix("book/"))), of_tasks=True)
    names = [one.name for one in entries(ROOT) if (one.kind, one.page) == ("task", page)]
    notebook = {"all": 0}  # a student's slip, which must not reach the checker
    exec(set_up.source, notebook)
    for name, starter, checking in zip(names, cells[::2], cells[1::2], strict=True):
        task = set_tasks(ROOT)[name].task
        told = {starter.source: "returned nothing", task.solution: "Right on all"}
        told |= {task.with_mistake(one): one.message for one in task.mistakes}
        for code, words in told.items():
            exec(f"{code}\n{checking.source}", notebook)
            assert words in capsys.readouterr().out


@pytest.fixture(scope="module")
def as_a_reader():
    """Has each kernel start live, with only what rrelab[teaching] and JupyterLab bring."""
    with pytest.MonkeyPatch.context() as patch:
        patch.delenv("RRELAB_STATIC", raising=False)
        patch.setenv("RRELAB_OFFLINE", "1")
        patch.setenv("OMP_NUM_THREADS", "1")
        with fork_server(len(LIVE), readers["modules_lacking"]("teaching")) as adopt:
            yield adopt


@pytest.mark.parametrize("name", LIVE)
def test_the_notebook_runs_and_its_explorers_move(site, name, as_a_reader, tmp_path):
    notebook = read(notebook_of(name))
    assert extras_named(notebook) == "teaching"
    notebook.cells.insert(0, nbformat.v4.new_code_cell(RECORD_EXPLORERS))
    notebook.cells.append(nbformat.v4.new_code_cell(MOVE_EXPLORERS))
    run_notebook(notebook, tmp_path, 600, adopt=as_a_reader)
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert not [output.text for output in outputs if output.get("name") == "stderr"]
    told = [out.text for cell in code_cells(notebook, of_tasks=True) for out in cell.outputs]
    assert sum("Not yet" in text for text in told) == SOURCES[name].count("{task}")
    moving = re.findall('<figure class="rrelab-(?:explorer|lab)"', built(name).read_text("utf-8"))
    assert sum(WIDGET in output.get("data", {}) for output in outputs) >= len(moving) > 0


def test_a_notebook_runs_where_the_default_event_loop_is_that_of_windows(tmp_path, monkeypatch):
    class Proactor(asyncio.SelectorEventLoop):
        """pyzmq knows the loop by this class, and warns that it cannot watch sockets."""

    monkeypatch.setattr(asyncio, "ProactorEventLoop", Proactor, raising=False)
    monkeypatch.setattr(asyncio, "new_event_loop", Proactor)
    monkeypatch.setattr(asyncio.events, "new_event_loop", Proactor)
    monkeypatch.setattr(zmq.asyncio, "_get_selector", zmq.asyncio._get_selector_windows)
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell("print(6 * 7)")])
    run_notebook(notebook, tmp_path, 60)
    assert [output.text for output in notebook.cells[0].outputs] == ["42\n"]


def empty_wheel(folder, name, version, *fields):
    path = folder / f"{name}-{version}-py3-none-any.whl"
    fields = ["Metadata-Version: 2.1", f"Name: {name}", f"Version: {version}", *fields]
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr(f"{name}-{version}.dist-info/METADATA", "\n".join(fields))
        archive.writestr(f"{name}-{version}.dist-info/WHEEL", "Wheel-Version: 1.0")
    return path


def make_stand_in(folder):
    """A wheel and a git project of rrelab's name. Each extra brings one empty package."""
    (folder / "extras").mkdir()
    fields = []
    for extra in ("teaching", "files"):
        empty_wheel(folder / "extras", extra, "1")
        fields += [f"Provides-Extra: {extra}", f"Requires-Dist: {extra}; extra == '{extra}'"]
    wheel = empty_wheel(folder, "rrelab", rr.__version__, *fields)
    copy = folder / "my copy"
    copy.mkdir()
    (copy / "pyproject.toml").write_text(
        '[build-system]\nrequires = []\nbuild-backend = "backend"\nbackend-path = ["."]'
    )
    (copy / "backend.py").write_text(
        "import shutil\ndef build_wheel(folder, *_, **__):\n"
        f"    shutil.copy({str(wheel)!r}, folder)\n    return {wheel.name!r}"
    )
    git = ["git", "-c", "user.name=Test", "-c", "user.email=test@invalid"]
    for command in ("init", "add .", "commit --no-gpg-sign -m First"):
        subprocess.run([*git, *command.split()], cwd=copy, check=True, capture_output=True)
    return copy


@pytest.mark.skipif(not shutil.which("git"), reason="One of the lines needs git.")
def test_each_line_of_the_first_cell_installs_from_its_source_with_the_extras(
    tmp_path, monkeypatch
):
    copy = make_stand_in(tmp_path)
    url = copy.as_uri().replace("file://", "file://localhost")  # older pips insist on a host
    cell = installing_code(readers["extras_for"]("rr.Trial.from_file('walk.xlsx', 'y', 'z')"), url)
    lines = re.findall("^# (%pip .*)", cell.replace("PATH/TO/THE/COPY", copy.as_posix()), re.M)
    assert len(lines) == 3
    monkeypatch.setenv("PIP_DRY_RUN", "1")
    monkeypatch.setenv("PIP_NO_INDEX", "1")
    # The rrelab that is installed here would otherwise pass for the wheel.
    monkeypatch.setenv("PIP_FORCE_REINSTALL", "1")
    monkeypatch.setenv("PIP_FIND_LINKS", str(tmp_path / "extras"))
    notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, lines)))
    run_notebook(notebook, tmp_path, 120)
    for cell in notebook.cells:
        printed = "".join(output.text for output in cell.outputs)
        assert f"Would install files-1 rrelab-{rr.__version__} teaching-1" in printed


def test_no_myst_is_left_in_the_prose(download):
    notebook = read(download)
    nbformat.validate(notebook)
    prose = "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "markdown")
    assert prose.startswith("# ")
    prose = re.sub(r"```\n.*?\n[> ]*```|`[^`]*`(?<!\}`)", "", prose, flags=re.S)
    assert not re.findall(r"\{(?:glue|prf|cite)\b.*|^\(.*\)=$|^:::.*", prose, flags=re.M)


def test_a_slider_moves_its_picture_in_jupyterlab(site, visit, lab, tmp_path):
    chapters = map(notebook_of, CHAPTERS)
    with_slider = [path for path in chapters if "=Slider(" in path.read_text("utf-8")]
    chapter = min(with_slider, key=lambda path: path.stat().st_size)
    notebook = read(chapter)
    del notebook.cells[["=Slider(" in cell.source for cell in notebook.cells].index(True) + 1 :]
    nbformat.write(notebook, tmp_path / chapter.name)
    # Lab draws only the cells in view, so the window is as tall as a chapter.
    with visit(lab.format(chapter.name), viewport={"width": 1100, "height": 12_000}) as page:
        page.locator(".jp-Notebook mjx-container").first.wait_for()
        page.wait_for_function(
            "jupyterapp.shell.currentWidget?.sessionContext?.session?.kernel?.status === 'idle'"
        )
        page.evaluate("async () => { await jupyterapp.commands.execute('notebook:run-all-cells') }")
        explorer = page.locator(".widget-vbox:has(.noUi-handle)").first
        image, handle = explorer.locator("img"), explorer.locator(".noUi-handle").first
        before = image.get_attribute("src")
        at_start = float(handle.get_attribute("aria-valuenow")) == 0
        handle.press("End" if at_start else "Home")
        expect(image).not_to_have_attribute("src", before, timeout=60_000)
        assert page.locator("mjx-merror, [data-mime-type$='stderr']").count() == 0
