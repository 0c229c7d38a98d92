import ast
import subprocess
import sys
from pathlib import Path

import pytest

PACKAGE = Path(__file__).parents[1] / "rrelab"
# From the ground up. A part imports only from those listed before it.
FLOORS = [
    *("errors", "_types", "_tolerances", "_progress", "_engine", "_input", "_covariates"),
    *("design", "trial", "population", "datasets"),
    *("estimators", "inference", "theory", "simulation", "teaching"),
]
MODULES = [path for path in sorted(PACKAGE.rglob("*.py")) if path != PACKAGE / "__init__.py"]


def imported_names(path):
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.ImportFrom):
            assert node.level == 0, "a relative import would escape this test"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)
        elif isinstance(node, ast.Import):
            yield from (f"{alias.name}." for alias in node.names)


@pytest.mark.parametrize("path", MODULES, ids=lambda path: str(path.relative_to(PACKAGE)))
def test_imports_run_one_way(path):
    part = path.relative_to(PACKAGE).parts[0].removesuffix(".py")
    used = {name.split(".")[1] for name in imported_names(path) if name.startswith("rrelab.")}
    assert used <= set(FLOORS[: FLOORS.index(part) + 1])


def test_importing_the_package_loads_no_extra():
    script = "import sys, rrelab; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert not {"matplotlib", "ipywidgets", "sympy", "distributed"} & set(loaded)
