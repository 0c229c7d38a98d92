"""A test of whether one constant effect fits a trial."""

from dataclasses import dataclass

import numpy as np

from rrelab._html import facts_html
from rrelab._input.options import generator, require_count
from rrelab._progress import tracked
from rrelab._tolerances import NEGLIGIBLE, ROUNDING, TINY
from rrelab._types import Bools, Floats, Ints, Seed
from rrelab.inference.interval import p_text
from rrelab.inference.inversion import accepted_effects
from rrelab.trial import Trial, require_trial

MISS = 0.001  # the chance that the effects tried do not span the true one
GRID = 16  # effects of each kind: differences, and evenly spaced
BATCH_CELLS = 2**16


@dataclass(frozen=True)
class ConstantEffectResult:
    """The result of :func:`constant_effect_test`. It prints with what it does and does not show."""

    statistic: float
    pvalue: float
    method: str

    @property
    def note(self) -> str:
        """What may be concluded."""
        if self.pvalue <= 0.05:
            return "At the 5% level, no one effect fits every unit."
        return (
            "This does not show that the effect is constant: the test may lack power, and unequal "
            "effects can leave both arms as a shift would."
        )

    def __repr__(self) -> str:
        return f"Distance {self.statistic:.3g}, {p_text(self.pvalue)} ({self.method}). {self.note}"

    def _repr_html_(self) -> str:
        facts = {"Distance": f"{self.statistic:.3g}", "p-value": p_text(self.pvalue, bare=True)}
        facts |= {"Method": self.method, "Note": self.note}
        return facts_html("A test against a constant effect", facts)


def constant_effect_test(
    trial: Trial, *, n_resamples: int = 499, rng: Seed = None
) -> ConstantEffectResult:
    r"""Test that treatment adds one and the same amount, whatever it is, to every unit.

    Parameters
    ----------
    trial
        The observed trial, under any design. Covariates are not used.
    n_resamples
        How many assignments to draw. The same ones serve every effect that is tried.
    rng
        A seed or a NumPy generator.

    Returns
    -------
    ConstantEffectResult
        The distance as ``statistic``, the ``pvalue``, the ``method``, and a ``note`` on what may
        be concluded. A large p-value is no proof that the effect is constant.

    See Also
    --------
    shift_function : Shows *how* the arms differ.
    effect_bounds : What can be said of single effects.
    studentized_interval : An interval that allows effects to differ.

    Notes
    -----
    The statistic is the Kolmogorov-Smirnov distance between the arms, each centred at its median.
    Every constant effect fills in the table, and so gives the distance a randomization p-value.
    The result is the largest of these over the 99.9% rank interval, plus 0.001. That keeps the
    level, but for the grid of about 30 effects that stands for the interval. The grid holds
    differences, since with ties the true effect is likely to be one. The test sees only the arms'
    shapes, and finds nothing if treatment merely reorders the units. See :doc:`/book/few-respond`.

    References
    ----------
    Ding, Feller and Miratrix (2016), Journal of the Royal Statistical Society B 78, 655-671.

    Berger and Boos (1994), Journal of the American Statistical Association 89, 1012-1016.

    Examples
    --------
    >>> import numpy as np
    >>> import rrelab as rr
    >>> b, z = np.random.default_rng(0).normal(size=200), np.arange(200) % 2
    >>> rr.constant_effect_test(rr.Trial(b + 5 * z, z), rng=0).pvalue > 0.05
    True
    >>> rr.constant_effect_test(rr.Trial(b * (1 + 2 * z), z), rng=0).note
    'At the 5% level, no one effect fits every unit.'
    """
    require_trial(trial, any_design=True)
    require_count(1, 10**7, n_resamples=n_resamples)
    random, effects, size = generator(rng), _effects_to_try(trial), trial.n_units
    observed = float(_distances(trial.y, trial.z[None], 0)[0])
    as_large, rows = np.zeros(len(effects)), 1 + BATCH_CELLS // size
    for start in tracked(range(0, n_resamples, rows), "Testing for a constant effect"):
        z = trial.design.assign(random.random((min(rows, n_resamples - start), size)))
        for place, effect in enumerate(effects):
            distances = _distances(trial.y - effect * trial.z, z, effect)
            as_large[place] += np.count_nonzero(distances >= observed - NEGLIGIBLE)
    pvalue = min(float(as_large.max() + 1) / (n_resamples + 1) + MISS, 1.0)
    method = f"centred Kolmogorov-Smirnov test, {n_resamples:,} assignments"
    return ConstantEffectResult(observed, pvalue, method + trial.design.wording.suffix)


def _effects_to_try(trial: Trial) -> Floats:
    """A small trial's interval is unbounded, and is cut at twice the outcomes' range."""
    found, reach = accepted_effects(trial, 1 - MISS), 2 * float(np.ptp(trial.y))
    low, high = max(found.low, -reach), min(found.high, reach)
    sums = trial.design.statistic.differences(trial.y, trial.z).sums
    differences = sums.passing(np.linspace(sums.cut(low).weight, sums.cut(high).weight, GRID))
    piles = (np.unique(arm, return_counts=True) for arm in (trial.treated, trial.control))
    between_modes = np.subtract(*(values[counts.argmax()] for values, counts in piles))
    effects = np.r_[np.linspace(low, high, GRID), differences, between_modes]
    return np.unique(np.clip(effects, low, high))


def _distances(values: Floats, z: Bools, effect: float) -> Floats:
    """For each row of ``z``. Some values carry the rounding of the ``effect`` taken from them."""
    order = values.argsort()
    values, z = values[order], z.take(order, axis=1)
    places, treated_so_far = np.arange(1, len(values) + 1), z.cumsum(axis=1)

    def medians(so_far: Ints) -> Floats:
        middles = (so_far[:, -1:] + 1) // 2, so_far[:, -1:] // 2 + 1
        return np.asarray(sum(values[(so_far >= k).argmax(axis=1)] for k in middles) / 2)

    shifts = (medians(treated_so_far) - medians(places - treated_so_far))[:, None]
    # Each value carries its arm in its last binary digit, since a sort is quicker than an argsort.
    digits = (values - shifts * z).view(np.int64) & ~1 | z
    (centred := digits.view(float)).sort()
    m = treated_so_far[:, -1:]
    gaps = np.abs((digits & 1).cumsum(axis=1) * len(values) - m * places)[:, :-1]
    rounding = 4 * ROUNDING * (np.abs(centred[:, 1:]) + (np.abs(shifts) + abs(effect))) + TINY
    ends_a_tie = np.diff(centred) > rounding
    return np.asarray((gaps * ends_a_tie).max(axis=1) / (m * (len(values) - m))[:, 0])
