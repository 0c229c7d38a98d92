import ast
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest

PACKAGE = Path(__file__).parents[1] / "rrelab"
# From the ground up. A part imports only from the floors below its own.
FLOORS = [
    {"errors", "_types", "_tolerances", "_progress", "_html", "_version"},
    {"_engine"},
    {"_input"},
    {"design"},
    {"trial"},
    {"population", "datasets"},
    {"estimators"},
    {"inference", "theory"},
    {"simulation"},
    {"teaching"},
]
# One gathers the public names, and the other is where old pickles look for a class.
OUTSIDE = {PACKAGE / "__init__.py", PACKAGE / "_covariates.py"}
MODULES = sorted(set(PACKAGE.rglob("*.py")) - OUTSIDE)
each_module = pytest.mark.parametrize("path", MODULES, ids=lambda p: str(p.relative_to(PACKAGE)))


def part_of(path):
    return path.relative_to(PACKAGE).parts[0].removesuffix(".py")


def imported_names(path):
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.ImportFrom):
            assert node.level == 0, "a relative import would escape this test"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)
        elif isinstance(node, ast.Import):
            yield from (f"{alias.name}." for alias in node.names)


@each_module
def test_imports_run_downwards(path):
    [floor] = [number for number, parts in enumerate(FLOORS) if part_of(path) in parts]
    used = {name.split(".")[1] for name in imported_names(path) if name.startswith("rrelab.")}
    assert used <= {part_of(path)}.union(*FLOORS[:floor])


@pytest.mark.parametrize("path", sorted(PACKAGE.glob("_engine/*.py")), ids=lambda path: path.name)
def test_the_engine_has_never_heard_of_a_trial(path):
    nodes = ast.walk(ast.parse(path.read_text("utf-8")))
    names = {getattr(node, field, None) for node in nodes for field in ("id", "arg", "attr")}
    assert not names & {"Trial", "trial", "_trial", "Population", "population"}


FORMULAS = sorted([*PACKAGE.glob("estimators/*.py"), *PACKAGE.glob("inference/*.py")])


@pytest.mark.parametrize("path", FORMULAS, ids=lambda path: path.name)
def test_no_formula_knows_a_kind_of_lottery(path):
    nodes = ast.walk(ast.parse(path.read_text("utf-8")))
    names = {str(getattr(node, field, "")) for node in nodes for field in ("id", "attr")}
    kinds = {name for name in names if name.lower().endswith("lottery")} - {"Lottery"}
    # rank_sum_law takes no trial: it is the complete lottery's law, by definition.
    assert kinds == ({"CompleteLottery"} if path.name == "null_law.py" else set())


def test_the_picture_of_the_architecture_shows_these_floors():
    picture = ElementTree.parse(PACKAGE.parent / "book" / "_static" / "architecture.svg")
    drawn = {}
    for text in picture.iterfind(".//{*}text[@class='part']"):
        drawn.setdefault(float(text.get("y")), set()).update("".join(text.itertext()).split(", "))
    assert [drawn[y] for y in sorted(drawn, reverse=True)] == FLOORS
    assert set().union(*FLOORS) == set(map(part_of, MODULES))


def test_importing_the_package_loads_no_extra():
    script = "import sys, rrelab; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    extras = {"matplotlib", "ipywidgets", "sympy", "distributed", "python_calamine", "pyreadstat"}
    assert not {*extras, "polars", "rrelab._input.files"} & set(loaded)
