"""Weighted quantile averages: means, medians, trimmed and Winsorized means."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from rrelab._engine import influence, shuffles
from rrelab._engine.shuffled_fits import mean_differences
from rrelab._input.options import require_count, require_number
from rrelab._tolerances import DECIMAL_SLACK, snapped
from rrelab._types import Floats
from rrelab.estimators.capabilities import Capabilities
from rrelab.estimators.regression import estimate_of, means_fit
from rrelab.trial import Trial, require_trial


@dataclass(frozen=True)
class Measure:
    r"""A signed measure :math:`\nu` on [0, 1] with total mass 1, to weight an arm's quantiles.

    Parameters
    ----------
    cumulative
        The continuous part, as a function from an array of u to :math:`\nu([0, u])`. None if there
        are only atoms.
    atoms
        Point masses, as a mapping from position to mass. A mass may be negative.

    Raises
    ------
    ValueError
        If an atom lies outside [0, 1], or the two parts' masses do not add up to 1.
    TypeError
        If ``cumulative`` is neither None nor a function.

    See Also
    --------
    weighted_quantile_average : The estimator that a measure defines.

    Notes
    -----
    The uniform measure gives the mean, and an atom at 1/2 the median. Only the stretches at the two
    ends that have no weight protect against wild outcomes: see :doc:`/book/breakdown`.

    References
    ----------
    Ghosh, Deb, Karmakar and Sen, arXiv:2111.15524, Section 2.2.

    Examples
    --------
    The median of four values, and then weights that grow towards the top:

    >>> import rrelab as rr
    >>> rr.Measure(atoms={0.5: 1}).weights(4).tolist()
    [0.0, 0.5, 0.5, 0.0]
    >>> rr.Measure(lambda u: u**2).weights(2).tolist()
    [0.25, 0.75]
    """

    cumulative: Callable[[Floats], Floats] | None = None
    atoms: Mapping[float, float] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if not (self.cumulative is None or callable(self.cumulative)):
            raise TypeError("cumulative must be a function. For point masses, write atoms={...}.")
        object.__setattr__(self, "atoms", dict(self.atoms))
        for position, mass in self.atoms.items():
            require_number(position=position, mass=mass)
            if not 0 <= position <= 1:
                raise ValueError(f"An atom lies at {position}. Place every atom in [0, 1].")
        self.weights(1)

    def weights(self, size: int) -> Floats:
        """The weight of each order statistic in an arm of this size.

        Parameters
        ----------
        size
            The number of units in the arm, at least 1.

        Returns
        -------
        ndarray
            ``size`` weights that add up to 1, from the lowest outcome's to the highest's.

        Raises
        ------
        ValueError
            If ``size`` is below 1.

        See Also
        --------
        weighted_quantile_average : Applies these weights to both arms.

        Notes
        -----
        The i-th lowest of n outcomes gets the mass of the cell from (i - 1)/n to i/n. An atom
        between two cells is shared equally, where the paper's closed cells would count it twice.
        :doc:`/book/breakdown` draws the weights.

        References
        ----------
        Ghosh, Deb, Karmakar and Sen, arXiv:2111.15524, Section 2.2.

        Examples
        --------
        >>> import rrelab as rr
        >>> median = rr.Measure(atoms={0.5: 1})
        >>> median.weights(3).tolist(), median.weights(4).tolist()
        ([0.0, 1.0, 0.0], [0.0, 0.5, 0.5, 0.0])
        """
        require_count(1, size=size)
        weights = np.zeros(size)
        if self.cumulative is not None:
            weights += np.diff(self.cumulative(np.arange(size + 1) / size))
        for position, mass in self.atoms.items():
            place = snapped(position * size)
            for cell in (np.ceil(place) - 1, np.floor(place)):
                weights[int(np.clip(cell, 0, size - 1))] += mass / 2
        if not abs(weights.sum() - 1) <= DECIMAL_SLACK:
            raise ValueError(f"The measure's total mass is {weights.sum():g}. Scale it to 1.")
        return weights


def require_measure(measure: object) -> None:
    if not isinstance(measure, Measure):
        raise TypeError("measure must be a Measure, e.g. Measure(atoms={0.5: 1}) for the median.")


def _contrast(treated: Floats, control: Floats, weights: Callable[[int], Floats]) -> Floats:
    """For sorted arms, or for many of them in rows."""
    m, n = treated.shape[-1], control.shape[-1]
    origin = control[..., n // 2, None]  # so that a large common offset costs no digits
    return np.asarray((treated - origin) @ weights(m) - (control - origin) @ weights(n))


def _weighted_difference(trial: Trial, weights: Callable[[int], Floats]) -> float:
    require_trial(trial)
    return float(_contrast(np.sort(trial.treated), np.sort(trial.control), weights))


def _quantile_average(weights: Callable[..., Floats], needs_density: bool = False) -> Capabilities:
    """What an estimator can do that gives each arm's order statistics these weights."""

    def batched(batch: shuffles.Batch, **options: float) -> Floats:
        return _contrast(*batch.arms, partial(weights, **options))

    def standard_error(trial: Trial, _estimate: float, **options: float) -> float:
        arms = np.sort(trial.treated), np.sort(trial.control)
        errors = [influence.standard_error(y, weights(len(y), **options), len(y)) for y in arms]
        return math.hypot(*errors)

    return Capabilities(
        batched=batched, standard_error=standard_error, needs_density=needs_density, monotone=True
    )


