"""The lab in which the average effect, the median effect and med_N part company."""

import numpy as np
from matplotlib.figure import Figure

from rrelab.population import Population, require_population
from rrelab.teaching.labs.base import Lab, Numbers, Words
from rrelab.teaching.labs.units import require_size
from rrelab.teaching.plots import figure, style_of
from rrelab.theory import pairwise_median_effect

MOST_UNITS = 20


class UnequalEffects(Lab):
    r"""Drag each unit's two potential outcomes, and watch three summaries of the effect.

    The average and the median are those of the units' own effects :math:`a_i - b_i`. The median
    pairwise effect :math:`\mathrm{med}_N`, which the rank estimator estimates, is the median of
    :math:`a_i - b_j` over :math:`i \ne j`.

    Parameters
    ----------
    population
        At most 20 units. By default eight, each of which gains 2, so that the three agree.
    label
        What the outcome is, in plain text.
    caption
        Plain text for under the lab.

    Attributes
    ----------
    a : list of float
        The outcomes under treatment as they now stand. Assign to it, and the lab repaints.
    b : list of float
        The same under control.

    Raises
    ------
    TypeError
        If `population` is not a `Population`.
    ValueError
        If there are more than 20 units.

    See Also
    --------
    rrelab.theory.pairwise_median_effect : The third summary.
    Lottery : For a constant effect.

    Notes
    -----
    ``lab.population`` is the population as it now stands. :doc:`/book/unequal-effects` shows when
    the three part company.

    Examples
    --------
    >>> import rrelab as rr
    >>> from rrelab.teaching import labs
    >>> lab = labs.UnequalEffects(rr.Population(a=[2, 5, 8], b=[1, 4, 7]))
    >>> lab.a = [2, 16, 0]  # as if the reader had dragged two of them
    >>> rr.theory.pairwise_median_effect(lab.population)
    -1.5
    """

    _script = "unequal_effects.js"
    _default_caption = "Both potential outcomes of every unit, and three summaries of the effect."

    a = Numbers(1, MOST_UNITS, one_each=True)
    b = Numbers(1, MOST_UNITS, one_each=True)
    label = Words()

    def __init__(
        self,
        population: Population | None = None,
        *,
        label: str = "Potential outcome",
        caption: str | None = None,
    ) -> None:
        if population is None:
            b = np.array([2, 3, 5, 6, 7, 9, 10, 12])
            population = Population(b + 2, b)
        require_population(population)
        require_size(population.n_units, 2, MOST_UNITS, "The population")
        self._given = population
        super().__init__(caption, a=population.a, b=population.b, label=label)

    @property
    def population(self) -> Population:
        """The population as it now stands. The units keep their order and their covariates."""
        return Population(self.a, self.b, self._given.x)

    def _poster(self) -> tuple[Figure, str]:
        population = self.population
        a, b, rows = population.a, population.b, np.arange(population.n_units)
        summaries = [
            ("difference_in_means", "Average effect", np.mean(a - b)),
            ("difference_in_medians", "Median effect", np.median(a - b)),
            ("rosenbaum", "Median pairwise effect", pairwise_median_effect(population)),
        ]
        fig, (left, right) = figure(1, 2, height=2.8, width_ratios=[3, 2])
        left.hlines(rows, b, a, color="0.7", linestyle="-")
        for name, values in [("treated", a), ("control", b)]:
            left.plot(values, rows, **style_of(name) | {"linestyle": ""})
        left.set(yticks=[], ylabel="Unit", ylim=(len(rows) - 0.5, -0.5))
        left.set_xlabel(self.label, parse_math=False)
        right.axvline(0, color="0.6", linewidth=0.8, linestyle="-")
        for row, (name, _, value) in enumerate(summaries):
            right.plot([0, value], [row, row], markevery=[1], **style_of(name) | {"label": None})
        right.set_yticks(range(3), ["Average", "Median", "med$_N$"])
        right.set(xlabel="Summary of the effect", ylim=(2.5, -0.5))
        fig.legend(loc="outside lower center", ncols=2, frameon=False)
        values_in_words = " ".join(f"{words}: {value:.3g}." for _, words, value in summaries)
        return fig, f"The two potential outcomes of {len(rows)} units. {values_in_words}"
