"""The lab in which the reader reruns the lottery on a fixed population."""

from collections.abc import Iterator
from functools import partial
from itertools import count
from typing import Any

import numpy as np
import traitlets
from matplotlib.figure import Figure

from rrelab._input.options import require_choice, require_count
from rrelab._types import Seed
from rrelab.design import lottery_for
from rrelab.population import Population, require_population
from rrelab.teaching.labs.base import Checked, Lab, Level, Number, Numbers, Proposal, seed_from
from rrelab.teaching.labs.lottery_designs import DesignName, Layout, layouts, neighbours
from rrelab.teaching.labs.lottery_posters import intervals_poster, rank_sums_poster
from rrelab.teaching.labs.units import require_one_each
from rrelab.trial import Trial

MOST_UNITS = 60
MOST_DRAWS = 10_000
POSTER_DRAWS = 100
_DESIGNS_CAPTION = (
    "The population never changes; only the assignment does. Each gives two rank intervals: "
    "one uses the design, and one takes the trial for completely randomized."
)


class Lottery(Lab):
    """Draw one assignment, or a hundred, from a fixed population with a constant effect.

    Units change arms, the rank sum at the true effect falls into a histogram over its exact law,
    and each lottery's rank interval covers the effect or misses it. With a `design`, the reader
    chooses how the lottery is run, and sees the interval that uses it beside one that ignores it.

    Parameters
    ----------
    population
        At most 60 units, who all gain the same. By default, twelve units who each gain 4. With a
        `design`, an even number from 12; by default 24 who each gain 10, and whose outcomes rise
        along the row.
    n_treated
        How many are treated; by default half. The reader can change it. With a `design` it is
        always half: of the units, of each stratum or pair, or of the clusters.
    design
        The lottery that the lab opens on: "complete", "strata", "pairs" or "clusters". The reader
        can switch between the four. With None there is one complete lottery, and no switch.
    confidence_level
        Of the intervals. Six units reach 0.9, and eight reach 0.95.
    rng
        Seeds the lotteries. By default a new lab starts on the same ones. After Reset, or a change
        of design or of the number treated, it draws new ones.
    caption
        Plain text for under the lab.

    Attributes
    ----------
    b : list of float
        The outcomes under control.
    effect : float
        What treatment adds to each.
    n_draws : int
        How many lotteries have been drawn, up to 10,000. Assign to it, or to any other of these
        or to ``n_treated`` or ``design``, and the lab repaints.

    Raises
    ------
    TypeError
        If `population` is not a `Population`.
    ValueError
        If there are more than 60 units, their effects differ, or `n_treated` leaves an arm empty.
        If `design` is not one of the four, or comes with an odd number of units, fewer than 12,
        or an `n_treated` that is not half.

    See Also
    --------
    rrelab.rank_interval : The interval of each lottery.
    UnequalEffects : For units whose effects differ.

    Notes
    -----
    ``lab.population`` is the population as it now stands, ``lab.trials`` what each lottery
    observed, and ``lab.trial`` the latest of those. See :doc:`/book/randomization-test`.

    A design groups consecutive units, as equally as it can: into pairs, into four strata of whole
    pairs (three, below 16 units), or into eight clusters. Each then reaches 95%; eight clusters
    reach no more than 97.1%. The trials carry their design, so ``rank_interval(lab.trial)`` uses
    it, and ``rank_interval(Trial(lab.trial.y, lab.trial.z))`` ignores it. One histogram is of the
    statistic of ``rank_sum_test(lab.trial, lab.effect)``, which depends on the design. The other is
    of the plain rank sum, beside the law that ignoring the design assumes. See
    :doc:`/book/lotteries`.

    Examples
    --------
    >>> import rrelab as rr
    >>> from rrelab.teaching import labs
    >>> garden = rr.Population(a=[8, 13, 6, 18, 11, 15], b=[4, 9, 2, 14, 7, 11])
    >>> lab = labs.Lottery(garden, confidence_level=0.9)
    >>> lab.n_draws = 100  # as if the reader had pressed "Draw 100"
    >>> len(lab.trials), lab.trial
    (100, Trial(3 treated, 3 controls, 0 covariate columns))

    Where neighbours are alike, ignoring their pairs wastes length:

    >>> lab = labs.Lottery(design="pairs")
    >>> lab.n_draws = 1
    >>> paired = lab.trial
    >>> rr.rank_interval(paired).length, rr.rank_interval(rr.Trial(paired.y, paired.z)).length
    (7.5, 24.0)
    """

    _script = "lottery.js"
    _default_caption = (
        "The population never changes; only the assignment does. Each unit carries the rank of "
        "its outcome without treatment."
    )

    b = Numbers(2, MOST_UNITS)
    effect = Number()
    n_treated = Checked(partial(require_count, 1), int)
    n_draws = Checked(partial(require_count, 0, MOST_DRAWS), int)
    confidence_level = Level()
    # Not an Any, which would let None past the validator.
    design: "traitlets.TraitType[Any, Any]" = traitlets.TraitType(None).tag(sync=True)
    _layouts: "traitlets.Dict[str, Layout]" = traitlets.Dict().tag(sync=True)
    _seed = traitlets.Int().tag(sync=True)

    def __init__(
        self,
        population: Population | None = None,
        n_treated: int | None = None,
        *,
        design: DesignName | None = None,
        confidence_level: float = 0.95,
        rng: Seed = None,
        caption: str | None = None,
    ) -> None:
        if population is None:
            b = np.array([2, 4, 5, 7, 8, 9, 11, 12, 14, 16, 19, 23])
            population = Population(b + 4, b) if design is None else neighbours()
        require_population(population)
        self._given = population
        designs: dict[str, object] = {}
        if design is not None:
            self._script, self._styles = "lottery_designs.js", ("lottery_designs.css",)
            self._default_caption = _DESIGNS_CAPTION
            designs = {"_layouts": layouts(population.n_units), "design": design}
        super().__init__(
            caption,
            b=population.b,
            effect=_constant_effect(population),
            n_treated=population.n_units // 2 if n_treated is None else n_treated,
            n_draws=0,
            confidence_level=confidence_level,
            _seed=seed_from(rng),
            **designs,
        )

    @traitlets.validate("design")
    def _check_design(self, proposal: Proposal) -> object:
        if not self._layouts:
            raise ValueError("This lab was made without a design. Make another, with design=.")
        require_choice(self._layouts, design=proposal["value"])
        return proposal["value"]

    @traitlets.validate("b", "n_treated")
    def _check_arms(self, proposal: Proposal) -> object:
        name, value = proposal["trait"].name, proposal["value"]
        b, n_treated = (value, self.n_treated) if name == "b" else (self.b, value)
        if self._layouts:
            require_one_each(self._given.n_units, "b", b)
        if n_treated >= len(b):
            raise ValueError(f"b allows from 1 to {len(b) - 1} treated units. Lower n_treated.")
        if self._layouts and 2 * n_treated != len(b):
            raise ValueError(
                f"With a design the lab treats half, so n_treated is {len(b) // 2}, not "
                f"{n_treated}. Leave out n_treated, or leave out design."
            )
        return value

    @property
    def population(self) -> Population:
        """The population as it now stands."""
        given = self._given
        if self.b == given.b.tolist() and self.effect == self._opening["effect"]:
            return given
        return Population(np.add(self.b, self.effect), self.b)

    @property
    def trials(self) -> list[Trial]:
        """What each lottery so far has observed, in the order drawn."""
        return self._first_trials(self.n_draws)

    @property
    def trial(self) -> Trial:
        """What the latest lottery observed."""
        if not self.n_draws:
            raise ValueError('No lottery has been drawn yet. Press "Draw one", or set n_draws.')
        return self.trials[-1]

    def _first_trials(self, n_draws: int) -> list[Trial]:
        """The browser's lotteries, as ``drawAssignment`` in statistics.js draws them."""
        layout = self._layouts[self.design] if self.design else [[[i] for i in range(len(self.b))]]
        uniforms, won = _uniforms(self._seed), []
        for stratum in layout * max(n_draws, 1):
            places = len(stratum) // 2 if self.design else self.n_treated
            for left in range(len(stratum), 0, -1):
                won.append(next(uniforms) * left < places)
                places -= won[-1]
        strata, sizes = np.transpose([(s, len(c)) for s, one in enumerate(layout) for c in one])
        z = np.reshape(won, (-1, len(sizes))).repeat(sizes, axis=1)
        design = lottery_for(z[0], strata.repeat(sizes), np.arange(len(sizes)).repeat(sizes))
        return list(self.population._observed(design, z[:n_draws]))

    def _poster(self) -> tuple[Figure, str]:
        if not self.design:
            return rank_sums_poster(self.b, self._first_trials(self.n_draws or POSTER_DRAWS))
        trials = self._first_trials(POSTER_DRAWS)
        return intervals_poster(trials, self.effect, self.confidence_level)


def _constant_effect(population: Population) -> float:
    effects = population.a - population.b
    rounding = 4 * np.spacing(np.abs([population.a, population.b]).max())
    if np.ptp(effects) > rounding:
        raise ValueError(
            f"The units' effects run from {effects.min():g} to {effects.max():g}, and this lab "
            "needs one effect for its intervals to cover. Pass Population(b + effect, b), or "
            "use labs.UnequalEffects."
        )
    return float(np.median(effects))


def _uniforms(seed: int) -> Iterator[float]:
    """``seededRandom`` of statistics.js, so that only a count need travel to Python."""
    for state in count(seed + 0x9E3779B9, 0x9E3779B9):
        bits = state % 2**32
        bits = (bits ^ bits >> 16) * 0x85EBCA6B % 2**32
        bits = (bits ^ bits >> 13) * 0xC2B2AE35 % 2**32
        yield (bits ^ bits >> 16) / 2**32
