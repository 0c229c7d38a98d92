"""The chapters as notebooks, away from the checkout."""

import asyncio
import re
import runpy
import shutil
import subprocess
import zipfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from functools import cache
from importlib import metadata
from pathlib import Path

import nbformat
import pytest
import zmq.asyncio
from book_pages import CHAPTERS, built, name_of, notebook_of
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from playwright.sync_api import expect

import rrelab as rr

EXTENSION = Path(__file__).parents[2] / "book/_ext/rrelab_book"
run_notebook = runpy.run_path(str(EXTENSION / "kernels.py"))["run_notebook"]
fork_server = runpy.run_path(str(EXTENSION / "forking.py"))["fork_server"]
installing_code = runpy.run_path(str(EXTENSION / "installing.py"))["installing_code"]

# Python runs this as it starts, so that no library ever sees what a reader lacks.
WITHOUT_THE_REST = """
import sys
from importlib.machinery import PathFinder

class Without(PathFinder):
    @classmethod
    def find_spec(cls, name, path=None, target=None):
        return None if name in {absent} else super().find_spec(name, path, target)

sys.meta_path[sys.meta_path.index(PathFinder)] = Without
"""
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


def extras_named(notebook):
    return re.search(r"%pip install .*\[(.*)\]", notebook.cells[0].source)[1]


@cache
def modules_a_reader_lacks(extras):
    """Whatever is installed here but comes with neither rrelab[extras] nor JupyterLab."""
    seen, waiting = set(), [*(("rrelab", e) for e in extras.split(",")), ("jupyterlab", "")]
    while waiting:
        name, extra = entry = waiting.pop()
        if entry not in seen:
            seen.add(entry)
            for needed in map(Requirement, metadata.requires(name) or []):
                if needed.marker is None or needed.marker.evaluate({"extra": extra}):
                    waiting += [(canonicalize_name(needed.name), e) for e in ["", *needed.extras]]
    present = {name for name, _ in seen}
    return sorted(
        module
        for module, owners in metadata.packages_distributions().items()
        if not present & set(map(canonicalize_name, owners))
    )


def execute(notebook, folder, adopt):
    notebook.cells.append(nbformat.v4.new_code_cell(MOVE_EXPLORERS))
    run_notebook(notebook, folder, 600, adopt=adopt)
    return [output for cell in notebook.cells for output in cell.get("outputs", [])]


@pytest.fixture(scope="module")
def runs(request, tmp_path_factory):
    """The selected notebooks, each in an empty folder with only what it says to install."""
    paths = [
        notebook_of(item.callspec.params["download"])
        for item in request.session.items
        if "runs" in getattr(item, "fixturenames", ())
    ]
    with pytest.MonkeyPatch.context() as patch, ExitStack() as stack:
        patch.delenv("RRELAB_STATIC", raising=False)
        patch.setenv("RRELAB_OFFLINE", "1")
        patch.setenv("OMP_NUM_THREADS", "1")

        @cache
        def server(restriction):
            folder = tmp_path_factory.mktemp("reader")
            (folder / "sitecustomize.py").write_text(restriction)
            with pytest.MonkeyPatch.context() as briefly:
                briefly.setenv("PYTHONPATH", str(folder))
                return stack.enter_context(fork_server(len(paths)))

        jobs = {}
        for path in paths:
            notebook = nbformat.read(path, as_version=4)
            absent = modules_a_reader_lacks(extras_named(notebook))
            restriction = WITHOUT_THE_REST.format(absent=absent)
            adopt = server(restriction)
            opening = RECORD_EXPLORERS if adopt else restriction + RECORD_EXPLORERS
            notebook.cells.insert(0, nbformat.v4.new_code_cell(opening))
            jobs[path] = notebook, tmp_path_factory.mktemp(path.stem), adopt
        with ThreadPoolExecutor(2) as pool:
            yield {path: pool.submit(execute, *job) for path, job in jobs.items()}


def test_the_notebook_runs_and_its_explorers_move(download, runs):
    outputs = runs[download].result()
    assert not [output.text for output in outputs if output.get("name") == "stderr"]
    page = built(name_of(download)).read_text("utf-8")
    shown = [output.get("data", {}) for output in outputs]
    moving = re.findall('<figure class="rrelab-(?:explorer|lab)"', page)
    assert sum(WIDGET in data for data in shown) >= len(moving)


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
    cell = installing_code("rr.Trial.from_file('walk.xlsx', 'metres', 'arm')", url)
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
    notebook = nbformat.read(download, as_version=4)
    nbformat.validate(notebook)
    prose = "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "markdown")
    assert prose.startswith("# ")
    prose = re.sub(r"```\n.*?\n[> ]*```|`[^`]*`(?<!\}`)", "", prose, flags=re.S)
    assert not re.findall(r"\{(?:glue|prf|cite)\b.*|^\(.*\)=$|^:::.*", prose, flags=re.M)


def test_a_slider_moves_its_picture_in_jupyterlab(site, visit, lab, tmp_path):
    chapters = map(notebook_of, CHAPTERS)
    with_slider = [path for path in chapters if "=Slider(" in path.read_text("utf-8")]
    chapter = min(with_slider, key=lambda path: path.stat().st_size)
    shutil.copy(chapter, tmp_path)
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
