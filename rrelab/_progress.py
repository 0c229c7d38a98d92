"""A progress bar that appears only once the work has proved slow."""

import os
import time
from collections.abc import Generator, Iterable
from operator import length_hint
from typing import TypeVar

PATIENCE_SECONDS = 2.0

Step = TypeVar("Step")


def tracked(steps: Iterable[Step], label: str, total: int = 0) -> Generator[Step, None, None]:
    """Pass the steps on; count them in a terminal or a notebook, and never in the built book."""
    due, total = time.monotonic() + PATIENCE_SECONDS, total or length_hint(steps)
    for done, step in enumerate(remaining := iter(steps), 1):
        yield step
        if time.monotonic() >= due and not os.environ.get("RRELAB_STATIC"):
            # Imported late: in a notebook it loads ipywidgets, and most work never needs it.
            from tqdm.auto import tqdm

            yield from tqdm(remaining, label, total, initial=done, leave=False, disable=None)
