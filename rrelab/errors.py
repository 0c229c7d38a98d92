"""The package's one error class and one warning class, and doubts, which become warnings."""

import inspect
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple

# Python's own warning filters are shared between threads, and a cluster's workers use threads.
_collector: ContextVar[list[str] | None] = ContextVar("collector", default=None)


class UndefinedEstimateError(ValueError):
    """The data are valid, but this estimator or interval has no value on them."""


class RrelabWarning(UserWarning):
    """A result was returned, with a reservation that the reader should know."""


class Doubt(NamedTuple):
    """A reservation that travels with a result, until a public function issues it."""

    finding: str
    remedy: str = ""

    def __str__(self) -> str:
        return f"{self.finding} {self.remedy}".strip()


def warn(*doubts: Doubt | str) -> None:
    """Warn at the caller's own line, however deep in the package the cause lies."""
    if (collector := _collector.get()) is not None:
        collector.extend(map(str, doubts))
        return
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").startswith("rrelab."):
        frame, level = frame.f_back, level + 1
    for doubt in doubts:
        warnings.warn(str(doubt), RrelabWarning, stacklevel=level)


@contextmanager
def collected_warnings() -> Iterator[list[str]]:
    """Gather the package's warnings in a list instead of issuing them."""
    messages: list[str] = []
    token = _collector.set(messages)
    try:
        yield messages
    finally:
        _collector.reset(token)
