"""Run the text of a task's editor. This is the Python side of `js/worker.js`."""

import ast
import builtins
import io
import json
import linecache
import re
import sys
from collections.abc import Callable
from contextlib import redirect_stderr, redirect_stdout, suppress

import numpy as np

from rrelab_tasks.checker import (
    Data,
    Verdict,
    arguments_of,
    explain,
    inputs_of,
    judge,
    missing,
    shown,
    with_stand_ins,
    written,
)

FILE = "<your code>"
MOST_OUTPUT = 10_000


class Output(io.TextIOBase):
    """Sends text as it is printed, so that it shows even if the code never ends."""

    def __init__(self, send: Callable[[str], object]) -> None:
        self.send, self.room = send, MOST_OUTPUT

    def write(self, text: str) -> int:
        if self.room >= 0 and text:
            self.send(text[: self.room])
            self.room -= len(text)
            if self.room < 0:
                self.send(f"\n… The output is cut here, at {MOST_OUTPUT:,} characters. Print less.")
        return len(text)


def _no_input(*_: object) -> None:
    raise RuntimeError("input() cannot ask for anything here. Use the function's arguments.")


def _namespace_for(code: str, earlier: dict[str, str]) -> Data:
    """Give the code NumPy, and those of the reader's earlier functions that it names."""
    namespace: Data = {"np": np, "input": _no_input, "__name__": "__main__"}
    names = list(earlier)
    for place, name in enumerate(names):
        if re.search(rf"\b{name}\b", code):
            its = _namespace_for(earlier[name], {one: earlier[one] for one in names[:place]})
            # If it no longer runs, the name is simply not there.
            with suppress(Exception, SystemExit), redirect_stdout(io.StringIO()):
                exec(earlier[name], its)
                namespace[name] = its[name]
    return namespace


def _execute(code: str, namespace: Data) -> None:
    """Show the value of a last expression, as a notebook does."""
    linecache.cache[FILE] = (len(code), None, code.splitlines(keepends=True), FILE)
    tree = ast.parse(code, FILE)
    last = tree.body[-1] if tree.body else None
    if not isinstance(last, ast.Expr):
        exec(compile(tree, FILE, "exec"), namespace)
        return
    exec(compile(ast.Module(tree.body[:-1], []), FILE, "exec"), namespace)
    if (value := eval(compile(ast.Expression(last.value), FILE, "eval"), namespace)) is not None:
        print(repr(value))


def _try_example(task: Data, namespace: Data) -> Verdict:
    if objection := missing(task, namespace):
        return objection
    case = task["cases"][task["example"]]
    with with_stand_ins(task, namespace):
        result = namespace[task["function"]](*arguments_of(case))
    return Verdict(
        "",
        f"It ran. Press Check to try it on all {len(task['cases'])} inputs.\n\n"
        f"For {task['example_name']}:\n{inputs_of(task, case)}\n"
        f"Yours:  {shown(result)}\nAnswer: {written(case['answer'])}",
    )


def _unreadable(error: SyntaxError) -> str:
    line = (error.text or "").rstrip()
    pointer = " " * ((error.offset or 1) - 1) + "^"
    place = f"line {error.lineno}" if error.lineno else "your code"
    shown_line = f"{line}\n{pointer}\n" if line else ""
    return f"Python cannot read {place}.\n\n{shown_line}{type(error).__name__}: {error.msg}"


def _verdict(task: Data, code: str, earlier: dict[str, str], checking: bool) -> Verdict:
    try:
        namespace = _namespace_for(code, earlier)
        _execute(code, namespace)
        return judge(task, namespace) if checking else _try_example(task, namespace)
    except SyntaxError as error:
        return Verdict("error", _unreadable(error))
    except BaseException as error:
        return Verdict("error", explain(error, FILE, task))


class OnlyNumpy:
    """The last place where an import is sought. Pyodide's own advice is to download it."""

    @staticmethod
    def find_spec(name: str, path: object = None, target: object = None) -> None:
        if path is None and name in ("scipy", "pandas", "matplotlib", "sympy", "rrelab"):
            raise ModuleNotFoundError(
                f"{name} is not in this page. Tasks need only NumPy and Python's own modules.",
                name=name,
            )


def respond(task: str, request: str, send: Callable[[str], object]) -> str:
    """Run or check some code. The task, the request and the verdict are JSON."""
    asked, output = json.loads(request), Output(send)
    # One interpreter serves every run, so a slip such as `np.mean = 3` must not outlast this one.
    before = [(vars(module), dict(vars(module))) for module in (np, builtins)]
    sys.meta_path.append(OnlyNumpy)
    try:
        with redirect_stdout(output), redirect_stderr(output):
            verdict = _verdict(json.loads(task), asked["code"], asked["earlier"], asked["checking"])
    finally:
        for names, values in before:
            names.update(values)
        sys.meta_path.remove(OnlyNumpy)
    return json.dumps(verdict._asdict())
