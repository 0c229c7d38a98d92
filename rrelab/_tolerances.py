"""The tolerances that modules share, one for each idea. Any other is named where it is used."""

import math
import sys

ROUNDING = 4 * sys.float_info.epsilon
"""The relative error that a few operations leave in a number."""

FIT_ROUNDING = 4 * ROUNDING
"""The relative error that a projection leaves, with its sums over units and over covariates."""

NEGLIGIBLE = 1e-13
"""A number this small beside its fellows is what a long calculation has left of zero."""

NEARLY_SINGULAR = 1e-12
"""A direction that keeps less of its squared length than this, after a fit, has been fitted.

Squared lengths are differences of numbers near 1, so rounding alone can leave a hundredth of it.
"""

CONVERGED = 1e-10
"""An iteration stops at steps this small beside the data's spread: far below sampling error."""

DECIMAL_SLACK = 1e-8
"""How far arithmetic on a decimal that the user typed may stray from the number that was meant."""

TINY = 1e-300
"""A length below this is taken for none, since dividing by it would overflow."""


def snapped(value: float) -> float:
    """The whole number that ``value`` was meant to be, if any: 0.29 * 100 is 28.999..."""
    return round(value) if abs(value - round(value)) <= DECIMAL_SLACK else value


def tidied(value: float, resolution: float, margin: float) -> float:
    """0.4 for 0.39999999999: rounded to ``margin`` resolutions, if that moves it by one at most."""
    if math.isinf(value):
        return value
    short = round(value, -math.ceil(math.log10(margin * resolution)))
    return short + 0.0 if abs(short - value) <= resolution else value
