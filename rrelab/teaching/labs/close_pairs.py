"""The lab in which the rate of close pairs predicts the spread of the rank estimate."""

import numpy as np
import traitlets
from matplotlib.figure import Figure
from scipy.special import ndtri

from rrelab._input.options import require_count, require_positive
from rrelab._types import Seed
from rrelab.population import Population, require_population
from rrelab.teaching.labs.base import Checked, Lab, Numbers, Proposal, Words, seed_from
from rrelab.teaching.labs.units import require_size
from rrelab.teaching.plots import COLORS, figure
from rrelab.theory import close_pair_rate

FEWEST_UNITS, MOST_UNITS = 4, 200
LEAST_STRETCH, MOST_STRETCH = 0.25, 2.0


class ClosePairs(Lab):
    """Widen a window, squeeze or spread a population, and count the pairs that are close.

    The lab joins each close pair by a line. It shows their rate, leaving out each unit's pair with
    itself, and the standard deviation that the limit theorem then gives the rank estimate. Beside
    that are the estimate's errors in 1,000 lotteries, which take the effect to be constant.

    Parameters
    ----------
    population
        From 4 to 200 units. Only the control outcomes matter. By default, 64 draws from the
        standard normal law.
    n_treated
        How many units each lottery treats; by default half.
    window
        Two units are close if their outcomes differ by less than this. By default, about
        0.4 standard deviations.
    label
        What the outcome is, in plain text.
    caption
        Plain text for under the lab.
    rng
        Seeds the lotteries.

    Attributes
    ----------
    window : float
        The window's width, in the outcome's units.
    stretch : float
        The factor, from 0.25 to 2, by which the control outcomes have been spread about their
        median. Assign to either, and the lab repaints.

    Raises
    ------
    TypeError
        If `population` is not a `Population`.
    ValueError
        If there are too few or too many units, all control outcomes are equal, `n_treated` leaves
        an arm empty, or the window is not positive.

    See Also
    --------
    rrelab.theory.close_pair_rate : The rate that the lab shows.

    Notes
    -----
    ``lab.population`` is the population as it is now spread. :doc:`/book/limiting-distribution`
    explains why close pairs set the estimate's spread.

    Examples
    --------
    >>> import rrelab as rr
    >>> from rrelab.teaching import labs
    >>> b = [1, 2, 4, 8, 9, 15]
    >>> lab = labs.ClosePairs(rr.Population(b, b), window=2.5)
    >>> lab.stretch = 0.5  # as if the reader had squeezed it
    >>> lab.population.b
    array([ 3.5,  4. ,  5. ,  7. ,  7.5, 10.5])
    """

    _script = "close_pairs.js"
    _default_caption = "A line joins two units whose outcomes are less than a window apart."

    window = Checked(require_positive, float)
    stretch = Checked(require_positive, float)
    label = Words()
    _outcomes = Numbers(FEWEST_UNITS, MOST_UNITS)
    _spread = traitlets.Float().tag(sync=True)
    _n_treated = traitlets.Int().tag(sync=True)
    _seed = traitlets.Int().tag(sync=True)

    def __init__(
        self,
        population: Population | None = None,
        *,
        n_treated: int | None = None,
        window: float | None = None,
        label: str = "Control outcome",
        caption: str | None = None,
        rng: Seed = None,
    ) -> None:
        if population is None:
            b = np.random.default_rng(1).normal(size=64)
            population = Population(b, b)
        require_population(population)
        require_size(population.n_units, FEWEST_UNITS, MOST_UNITS, "The population")
        n_treated = population.n_units // 2 if n_treated is None else n_treated
        require_count(1, population.n_units - 1, n_treated=n_treated)
        self._given, b = population, population.b
        if not np.ptp(b):
            raise ValueError(
                f"Every control outcome is {b[0]:g}, so there is nothing to squeeze or spread. "
                "Pass a population whose outcomes differ."
            )
        # A standard deviation that a wild outcome cannot inflate, unless most units tie.
        quartiles = np.quantile(b, [0.25, 0.75])
        spread = float(np.ptp(quartiles) / (2 * ndtri(0.75)) or np.ptp(b) / 4)
        super().__init__(
            caption,
            window=float(f"{0.4 * spread:.1g}") if window is None else window,
            stretch=1.0,
            label=label,
            _outcomes=b,
            _spread=spread,
            _n_treated=int(n_treated),
            _seed=seed_from(rng),
        )

    @traitlets.validate("stretch")
    def _require_in_range(self, proposal: Proposal) -> float:
        if not LEAST_STRETCH <= (value := proposal["value"]) <= MOST_STRETCH:
            raise ValueError(
                f"stretch must be from {LEAST_STRETCH} to {MOST_STRETCH:g}, not {value}. "
                "For more, make a new lab from lab.population."
            )
        return float(value)

    @property
    def population(self) -> Population:
        """The population as it is now spread. Each unit keeps its effect and its covariates."""
        given = self._given
        moves = (self.stretch - 1) * (given.b - np.median(given.b))
        return Population(given.a + moves, given.b + moves, given.x)

    def _poster(self) -> tuple[Figure, str]:
        b = self.population.b
        rate = close_pair_rate(b, h=self.window * len(b) ** 0.5, self_pairs=False)
        points = np.column_stack([b, b.argsort().argsort() * 0.618034 % 1])
        gaps = b - b[:, None]
        pairs = np.argwhere((gaps >= 0) & (gaps < self.window) & ~np.eye(len(b), dtype=bool))
        fig, ax = figure(height=2.3)
        # One line, lifted after each pair, makes a far smaller file than a line for each.
        strokes = np.pad(points[pairs], [(0, 0), (0, 1), (0, 0)], constant_values=np.nan)
        look = {"color": COLORS["rosenbaum"], "linewidth": 0.5, "rasterized": len(pairs) > 1_000}
        ax.plot(*strokes.reshape(-1, 2).T, "-", alpha=0.35, **look)
        ax.plot(*points.T, "o", color=COLORS["rosenbaum"], markersize=4)
        words = f"{len(pairs):,} pairs lie within {self.window:.3g}: a rate of {rate:.3g}"
        ax.set(yticks=[], title=words)
        ax.set_xlabel(self.label, parse_math=False)
        ax.spines["left"].set_visible(False)
        return fig, f"{len(b)} units along an axis, with a line joining each close pair. {words}."
