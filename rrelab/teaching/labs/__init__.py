"""Labs: pictures that compute in the browser, so that a reader can move the data."""

try:
    import anywidget  # noqa: F401
except ImportError as error:
    raise ImportError(
        f"rrelab.teaching.labs needs {error.name}, which is not installed. Install the 'teaching' "
        "extra: run pip install '.[teaching]' in the rrelab folder."
    ) from error

from rrelab.teaching.labs.base import Lab
from rrelab.teaching.labs.differences import Differences
from rrelab.teaching.labs.lottery import Lottery
from rrelab.teaching.labs.staircase import Staircase

__all__ = [
    "Differences",
    "Lab",
    "Lottery",
    "Staircase",
]
