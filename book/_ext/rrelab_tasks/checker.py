"""Judge a reader's function against stored answers.

The page, the notebooks and the autograder all run this file, so it needs only NumPy.
"""

import hashlib
import linecache
import numbers
import signal
import sys
import threading
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np

Data = dict[str, Any]
# Wide enough for any order of arithmetic, and too narrow for an answer that has been rounded.
RELATIVE_ERROR, ABSOLUTE_ERROR = 1e-6, 1e-9
ROUNDED = 0.005  # the most that rounding to two decimals moves a number
LONGEST_LIST = 40
LONGEST_TEXT = 600
# For the errors that a newcomer to NumPy meets first.
ADVICE = {
    "could not be broadcast": "Arrays combine entry by entry. To take every pair, make one a "
    "column: a[:, None]. To join two, use np.concatenate; for a matrix product, use @.",
    "or slices, not tuple": "That is a list, and not an array. Write np.array([...]).",
    "and 'list'": "That is a list, and not an array. Write np.array([...]).",
    "ndarray' object has no": "That is a NumPy array. If you want a list, write list(a).",
    "truth value of an array": "`if`, `and` and `or` take one value. For arrays, use & and |.",
    "bitwise_xor": "In Python a power is **, and not ^.",
}


class Verdict(NamedTuple):
    """The message's first paragraph is prose, and the rest is laid out in lines."""

    status: str
    message: str


class TimeIsUp(BaseException):
    """Not an Exception, so that it passes through a reader's own try."""


def arguments_of(case: Data) -> list[Any]:
    """Make fresh arguments, since a reader's function may change them. A text is a function."""
    makers: dict[type, Callable[[Any], Any]] = {list: np.array, str: lambda s: eval(s, {"np": np})}
    return [makers.get(type(one), type(one))(one) for one in case["arguments"]]


def as_numbers(value: Any) -> Any:
    """Give a value as floats in lists and dictionaries, or None if it is anything else."""
    if isinstance(value, dict):
        return {key: as_numbers(one) for key, one in value.items()}
    try:
        array = np.asarray(value)
    except ValueError:  # rows of unequal lengths
        return None
    real = array.dtype.kind in "biuf" or all(isinstance(one, numbers.Real) for one in array.flat)
    return array.astype(float).tolist() if real else None


def agree(found: Any, wanted: Any, slack: float = ABSOLUTE_ERROR) -> bool:
    """Compare two results of `as_numbers`."""
    if isinstance(found, dict) and isinstance(wanted, dict):
        return found.keys() == wanted.keys() and all(
            agree(found[k], wanted[k], slack) for k in wanted
        )
    if any(one is None or isinstance(one, dict) for one in (found, wanted)):
        return False
    return np.shape(found) == np.shape(wanted) and np.allclose(
        found, wanted, RELATIVE_ERROR, slack, equal_nan=True
    )


def written(value: Any, digits: int = 4) -> str:
    """Write a result of `as_numbers`, or an argument, as it would be typed."""
    if isinstance(value, dict):
        return "{" + ", ".join(f'"{k}": {written(one, digits)}' for k, one in value.items()) + "}"
    if isinstance(value, list):
        if len(value) > LONGEST_LIST:
            return f"{written(value[:2], digits)[:-1]}, … {len(value)} in all]"
        return "[" + ", ".join(written(one, digits) for one in value) + "]"
    if isinstance(value, float):
        return f"{value + 0.0:.{digits if value % 1 else 10}g}"
    return str(value)


def shown(value: Any, digits: int = 4) -> str:
    """Write whatever a reader's function has returned."""
    plain = as_numbers(value)
    return _shortened(repr(value) if plain is None else written(plain, digits))


def _shortened(text: str) -> str:
    return text if len(text) <= LONGEST_TEXT else f"{text[:LONGEST_TEXT]}…"


