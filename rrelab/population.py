"""What could have been observed: both potential outcomes of every unit."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from rrelab._input.columns import read_numbers
from rrelab._input.covariates import Covariates, read_covariates
from rrelab._input.frames import aligned_columns
from rrelab._input.groups import label_columns, planned_assignment
from rrelab._input.rounding import without_rounding_error
from rrelab._types import Bools, Floats, Seed
from rrelab.design import CompleteLottery, Lottery, lottery_for
from rrelab.trial import Trial, under

MOST_ASSIGNMENTS = 1_000_000

Treated = int | Mapping[Any, int] | Lottery


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Population:
    """Fixed potential outcomes. Only the assignment is ever random.

    Parameters
    ----------
    a
        Each unit's outcome if treated.
    b
        Each unit's outcome if not.
    x
        Covariates, as for a :class:`Trial`.

    Raises
    ------
    ValueError
        If there are fewer than two units, the lengths differ, or a value is missing or infinite; if
        an outcome is not a number; or if a covariate identifies the units.

    Warns
    -----
    RrelabWarning
        If a category among the covariates looks mistaken.

    See Also
    --------
    Trial : What one assignment reveals.
    rrelab.theory.pairwise_median_effect : What the rank estimator estimates in a population.

    Notes
    -----
    A trial shows :math:`Y_i = Z_i a_i + (1 - Z_i) b_i`, where :math:`Z_i` is 1 for a treated unit.
    So a unit's outcome is taken to depend on its own treatment alone. The effect is constant if
    :math:`a_i - b_i` is the same for all units, which is not required here. No real study shows
    both columns: a population is for simulation and for exact calculation. It copies its input and
    cannot be changed. See :doc:`/book/randomization-test`.

    References
    ----------
    Neyman (1923), "On the application of probability theory to agricultural experiments",
    translated in Statistical Science 5 (1990), 465-472.

    Rubin (1974), "Estimating causal effects of treatments in randomized and nonrandomized studies",
    Journal of Educational Psychology 66, 688-701.

    Examples
    --------
    >>> import rrelab as rr
    >>> population = rr.Population(a=[3, 4, 9], b=[1, 2, 7])
    >>> [trial.y.tolist() for trial in population.all_trials(1)]
    [[3.0, 2.0, 7.0], [1.0, 4.0, 7.0], [1.0, 2.0, 9.0]]
    """

    a: Floats
    """The outcomes under treatment."""
    b: Floats
    """The outcomes under control."""
    _covariates: Covariates | None

    def __init__(self, a: Any, b: Any, x: Any = None) -> None:
        columns = _complete_columns(x, a=a, b=b)
        if len(columns[0]) < 2:
            raise ValueError("A population needs at least two units, one for each arm.")
        a, b = (without_rounding_error(read_numbers(column)) for column in columns[:2])
        a.flags.writeable = b.flags.writeable = False
        vars(self).update(a=a, b=b, _covariates=read_covariates(columns[2:]))

    @property
    def x(self) -> Floats | None:
        """The covariate matrix, or None if there are no covariates."""
        return None if self._covariates is None else self._covariates.matrix

    @property
    def n_units(self) -> int:
        """The number of units, N."""
        return len(self.a)

    def randomize(
        self, n_treated: Treated, rng: Seed = None, *, strata: Any = None, clusters: Any = None
    ) -> Trial:
        r"""Treat units drawn without replacement, and observe the trial.

        Parameters
        ----------
        n_treated
            How many to treat: units, or clusters if they are given. With ``strata``, that many in
            each, or a mapping from each stratum's label to its number. Or a trial's ``design``.
        rng
            A seed or a NumPy generator. With None, each call draws afresh.
        strata
            Each unit's stratum, as for :class:`Trial`.
        clusters
            Each unit's cluster, as for :class:`Trial`.

        Returns
        -------
        Trial
            It shows ``a`` for the treated and ``b`` for the rest, in the population's order and
            with its covariates.

        Raises
        ------
        TypeError
            If ``n_treated`` is not a whole number.
        ValueError
            If an arm would be empty in some stratum, or the design does not fit the population.

        See Also
        --------
        Population.all_trials : Every trial that could result.

        Notes
        -----
        A number alone gives complete randomization, which the paper assumes throughout: all
        :math:`\binom Nm` sets of treated units are equally likely. See
        :doc:`/book/randomization-test`, and :doc:`/book/lotteries` for the other designs.

        References
        ----------
        Ghosh, Deb, Karmakar and Sen, arXiv:2111.15524, Section 2, Assumption 1.

        Examples
        --------
        >>> import rrelab as rr
        >>> population = rr.Population(a=[11, 12, 13, 14], b=[1, 2, 3, 4])
        >>> population.randomize(2, rng=0).y
        array([11.,  2., 13.,  4.])
        >>> population.randomize(1, rng=0, strata=["x", "y", "x", "y"])
        Trial(2 treated, 2 controls, 0 covariate columns, randomized within 2 pairs)
        """
        design = self._design(n_treated, strata, clusters)
        return next(self._observed(design, [design.draw(rng)]))

    def all_trials(
        self, n_treated: Treated, *, strata: Any = None, clusters: Any = None
    ) -> Iterator[Trial]:
        """Every trial that could result, each equally likely.

        Parameters
        ----------
        n_treated
            How many to treat: units, or clusters if they are given. With ``strata``, that many in
            each, or a mapping from each stratum's label to its number. Or a trial's ``design``.
        strata
            Each unit's stratum, as for :class:`Trial`.
        clusters
            Each unit's cluster, as for :class:`Trial`.

        Returns
        -------
        iterator of Trial
            One for each assignment. It can be read only once, so make it a list to use it again.

        Raises
        ------
        TypeError
            If ``n_treated`` is not a whole number.
        ValueError
            If an arm would be empty, or there would be more than 1,000,000 trials.

        See Also
        --------
        Population.randomize : One trial at random, from a population of any size.

        Notes
        -----
        An average over these trials is an exact expectation under the design, with no simulation
        error. See :doc:`/book/randomization-test`.

        References
        ----------
        Neyman (1923), "On the application of probability theory to agricultural experiments",
        translated in Statistical Science 5 (1990), 465-472.

        Examples
        --------
        The difference in means is unbiased for the average effect, here 2:

        >>> import rrelab as rr
        >>> population = rr.Population(a=[1, 4, 11], b=[1, 2, 7])
        >>> estimates = [rr.difference_in_means(trial) for trial in population.all_trials(1)]
        >>> estimates, sum(estimates) / 3
        ([-3.5, 0.0, 9.5], 2.0)
        """
        design = self._design(n_treated, strata, clusters)
        if design.n_assignments > MOST_ASSIGNMENTS:
            plan = f"Randomizing {self.n_units:,} units {design}"
            if isinstance(design, CompleteLottery):
                plan = f"Treating {design.n_treated:,} of {self.n_units:,} units"
            raise ValueError(
                f"{plan} gives more assignments than the limit of {MOST_ASSIGNMENTS:,}. Sample "
                "them with randomize() instead."
            )
        return self._observed(design, design.assignments())

    def _design(self, n_treated: Any, strata: Any, clusters: Any) -> Lottery:
        strata = label_columns("strata", strata)
        labelled = strata | label_columns("clusters", clusters)
        if isinstance(n_treated, Lottery):
            if labelled or n_treated.n_units != self.n_units:
                raise ValueError(
                    f"Pass a design for {self.n_units:,} units, and no strata or clusters beside "
                    f"it. This one has {n_treated.n_units:,}."
                )
            return n_treated
        if not labelled:
            return CompleteLottery(self.n_units, n_treated)
        columns = _complete_columns(None, a=self.a, **labelled)[1:]
        split = len(strata)
        return lottery_for(*planned_assignment(n_treated, columns[:split], columns[split:]))

    def _observed(self, design: Lottery | None, assignments: Iterable[Bools]) -> Iterator[Trial]:
        shared = under(design, self._covariates)
        return (Trial._unchecked(y=np.where(z, self.a, self.b), z=z, **shared) for z in assignments)

    def __repr__(self) -> str:
        return f"Population({self.n_units:,} units)"


def _complete_columns(x: Any, **given: Any) -> list[Any]:
    columns = aligned_columns(x, **given)
    for column in columns:
        if column.hasnans:
            raise ValueError(
                f"Missing values: {column.isna().sum():,} in column {column.name!r}. "
                "A population is known in full: fill them in, or leave those units out."
            )
    return columns


def require_population(population: object) -> None:
    """Refuse anything but a Population."""
    if not isinstance(population, Population):
        raise TypeError(
            f"Expected a Population, not {type(population).__name__}. This quantity needs both "
            "potential outcomes: make one with Population(a, b)."
        )
