"""The lab in which a few units respond, and some scores find them."""

from functools import partial

import numpy as np
from matplotlib.figure import Figure
from scipy.special import ndtri

from rrelab._input.options import require_count
from rrelab.design.scores import Scores, stephenson
from rrelab.estimators.ranks import rescored
from rrelab.teaching.labs.base import Checked, Lab, Number, Numbers
from rrelab.teaching.plots import COLORS, figure
from rrelab.trial import Trial

N_UNITS, N_LOTTERIES = 200, 500
SCORES: dict[str, Scores] = {
    "Wilcoxon": "wilcoxon",
    "Normal": "normal",
    "Stephenson, s = 5": stephenson(5),
    "Stephenson, s = 15": stephenson(15),
}


class Responders(Lab):
    """Set how many of 200 units respond, and by how much, and see each test's power.

    The control outcomes are standard normal quantiles. Each of 500 lotteries picks the responders
    afresh, and treats half of the units. The tests are one-sided, at 5%.

    Parameters
    ----------
    n_responders
        How many would gain if treated, from 0 to 200.
    gain
        What each of them gains, in standard deviations. The slider runs from 0 to 6.
    caption
        Plain text for under the lab.

    See Also
    --------
    rrelab.stephenson : The scores that favour a few large responses.
    UnequalEffects : What the estimate aims at.

    Notes
    -----
    ``n_responders`` and ``gain`` are attributes too. :doc:`/book/few-respond` uses the lab.

    Examples
    --------
    >>> from rrelab.teaching import labs
    >>> labs.Responders(n_responders=200, gain=0.3).gain
    0.3
    """

    _script = "responders.js"
    _default_caption = "One trial in which some units respond, and four tests' power in many."

    n_responders = Checked(partial(require_count, 0, N_UNITS), int)
    gain = Number()
    _excess = Numbers(1, len(SCORES) * N_UNITS)
    """For each test in turn, its scores less a constant, so that it rejects a total above 0."""

    def __init__(
        self, *, n_responders: int = 20, gain: float = 4, caption: str | None = None
    ) -> None:
        trial, excess = Trial(range(N_UNITS), np.arange(N_UNITS) % 2), []
        for scores in SCORES.values():
            design = rescored(trial, scores).design
            table = design.statistic.untied_scores()
            most = design.law(table, "sampled").critical_value(1, 0.05)
            excess.append((table - most / trial.n_treated) / table.std())
        super().__init__(caption, n_responders=n_responders, gain=gain, _excess=np.ravel(excess))

    def _poster(self) -> tuple[Figure, str]:
        tickets = np.random.default_rng(0).random((2, N_LOTTERIES, N_UNITS)).argsort()
        z, responds = tickets[0] < N_UNITS / 2, tickets[1] < self.n_responders
        y = ndtri((np.arange(N_UNITS) + 0.5) / N_UNITS) + self.gain * (z & responds)
        totals = np.take_along_axis(z, y.argsort(), 1) @ np.reshape(self._excess, (-1, N_UNITS)).T
        powers = dict(zip(SCORES, (totals > 0).mean(axis=0), strict=True))
        fig, ax = figure(height=2.2)
        ax.barh(list(powers), list(powers.values()), color=COLORS["rosenbaum"])
        ax.set(xlim=(0, 1), xlabel="Power", ylim=(len(SCORES) - 0.5, -0.5))
        in_words = "; ".join(f"{name}: {power:.0%}" for name, power in powers.items())
        return fig, f"Power when {self.n_responders} of {N_UNITS} gain {self.gain:g}. {in_words}."
