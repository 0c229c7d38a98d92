"""The state of a lab in which the reader changes the outcomes of a trial."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import NDArray

from rrelab._types import Bools
from rrelab.teaching.labs.base import Lab, Numbers
from rrelab.teaching.plots import style_of
from rrelab.trial import Trial


class ArmsLab(Lab):
    """A lab whose traits ``treated`` and ``control`` hold the outcomes of each arm."""

    treated: Numbers
    control: Numbers

    def __init__(self, trial: Trial, caption: str | None, **state: Any) -> None:
        self._given = trial
        super().__init__(caption, treated=trial.treated, control=trial.control, **state)

    @property
    def trial(self) -> Trial:
        """The trial as it now stands.

        While each arm keeps its size, the units keep their order and their covariates.
        """
        given, m, n = self._given, len(self.treated), len(self.control)
        if (m, n) != (given.n_treated, given.n_control):
            return Trial([*self.treated, *self.control], [1] * m + [0] * n)
        y = np.empty(m + n)
        y[given.z], y[~given.z] = self.treated, self.control
        return given.with_outcomes(y)


def plot_units(ax: Axes, x: NDArray[Any], y: NDArray[Any], z: Bools, **look: Any) -> None:
    """For a poster: a point for each unit, in the style of its arm."""
    for name, arm in [("treated", z), ("control", ~z)]:
        style: dict[str, Any] = style_of(name) | {"linestyle": ""} | look
        ax.plot(x[arm], y[arm], rasterized=bool(arm.sum() > 200), **style)


def plot_arms(ax: Axes, trial: Trial, label: str) -> None:
    """For a poster: each arm as a row of points."""
    plot_units(ax, trial.y, trial.z, trial.z)
    ax.set_yticks([0, 1], ["Control", "Treated"])
    ax.set_ylim(-0.7, 1.7)
    ax.set_xlabel(label, parse_math=False)