def inputs_of(task: Data, case: Data) -> str:
    """List a case's arguments, one to a line."""
    pairs = zip(task["parameters"], case["arguments"], strict=True)
    return "\n".join(f"  {name} = {written(value, 10)}" for name, value in pairs)


def explain(error: BaseException, file: str, task: Data) -> str:
    """Say what was raised, and on which line of the reader's file."""
    lines = [n for f, n in traceback.walk_tb(error.__traceback__) if f.f_code.co_filename == file]
    what = _shortened(f"{type(error).__name__}: {error}".strip().removesuffix(":"))
    if isinstance(error, RecursionError):
        what = "RecursionError: a function keeps calling itself."
    what += "".join(f"\n{advice}" for words, advice in ADVICE.items() if words in what)
    if isinstance(error, NameError) and error.name in task["others"]:
        what += (
            "\nThat is another task's function. Pass that task if it is earlier, or write it here."
        )
    if not lines:
        return f"Your code stopped with an error.\n\n{what}"
    line = linecache.getline(file, lines[-1]).strip()
    called = f", called from line {lines[0]}" * (lines[0] != lines[-1])
    return f"Your code stopped with an error on line {lines[-1]}{called}.\n\n  {line}\n{what}"


def _kind_of(value: Any) -> str:
    if isinstance(value, dict):
        return f"a dictionary with the keys {', '.join(sorted(map(str, value))) or 'missing'}"
    shape = np.shape(value)
    if len(shape) > 1:
        return f"a table of shape {shape}"
    return f"a list of {shape[0]}" if shape else "one number"


def _diagnosis(task: Data, results: list[Any], right: list[bool]) -> str:
    """Name the mistake only if it explains every result, since one may match by chance."""
    found, first = [as_numbers(one) for one in results], right.index(False)
    for mistake in task["mistakes"]:
        if all(map(agree, found, mistake["answers"])):
            return str(mistake["message"])
    wanted = _kind_of(task["cases"][first]["answer"])
    if results[first] is None:
        return "Your function returned nothing. End it with `return`; `print` only shows a value."
    if found[first] is None or _kind_of(found[first]) != wanted:
        got = "" if found[first] is None else f", not {_kind_of(found[first])}"
        return f"The answer should be {wanted}{got}."
    if "nan" in shown(found[first]):
        return "It gives nan, which comes of 0 / 0, or of the mean or median of nothing."
    if all(agree(one, c["answer"], ROUNDED) for one, c in zip(found, task["cases"], strict=True)):
        return "It is close on every input, but not to six digits. Does it round anything?"
    if all(agree(one, found[0]) for one in found):
        return "It gives the same answer for every input. Work from the arguments."
    for trait, advice in task["traits"].items():
        with_it = [
            ok for ok, case in zip(right, task["cases"], strict=True) if trait in case["traits"]
        ]
        if len(with_it) > 1 and all(with_it):
            return str(advice)
    return f"It is right on {sum(right)} of the {len(right)} inputs."


def _comparison(result: Any, answer: Any) -> str:
    if isinstance(result, dict) and isinstance(answer, dict) and result.keys() == answer.keys():
        wrong = [key for key in answer if not agree(as_numbers(result[key]), answer[key])]
        result, answer = ({key: one[key] for key in wrong} for one in (result, answer))
    digits = 10 if shown(result) == written(answer) else 4
    return f"Yours:  {shown(result, digits)}\nAnswer: {written(answer, digits)}"


def key_of(arguments: list[Any]) -> str:
    """Name some arguments by their values, in which 1 - 0.95 is 0.05."""
    values = [[written(x, 12) for x in np.ravel(as_numbers(one)).tolist()] for one in arguments]
    return hashlib.sha256(repr(values).encode()).hexdigest()[:12]


