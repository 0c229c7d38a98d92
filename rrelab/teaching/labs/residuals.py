"""The lab in which a fitted line turns the ranks of outcomes into the ranks of residuals."""

import numpy as np
from matplotlib.figure import Figure

from rrelab._engine.fits import centred_basis, least_squares_residuals
from rrelab.teaching.labs.arms import plot_units
from rrelab.teaching.labs.base import Lab, Number, Numbers, Words
from rrelab.teaching.labs.units import require_size
from rrelab.teaching.plots import figure
from rrelab.trial import Trial, require_trial

FEWEST_UNITS, MOST_UNITS = 3, 60


class Residuals(Lab):
    r"""Drag the points of a scatter, and watch the fit, the residuals' ranks and both estimates.

    The line is the least-squares fit of :math:`Y - \tau_0 Z` on the covariate. The lab ranks those
    values and their residuals, and draws each rank sum against :math:`\tau_0`, which the reader
    can slide too. The estimates are `rosenbaum` and `rosenbaum_adjusted`.

    Parameters
    ----------
    trial
        From 3 to 60 units, with one covariate column. By default twelve units, of which the
        lottery has mostly treated those with a low covariate.
    tau0
        The opening hypothesis.
    label, covariate_label
        What the outcome and the covariate are, in plain text.
    caption
        Plain text for under the lab.

    Attributes
    ----------
    y : list of float
        Each unit's outcome as it now stands.
    x : list of float
        Its covariate.
    tau0 : float
        The hypothesis. Assign to any of the three, and the lab repaints.

    Raises
    ------
    TypeError
        If `trial` is not a `Trial`.
    ValueError
        If there are too few or too many units, or not exactly one covariate column.

    See Also
    --------
    rrelab.rosenbaum_adjusted : The estimate from the residuals' ranks.
    Staircase : The rank sum without a covariate.

    Notes
    -----
    ``lab.trial`` is the trial as it now stands. :doc:`/book/adjusted-estimator` explains the
    adjustment.

    Examples
    --------
    >>> import rrelab as rr
    >>> from rrelab.teaching import labs
    >>> lab = labs.Residuals(rr.Trial([1, 0, 1, 1], [1, 1, 1, 0], [1, 1, 0, 2]))
    >>> lab.x = [1, 1, 0, 3]  # as if the reader had dragged the control to the right
    >>> rr.rosenbaum_adjusted(lab.trial)
    -1.5
    """

    _script = "residuals.js"
    _default_caption = (
        "One line is fitted to both arms. A stem joins each unit to it: its residual."
    )

    y = Numbers(1, MOST_UNITS, one_each=True)
    x = Numbers(1, MOST_UNITS, one_each=True)
    tau0 = Number()
    label = Words()
    covariate_label = Words()
    _z = Numbers(1, MOST_UNITS)

    def __init__(
        self,
        trial: Trial | None = None,
        *,
        tau0: float = 0,
        label: str = "Outcome",
        covariate_label: str = "Covariate",
        caption: str | None = None,
    ) -> None:
        if trial is None:
            trial = Trial(
                y=[30, 33, 26, 39, 44, 32, 49, 41, 43, 57, 47, 54],
                z=[1, 1, 0, 1, 1, 0, 1, 0, 0, 1, 0, 0],
                x=[22, 27, 31, 36, 40, 45, 49, 54, 58, 63, 67, 72],
            )
        require_trial(trial, instead="rosenbaum and rosenbaum_adjusted, for the two estimates")
        require_size(trial.n_units, FEWEST_UNITS, MOST_UNITS, "The trial")
        if trial.x is None or trial.x.shape[1] != 1:
            raise ValueError(
                f"The trial has {0 if trial.x is None else trial.x.shape[1]} covariate columns, "
                "and this lab draws one. Pass Trial(trial.y, trial.z, x) with a single column x."
            )
        self._given = trial
        super().__init__(
            caption,
            y=trial.y,
            x=trial.x[:, 0],
            tau0=tau0,
            label=label,
            covariate_label=covariate_label,
            _z=trial.z.astype(float),
        )

    @property
    def trial(self) -> Trial:
        """The trial as it now stands. The hypothesis has not been taken off its outcomes."""
        return Trial(self.y, self._given.z, self.x)

    def _poster(self) -> tuple[Figure, str]:
        # Not from self.trial, which is refused if x has been moved onto the treatment.
        trial, x = self._given, np.array(self.x)
        values = np.array(self.y) - self.tau0 * trial.z
        residuals = least_squares_residuals(values, centred_basis(x[:, None]))
        fig, (left, right) = figure(1, 2, height=2.8)
        for ax, heights, line in [(left, values, values - residuals), (right, residuals, 0 * x)]:
            ax.vlines(x, line, heights, color="0.7", linewidth=1, linestyle="-")
            ax.plot(x, line, color="0.3", linewidth=1, linestyle="-")
            plot_units(ax, x, heights, trial.z)
            ax.set_xlabel(self.covariate_label, parse_math=False)
        less = f", less {self.tau0:g} if treated" if self.tau0 else ""
        left.set_ylabel(self.label + less, parse_math=False)
        right.set_ylabel("Residual")
        fig.legend(handles=left.lines[1:], loc="outside lower center", ncols=2, frameon=False)
        return fig, (
            f"The outcomes of {trial.n_treated} treated units and {trial.n_control} controls "
            "against a covariate, with a fitted line, and their residuals from that line."
        )
