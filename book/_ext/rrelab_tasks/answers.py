"""Work out what the checker needs of a task, and prove that its checks bite.

The result holds inputs, answers and messages. It holds no code of a solution or of a mistake.
"""

import warnings
import zlib
from collections.abc import Callable
from typing import Any

import numpy as np

from rrelab_tasks.checker import Data, arguments_of, as_numbers, judge, key_of, written
from rrelab_tasks.task import Arguments, Task

SECONDS = 10
TOO_SLOW = (
    f"Your code was stopped after {SECONDS} seconds. Look for a loop that never ends, or one "
    "that lists far more than it needs."
)
# The parameters in which ties are sought.
RANKED = "treated", "control", "values", "a", "b", "y"
TRAITS = {
    "equal arms": "It is right whenever the arms are equal in size. Look at where you use each "
    "arm's size.",
    "untied": "It is right whenever no values are tied. Look at what it does with equal values.",
}


class TaskFailed(Exception):
    """A task's solution does not pass, or something that should fail does not."""


def _traits(named: Data) -> list[str]:
    values = [value for name in RANKED for value in named.get(name, [])]
    values += [abs(gap) for gap in named.get("gaps", [])]
    has = {
        "equal arms": "treated" in named and len(named["treated"]) == len(named["control"]),
        "untied": 0 < len(set(values)) == len(values),
    }
    return [trait for trait in TRAITS if has[trait]]


def _case(task: Task, arguments: Arguments) -> Data:
    case: Data = {"arguments": [np.asarray(one).tolist() for one in arguments]}
    case["answer"] = as_numbers(task.answer(*arguments_of(case)))
    case["traits"] = _traits(dict(zip(task.parameters, arguments, strict=True)))
    return case


def _defined(code: str, **given: Any) -> Data:
    namespace = {"np": np, **given}
    exec(code, namespace)
    return namespace


def _recording(task: Task, answers: Data) -> Callable[..., Any]:
    def call(*arguments: Any) -> Any:
        return answers.setdefault(key_of(list(arguments)), as_numbers(task.answer(*arguments)))

    return call


def check_data(tasks: dict[str, Task], name: str, seed: str | None = None) -> Data:
    """Give the book's cases, and with a seed also three times as many that are drawn from it."""
    task = tasks[name]
    if unset := [used for used in task.uses if used not in tasks]:
        raise TaskFailed(f"Task {name} uses {unset[0]}, which no page sets. Set that one too.")
    draws = [list(task.cases(np.random.default_rng(zlib.crc32(name.encode()))))]
    if seed is not None:
        rng = np.random.default_rng(list(f"{name} {seed}".encode()))
        draws += [list(task.cases(rng)) for _ in range(3)]
    stored: Data = {
        tasks[used].function: {"parameters": tasks[used].parameters, "answers": {}}
        for used in task.uses
    }
    helpers = {
        function: _recording(tasks[used], stored[function]["answers"])
        for used, function in zip(task.uses, stored, strict=True)
    }
    # rrelab rightly has doubts about trials this small, and a mistake may divide by zero.
    with warnings.catch_warnings(action="ignore"):
        example = _case(task, task.example)
        cases = [example, *(_case(task, one) for draw in draws for one in draw)]
        cases.sort(key=lambda case: sum(map(np.size, case["arguments"])))

        def answers_of(code: str) -> list[Any]:
            function = _defined(code, **helpers)[task.function]
            return [as_numbers(function(*arguments_of(case))) for case in cases]

        answers_of(task.solution)  # for what it asks of the helpers
        data = {
            "function": task.function,
            "parameters": task.parameters,
            "cases": cases,
            "example": cases.index(example),
            "example_name": task.example_name,
            "mistakes": [
                {"message": one.message, "answers": answers_of(task.with_mistake(one))}
                for one in task.mistakes
            ],
            "stored": stored,
            "others": [other.function for other in tasks.values() if other is not task],
            "traits": TRAITS,
            "seconds": SECONDS,
            "too_slow": TOO_SLOW,
        }
        _prove(name, task, data)
    return data


def _prove(name: str, task: Task, data: Data) -> None:
    constant = f"{task.function} = lambda *_: {data['cases'][data['example']]['answer']!r}"
    trials = [
        ("its solution", task.solution, "pass", ""),
        ("its starter", task.starter, "fail", "returned nothing"),
        ("a constant", constant, "fail", ""),
        *((repr(m.wrong), task.with_mistake(m), "fail", m.message) for m in task.mistakes),
    ]
    for what, code, status, words in trials:
        verdict = judge(data, _defined(code, inf=np.inf))
        if verdict.status != status or words not in verdict.message:
            wanted = f"{status} with '{words}'" if words else status
            raise TaskFailed(f"Task {name}: {what} should {wanted}, but got:\n{verdict.message}")


def example_of(data: Data) -> str:
    """Say in Markdown what the function returns for its example."""
    case = data["cases"][data["example"]]
    if data["example_name"] != "the example":
        return f"For {data['example_name']}, the answer is `{written(case['answer'])}`."
    pairs = zip(data["parameters"], case["arguments"], strict=True)
    *most, last = (f"`{name} = {written(one, 10)}`" for name, one in pairs)
    given = f"{', '.join(most)} and {last}" if most else last
    return f"For {given}, the answer is `{written(case['answer'])}`."
