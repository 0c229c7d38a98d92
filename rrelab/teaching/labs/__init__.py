"""Labs: pictures that compute in the browser, so that a reader can move the data."""

import inspect

try:
    import anywidget  # noqa: F401
except ImportError as error:
    raise ImportError(
        f"rrelab.teaching.labs needs {error.name}, which is not installed. Install the 'teaching' "
        "extra: run pip install '.[teaching]' in the rrelab folder."
    ) from error

from rrelab.teaching.labs.base import Lab
from rrelab.teaching.labs.beat_the_bound import BeatTheBound
from rrelab.teaching.labs.close_pairs import ClosePairs
from rrelab.teaching.labs.differences import Differences
from rrelab.teaching.labs.lottery import Lottery
from rrelab.teaching.labs.residuals import Residuals
from rrelab.teaching.labs.responders import Responders
from rrelab.teaching.labs.staircase import Staircase
from rrelab.teaching.labs.unequal_effects import UnequalEffects

# Each name imported above, so that none is listed twice.
__all__ = [name for name, one in vars().items() if name[0] != "_" and not inspect.ismodule(one)]
