"""Checks, figures and explorers for the book and for notebooks of your own."""

import inspect

try:
    import matplotlib
except ImportError as error:
    raise ImportError(
        f"rrelab.teaching needs {error.name}, which is not installed. Install the 'teaching' "
        "extra: run pip install '.[teaching]' in the rrelab folder."
    ) from error

from rrelab.teaching.checks import CheckFailed, check
from rrelab.teaching.controls import Choice, Slider
from rrelab.teaching.explorer import Explorer, explore
from rrelab.teaching.output import quote, show
from rrelab.teaching.plots import (
    COLORS,
    LABELS,
    bounds_plot,
    figure,
    forest_plot,
    shift_plot,
    style_of,
)
from rrelab.teaching.tables import show_table

# Each name imported above, so that none is listed twice.
__all__ = [name for name, one in vars().items() if name[0] != "_" and not inspect.ismodule(one)]
