"""The lab in which the mean of the differences follows an outlier and their median does not."""

from typing import Any

import numpy as np
import traitlets
from matplotlib.figure import Figure

from rrelab.estimators.quantiles import difference_in_means
from rrelab.estimators.ranks import rosenbaum
from rrelab.teaching.labs.arms import ArmsLab, plot_arms
from rrelab.teaching.labs.base import Numbers, Words
from rrelab.teaching.plots import figure, style_of
from rrelab.trial import Trial, require_trial

MOST_PER_ARM = 2_000


class Differences(ArmsLab):
    """Drag any outcome, or paste two lists, and watch the treated-minus-control differences.

    The lab shows their table, their mean, their median and the 95% rank interval. Past 24 units
    in an arm the table shows evenly spaced quantiles; the numbers always use every pair.

    Parameters
    ----------
    trial
        At most 2,000 units in each arm. By default, seven treated and seven controls.
    label
        What the outcome is, in plain text.
    caption
        Plain text for under the lab.

    Attributes
    ----------
    treated : list of float
        The treated outcomes as they now stand. Assign to it, and the lab repaints.
    control : list of float
        The same for the controls.

    Raises
    ------
    TypeError
        If `trial` is not a `Trial`.
    ValueError
        If an arm has more than 2,000 units.

    See Also
    --------
    rrelab.rosenbaum : The median of the differences.
    Staircase : The same estimate, from the rank sum.

    Notes
    -----
    ``lab.trial`` is the trial as it now stands. :doc:`/book/two-answers` opens on this lab.

    Examples
    --------
    >>> import rrelab as rr
    >>> from rrelab.teaching import labs
    >>> lab = labs.Differences(rr.Trial([2, 6, 40, 0, 3, 6], [1, 1, 1, 0, 0, 0]))
    >>> lab.treated = [2, 6, 4000]  # as if the reader had dragged the last one
    >>> rr.rosenbaum(lab.trial)
    3.0
    """

    _script = "differences.js"
    _styles = ("paste_boxes.css",)
    _default_caption = "Two arms, and every difference between a treated outcome and a control."

    treated = Numbers(1, MOST_PER_ARM)
    control = Numbers(1, MOST_PER_ARM)
    label = Words()
    _fault = traitlets.Unicode().tag(sync=True)

    def __init__(
        self, trial: Trial | None = None, *, label: str = "Outcome", caption: str | None = None
    ) -> None:
        if trial is None:
            trial = Trial([9, 12, 14, 17, 21, 23, 27, 2, 4, 7, 9, 11, 15, 18], [1] * 7 + [0] * 7)
        require_trial(trial, instead="compare, for the mean and the rank estimate under its design")
        super().__init__(trial, caption, label=label, _fault="")

    @property
    def trial(self) -> Trial:
        """The trial as it now stands. It is refused while a box holds text that cannot be read."""
        if self._fault:
            raise ValueError(f"The lab holds no trial just now. {self._fault}")
        return super().trial

    @traitlets.observe("treated", "control")
    def _forget_fault(self, change: dict[str, Any]) -> None:
        # Data from Python replace the text in the boxes. Data typed in one box mend only that one.
        if change["name"] not in self._property_lock:
            self._fault = ""

    def _poster(self) -> tuple[Figure, str]:
        trial = super().trial
        mean, median = difference_in_means(trial), rosenbaum(trial)
        fig, (left, right) = figure(1, 2, height=2.5)
        plot_arms(left, trial, self.label)
        differences = np.subtract.outer(trial.treated, trial.control).ravel()
        room = 1e-9 * np.abs(differences).max()  # so that equal differences still get bins
        span = (differences.min() - room, differences.max() + room)
        right.hist(differences, bins=15, range=span, color="0.8")
        centres = {"difference_in_means": ("Mean", mean), "rosenbaum": ("Median", median)}
        for name, (words, value) in centres.items():
            right.axvline(value, **style_of(name) | {"marker": "", "label": f"{words} {value:.3g}"})
        right.set(xlabel="Treated minus control", ylabel="Pairs")
        right.margins(y=0.45)
        right.legend(loc="upper left", frameon=False, fontsize="small")
        return fig, (
            f"The outcomes of {trial.n_treated:,} treated units and {trial.n_control:,} controls, "
            f"and a histogram of their differences, with mean {mean:.3g} and median {median:.3g}."
        )
