"""The lab in which a hypothesized effect walks down the staircase of rank sums."""

import numpy as np
from matplotlib.figure import Figure

from rrelab.inference.inversion import accepted_effects
from rrelab.teaching.labs.arms import ArmsLab, plot_arms
from rrelab.teaching.labs.base import Level, Number, Numbers, Words
from rrelab.teaching.plots import COLORS, figure, style_of
from rrelab.trial import Trial, require_trial

MOST_PER_ARM = 30


class Staircase(ArmsLab):
    """Slide the hypothesized effect, or drag an outcome, and watch the ranks and their sum.

    The rank sum falls like a staircase. It crosses its null mean at Rosenbaum's estimate, and
    stays within the band of accepted sums along the rank interval.

    Parameters
    ----------
    trial
        At most 30 units in each arm. By default, six treated and six controls.
    tau0
        The hypothesized effect at which the lab opens.
    confidence_level
        Of the band and the interval. Six units reach 0.9, and eight reach 0.95.
    label
        What the outcome is, in plain text.
    caption
        Plain text for under the lab.

    Attributes
    ----------
    treated : list of float
        The treated outcomes as they now stand. Assign to it, or to ``tau0``, and the lab repaints.
    control : list of float
        The same for the controls.

    Raises
    ------
    TypeError
        If `trial` is not a `Trial`.
    ValueError
        If an arm has more than 30 units, or the level is not between 0 and 1.

    See Also
    --------
    rrelab.rank_sum_test : The test at one hypothesized effect.
    rrelab.rank_interval : The effects that it accepts.

    Notes
    -----
    ``lab.trial`` is the trial as it now stands. :doc:`/book/test-to-estimator` explains the
    staircase.

    Examples
    --------
    >>> import rrelab as rr
    >>> from rrelab.teaching import labs
    >>> six = rr.Trial([8, 15, 18, 2, 7, 9], [1, 1, 1, 0, 0, 0])
    >>> lab = labs.Staircase(six, confidence_level=0.9)
    >>> lab.tau0 = 3  # as if the reader had slid it
    >>> rr.rank_sum_test(lab.trial, lab.tau0).statistic
    13.0
    """

    _script = "staircase.js"
    _default_caption = (
        "Above: the outcomes, once the hypothesized effect is taken off the treated, and their "
        "ranks. Below: the rank sum of the treated at every hypothesized effect."
    )

    treated = Numbers(1, MOST_PER_ARM)
    control = Numbers(1, MOST_PER_ARM)
    tau0 = Number()
    confidence_level = Level()
    label = Words()

    def __init__(
        self,
        trial: Trial | None = None,
        *,
        tau0: float = 0.0,
        confidence_level: float = 0.95,
        label: str = "Outcome",
        caption: str | None = None,
    ) -> None:
        if trial is None:
            treated, control = [9.3, 11.6, 13.4, 15.8, 18.1, 21.5], [2, 4.5, 6.2, 8.4, 10.1, 14.2]
            trial = Trial([*treated, *control], [1] * 6 + [0] * 6)
        require_trial(trial, instead="rank_sum_test at each tau0, or labs.Lottery(design=...)")
        super().__init__(trial, caption, tau0=tau0, confidence_level=confidence_level, label=label)

    def _poster(self) -> tuple[Figure, str]:
        trial = self.trial
        interval = accepted_effects(trial, self.confidence_level)
        steps = np.sort(np.subtract.outer(trial.treated, trial.control), axis=None)
        room = 0.08 * np.ptp(steps) or 1.0
        edges = np.array([steps[0] - room, *steps, steps[-1] + room])
        m = trial.n_treated
        sums = m * (m + 1) / 2 + np.arange(len(steps), -1, -1)
        low, high = np.clip([interval.low, interval.high], edges[0], edges[-1])

        fig, (left, right) = figure(1, 2, height=2.7)
        plot_arms(left, trial, self.label)
        name = f"{100 * self.confidence_level:g}% interval"
        right.axvspan(low, high, color=COLORS["rosenbaum"], alpha=0.1, linewidth=0, label=name)
        right.axhline(sums.mean(), **style_of("theory") | {"label": "Null mean", "linewidth": 0.8})
        right.stairs(sums, edges, baseline=None, color=COLORS["rosenbaum"], linestyle="-")
        right.set(xlabel="Hypothesized effect", ylabel="Rank sum")
        right.legend(loc="upper right", fontsize="small", edgecolor="none", framealpha=1)
        return fig, (
            "The outcomes of each arm, and the rank sum as a staircase that falls with the "
            f"hypothesized effect. It crosses its null mean at {interval.estimate:.3g}."
        )