def weighted_quantile_average(trial: Trial, measure: Measure) -> float:
    r"""The difference between the arms' order statistics, each weighted by ``measure``.

    Parameters
    ----------
    trial
        The observed trial. Covariates are not used.
    measure
        The :class:`Measure` that weights the quantiles, the same for both arms.

    Returns
    -------
    float
        The treated arm's weighted average minus the controls'.

    Raises
    ------
    TypeError
        If ``measure`` is not a :class:`Measure`.

    See Also
    --------
    Measure.weights : The weight that each order statistic gets.
    athey_waq : Chooses the weights from the data.
    permutation_interval : An interval, once ``functools.partial`` has fixed the measure.

    Notes
    -----
    An arm of size n contributes :math:`\sum_i w_i Y_{(i)}`, where :math:`w_i` is the mass between
    (i - 1)/n and i/n. Whatever the measure, the estimator aims at a constant effect; if effects
    differ, its target depends on the measure.

    Let :math:`\alpha_-` and :math:`\alpha_+` be the lengths of the two ends of [0, 1] that have no
    weight, and :math:`\lambda` the treated share. The asymptotic breakdown point is
    :math:`\min(\alpha_-, \alpha_+) \min(\lambda, 1 - \lambda)`, never above that of
    :func:`rosenbaum`. :doc:`/book/breakdown` proves it.

    References
    ----------
    Ghosh, Deb, Karmakar and Sen, arXiv:2111.15524, Theorem 2.2 and Remark 12.

    Examples
    --------
    Tukey's trimean weights the three quartiles, and so ignores the 900:

    >>> import rrelab as rr
    >>> trial = rr.Trial([11, 14, 15, 19, 900, 1, 3, 4, 6, 8, 9, 12], [1] * 5 + [0] * 7)
    >>> trimean = rr.Measure(atoms={0.25: 0.25, 0.5: 0.5, 0.75: 0.25})
    >>> rr.weighted_quantile_average(trial, trimean)
    9.75
    """
    require_measure(measure)
    return _weighted_difference(trial, measure.weights)


