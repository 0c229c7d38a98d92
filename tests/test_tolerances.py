import ast
from pathlib import Path

import pytest

from rrelab._tolerances import snapped

PACKAGE = Path(__file__).parents[1] / "rrelab"
MODULES = [path for path in sorted(PACKAGE.rglob("*.py")) if "labs" not in path.parts]


def bare_tolerances(source):
    """Very small and very large floats in the bodies of functions. A default is an option."""
    functions = [node for node in ast.walk(ast.parse(source)) if isinstance(node, ast.FunctionDef)]
    nodes = [node for function in functions for line in function.body for node in ast.walk(line)]
    floats = [node.value for node in nodes if isinstance(getattr(node, "value", None), float)]
    return [value for value in floats if 0 < value <= 1e-3 or value >= 1e3]


def test_no_function_holds_a_tolerance_without_a_name():
    assert bare_tolerances("def close(a, b):\n    return abs(a - b) < 1e-9") == [1e-9]
    found = {path: bare_tolerances(path.read_text("utf-8")) for path in MODULES}
    assert not {path: values for path, values in found.items() if values}


@pytest.mark.parametrize("size", [100, 1000, 10**6])
def test_a_percentage_of_a_round_number_is_whole(size):
    assert [snapped(k / 100 * size) for k in range(100)] == [k * size // 100 for k in range(100)]
    assert snapped(28.9999) == 28.9999