@contextmanager
def with_stand_ins(task: Data, namespace: Data) -> Iterator[dict[str, str]]:
    """Let stored answers stand in for an earlier task's function, if it is missing or wrong.

    They are answers and not code, so no solution is given away. Yields why each was needed.
    """
    needed: dict[str, str] = {}

    def stand_in(name: str, stored: Data, own: Any) -> Callable[..., Any]:
        def call(*given: Any, **named: Any) -> Any:
            arguments = [*given, *(named[p] for p in stored["parameters"] if p in named)]
            answer = stored["answers"].get(key_of(arguments))
            if answer is None and own is None:
                raise LookupError(
                    f"{name}({', '.join(stored['parameters'])}) is not yours yet, and the book "
                    "has no stored answer for the arguments that you gave it. Look at them again."
                )
            if answer is None:
                return own(*given, **named)
            needed_because = "you have not written it yet"
            if own is not None:
                try:
                    if agree(as_numbers(result := own(*arguments)), answer):
                        return result
                    needed_because = f"yours gave {shown(result)} for {written(answer)}"
                except Exception as error:
                    needed_because = f"yours raised {type(error).__name__}"
            needed[name] = needed_because
            return answer

        return call

    own = {name: namespace[name] for name in task["stored"] if name in namespace}
    namespace |= {name: stand_in(name, one, own.get(name)) for name, one in task["stored"].items()}
    try:
        yield needed
    finally:
        for name in task["stored"]:
            del namespace[name]
        namespace |= own


@contextmanager
def _time_limit(seconds: float) -> Iterator[None]:
    """Windows has no alarm, and the page stops its whole worker instead."""
    main = threading.current_thread() is threading.main_thread()
    if sys.platform in ("win32", "emscripten") or not main:
        yield
        return

    def ring(*_: object) -> None:
        raise TimeIsUp

    before = signal.signal(signal.SIGALRM, ring)
    signal.setitimer(signal.ITIMER_REAL, seconds)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, before)


def missing(task: Data, namespace: Data) -> Verdict | None:
    """Object if the task's function is not defined."""
    if callable(namespace.get(task["function"])):
        return None
    heading = f"def {task['function']}({', '.join(task['parameters'])}):"
    return Verdict("error", f"There is no function to try. Define it with this line.\n\n{heading}")


def _attempt(function: Callable[..., Any], case: Data) -> Any:
    try:
        return function(*arguments_of(case))
    except (Exception, SystemExit) as error:
        return error


def judge(task: Data, namespace: Data) -> Verdict:
    """Try the task's function on every case, and report on the smallest that fails."""
    if objection := missing(task, namespace):
        return objection
    function, cases = namespace[task["function"]], task["cases"]
    try:
        with with_stand_ins(task, namespace) as needed, _time_limit(task["seconds"]):
            results = [_attempt(function, case) for case in cases]
    except TimeIsUp:
        return Verdict("error", task["too_slow"])
    right = [agree(as_numbers(one), c["answer"]) for one, c in zip(results, cases, strict=True)]
    if all(right):
        return Verdict("pass", _praise(task, results, needed))
    first = right.index(False)
    result, inputs = results[first], inputs_of(task, cases[first])
    if isinstance(result, BaseException):
        file = getattr(getattr(function, "__code__", None), "co_filename", "")
        return Verdict("error", f"{explain(result, file, task)}\n\nIt was given:\n{inputs}")
    return Verdict(
        "fail",
        f"Not yet. {_diagnosis(task, results, right)}\n\nThe smallest input that fails:\n{inputs}\n"
        f"{_comparison(result, cases[first]['answer'])}",
    )


def _praise(task: Data, results: list[Any], needed: dict[str, str]) -> str:
    praise = f"Right on all {len(results)} inputs."
    if not task["stored"]:
        return praise
    found = as_numbers(results[task["example"]])
    lines = [f"For {task['example_name']}:", *(f"  {k} = {written(v)}" for k, v in found.items())]
    lines += [f"The book's answer stood in for {name}: {why}." for name, why in needed.items()]
    return f"{praise}{'' if needed else ' Every number came from your own code.'}\n\n" + "\n".join(
        lines
    )