def _n_cut(size: int, proportion: float) -> int:
    require_number(proportion=proportion)
    if not 0 <= proportion < 0.5:
        raise ValueError(
            f"proportion is the share cut from each end, so it must be at least 0 and below 0.5, "
            f"not {proportion}. For 10%, write proportion=0.1."
        )
    return min(int(snapped(proportion * size)), (size - 1) // 2)


def _median_weights(size: int) -> Floats:
    return np.bincount([(size - 1) // 2, size // 2], minlength=size) / 2


def _trimmed_weights(size: int, proportion: float) -> Floats:
    cut = _n_cut(size, proportion)
    return np.bincount(np.arange(cut, size - cut), minlength=size) / (size - 2 * cut)


def _winsorized_weights(size: int, proportion: float) -> Floats:
    cut = _n_cut(size, proportion)
    return np.bincount(np.clip(np.arange(size), cut, size - 1 - cut), minlength=size) / size


@Capabilities("sandwich", batched=mean_differences, monotone=True, fit=means_fit)
def difference_in_means(trial: Trial) -> float:
    r"""The mean of the treated minus the mean of the controls.

    Parameters
    ----------
    trial
        The observed trial. Covariates are not used.

    Returns
    -------
    float
        The estimate of the average effect, in the outcome's units.

    See Also
    --------
    sandwich_interval : Its confidence interval.
    lin : The same target, adjusted for covariates.
    rosenbaum : Resists wild outcomes, but has another target if effects differ.

    Notes
    -----
    Under complete randomization :math:`\bar Y_1 - \bar Y_0` is unbiased for the average effect,
    whether or not the effect is constant. So use it when the average is what matters, as for a
    budget. Heavy tails make it imprecise, and one wild outcome can carry it anywhere.
    :doc:`/book/two-answers` sets it against the rank estimate on a real trial.

    Under strata it averages their differences, weighted by their sizes. Under clusters it is still
    a mean over individuals, and is biased if clusters are few and uneven. See
    :doc:`/book/lotteries`.

    References
    ----------
    Neyman (1923), translated in Statistical Science 5 (1990), 465-472.

    Ghosh, Deb, Karmakar and Sen, arXiv:2111.15524, Example 1.

    Examples
    --------
    Typing 190 for 19 moves the estimate by a third of the slip, since three units are treated:

    >>> import rrelab as rr
    >>> z = [1, 1, 1, 0, 0, 0, 0]
    >>> round(rr.difference_in_means(rr.Trial([12, 14, 19, 1, 3, 4, 8], z)), 6)
    11.0
    >>> round(rr.difference_in_means(rr.Trial([12, 14, 190, 1, 3, 4, 8], z)), 6)
    68.0
    """
    require_trial(trial, any_design=True)
    return estimate_of(means_fit(trial), trial)


@_quantile_average(_median_weights, needs_density=True)
def difference_in_medians(trial: Trial) -> float:
    r"""The median of the treated minus the median of the controls.

    Parameters
    ----------
    trial
        The observed trial. Covariates are not used.

    Returns
    -------
    float
        The estimate, in the outcome's units. An arm of even size averages its middle two values.

    See Also
    --------
    rosenbaum : The median of the differences, which is another number.
    permutation_interval : Its confidence interval.

    Notes
    -----
    It aims at a constant effect. If effects differ, it aims at the gap between the two potential
    outcomes' medians, which is not the median effect. It has the asymptotic breakdown point of
    :func:`rosenbaum` (:doc:`/book/breakdown`), but mostly a longer interval.

    For a constant effect the paper states, without proof, that :math:`\sqrt N` times its error has
    the limiting variance :math:`1 / \{4 \lambda (1 - \lambda) f^2\}`. Here :math:`\lambda` is the
    treated share, and f the control outcomes' density at their median. See :doc:`/book/efficiency`.

    References
    ----------
    Ghosh, Deb, Karmakar and Sen, arXiv:2111.15524, Theorem 2.2 and Remark 7.

    Examples
    --------
    The difference of the medians is not the median of the differences:

    >>> import rrelab as rr
    >>> trial = rr.Trial([10, 11, 30, 1, 2, 8, 9, 10], [1, 1, 1, 0, 0, 0, 0, 0])
    >>> rr.difference_in_medians(trial), rr.rosenbaum(trial)
    (3.0, 9.0)
    """
    return _weighted_difference(trial, _median_weights)


@_quantile_average(_trimmed_weights)
def trimmed_difference(trial: Trial, *, proportion: float = 0.1) -> float:
    r"""The difference in means, once each arm's highest and lowest outcomes are dropped.

    Parameters
    ----------
    trial
        The observed trial. Covariates are not used.
    proportion
        The share cut from each end: an arm loses ``floor(proportion * size)`` values at the top,
        and as many at the bottom. At least 0, which gives the difference in means, and below 0.5.

    Returns
    -------
    float
        The treated arm's trimmed mean minus the controls'.

    Raises
    ------
    ValueError
        If ``proportion`` is negative, or 0.5 or more.

    See Also
    --------
    winsorized_difference : Pulls those values in, and keeps them.
    permutation_interval : Its confidence interval.

    Notes
    -----
    It aims at a constant effect. If effects differ, its target is in general not the average
    effect. An arm withstands as many wild outcomes as are cut from one end, so by default an arm of
    under ten withstands none. With treated share :math:`\lambda`, the asymptotic breakdown point is
    ``proportion`` times :math:`\min(\lambda, 1 - \lambda)`: see :doc:`/book/breakdown`.

    References
    ----------
    Ghosh, Deb, Karmakar and Sen, arXiv:2111.15524, Theorem 2.2 and Remark 12.

    Examples
    --------
    A tenth of five rounds down to nothing, so the 900 stays in until a fifth is cut:

    >>> import rrelab as rr
    >>> trial = rr.Trial([11, 14, 15, 19, 900, *range(10)], [1] * 5 + [0] * 10)
    >>> round(rr.trimmed_difference(trial), 6)
    187.3
    >>> round(rr.trimmed_difference(trial, proportion=0.2), 6)
    11.5
    """
    return _weighted_difference(trial, lambda size: _trimmed_weights(size, proportion))


@_quantile_average(_winsorized_weights)
def winsorized_difference(trial: Trial, *, proportion: float = 0.1) -> float:
    """The difference in means, once each arm's highest and lowest outcomes are pulled in.

    Parameters
    ----------
    trial
        The observed trial. Covariates are not used.
    proportion
        The share moved at each end: an arm's top ``floor(proportion * size)`` values, and as many
        at the bottom, become the nearest value that is kept. At least 0, which gives the difference
        in means, and below 0.5.

    Returns
    -------
    float
        The treated arm's Winsorized mean minus the controls'.

    Raises
    ------
    ValueError
        If ``proportion`` is negative, or 0.5 or more.

    See Also
    --------
    trimmed_difference : Drops those values.
    permutation_interval : Its confidence interval.

    Notes
    -----
    Each arm is clipped at its own order statistics, and not at a common cap. The estimator aims at
    a constant effect; if effects differ, its target is in general not the average effect. It has
    the trimmed difference's breakdown point, and by default moves nothing in an arm of under ten.
    See :doc:`/book/breakdown`.

    References
    ----------
    Ghosh, Deb, Karmakar and Sen, arXiv:2111.15524, Theorem 2.2 and Remark 12.

    Examples
    --------
    The treated count as 14, 14, 15, 19 and 19, whose mean is 16.2. The controls' is 4.5.

    >>> import rrelab as rr
    >>> trial = rr.Trial([11, 14, 15, 19, 900, *range(10)], [1] * 5 + [0] * 10)
    >>> round(rr.winsorized_difference(trial, proportion=0.2), 6)
    11.7
    """
    return _weighted_difference(trial, lambda size: _winsorized_weights(size, proportion))
