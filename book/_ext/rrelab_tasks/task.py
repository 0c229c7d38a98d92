"""What a file in `book/tasks` declares."""

import ast
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from textwrap import dedent
from typing import Any, NamedTuple

import numpy as np

Arguments = tuple[Any, ...]


class Mistake(NamedTuple):
    """The solution with `right` replaced by `wrong`, and what its writer is told."""

    right: str
    wrong: str
    message: str


@dataclass(kw_only=True)
class Task:
    """A function for the reader to write. The prompt and hints are Markdown, with $maths$.

    The starter's first line names the function. `cases` draws its arguments, and `answer` takes
    them too, and asks rrelab. `uses` names earlier tasks whose functions the solution calls.
    """

    title: str
    prompt: str
    starter: str
    hints: list[str]
    solution: str
    mistakes: list[Mistake]
    example: Arguments
    cases: Callable[[np.random.Generator], Iterable[Arguments]]
    answer: Callable[..., Any]
    example_name: str = "the example"
    uses: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        self.prompt, self.starter, self.solution = (
            dedent(text).strip() for text in (self.prompt, self.starter, self.solution)
        )
        heading = ast.parse(self.starter).body[0]
        if not isinstance(heading, ast.FunctionDef):
            raise ValueError(f"The starter of '{self.title}' must begin by defining its function.")
        self.function = heading.name
        self.parameters = [parameter.arg for parameter in heading.args.args]

    def with_mistake(self, mistake: Mistake) -> str:
        """Write the code of someone who makes this mistake and no other."""
        if mistake.right not in self.solution:
            raise ValueError(f"The solution of '{self.title}' does not hold {mistake.right!r}.")
        return self.solution.replace(mistake.right, mistake.wrong)
