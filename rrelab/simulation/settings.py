"""The paper's four simulation settings."""

from typing import Literal

import numpy as np

from rrelab._input.options import generator, require_choice, require_count, require_proportion
from rrelab._types import Seed
from rrelab.population import Population
from rrelab.trial import Trial

Errors = Literal["normal", "cauchy", "t3"]

SETTINGS = (1, 2, 3, 4)
ERRORS: tuple[Errors, ...] = ("normal", "cauchy", "t3")
TRUE_EFFECT = 2.0
CONTAMINATED_SHARE = 0.05
CONTAMINATED_VALUE = 500.0


def draw_trial(
    setting: int,
    errors: Errors,
    *,
    n_units: int = 1000,
    treated_share: float = 0.5,
    rng: Seed = None,
) -> Trial:
    r"""Draw a new population with one covariate and a constant effect of 2, and randomize it.

    Parameters
    ----------
    setting
        With u uniform on (-4, 4), the treated outcome is noise plus: (1) 3x, where x = u;
        (2) the same, and then 5% of each arm's observed outcomes are overwritten with 500;
        (3) an exponential with mean 10, unrelated to x = u;
        (4) :math:`(x + \sqrt x) / 4`, where :math:`x = e^u`.
    errors
        The noise: "normal", "cauchy" or "t3", the paper's (a), (b) and (c).
    n_units
        The number of units in both arms together.
    treated_share
        The number treated is this share of the units, rounded.
    rng
        A seed or a NumPy generator.

    Returns
    -------
    Trial
        With x as its covariate.

    Raises
    ------
    ValueError
        If the setting or the noise is unknown, or an arm would be empty.

    See Also
    --------
    run_study : Runs estimators on many such trials.
    Scenario : A kind of trial of your own.

    Notes
    -----
    :doc:`/book/simulations` shows the settings, and how each estimator fares in them.

    References
    ----------
    Ghosh, A., Deb, N., Karmakar, B. and Sen, B. (2021). Robustness and efficiency of Rosenbaum's
    rank-based estimator in randomized trials: a design-based perspective. arXiv:2111.15524.

    Examples
    --------
    >>> import rrelab as rr
    >>> trial = rr.simulation.draw_trial(2, "normal", treated_share=0.25, rng=0)
    >>> int((trial.treated == 500).sum()), int((trial.control == 500).sum())
    (12, 38)
    """
    require_choice(SETTINGS, setting=setting)
    require_choice(ERRORS, errors=errors)
    require_count(2, n_units=n_units)
    require_proportion(treated_share=treated_share)
    n_treated = round(treated_share * n_units)
    if not 0 < n_treated < n_units:
        raise ValueError(f"treated_share={treated_share} leaves an arm empty. Use more units.")
    random = generator(rng)
    x = random.uniform(-4, 4, n_units)
    if setting == 3:
        signal = random.exponential(10, n_units)
    elif setting == 4:
        x = np.exp(x)
        signal = (x + np.sqrt(x)) / 4
    else:
        signal = 3 * x
    df = {"cauchy": 1, "t3": 3}.get(errors)
    a = signal + (random.standard_t(df, n_units) if df else random.normal(size=n_units))
    trial = Population(a, a - TRUE_EFFECT, x).randomize(n_treated, random)
    if setting != 2:
        return trial
    y = trial.y.copy()
    for arm in (np.flatnonzero(trial.z), np.flatnonzero(~trial.z)):
        count = round(CONTAMINATED_SHARE * len(arm))
        y[random.choice(arm, count, replace=False)] = CONTAMINATED_VALUE
    return trial.with_outcomes(y)
