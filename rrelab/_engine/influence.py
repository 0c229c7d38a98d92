"""The large-sample standard error of a weighted average of order statistics."""

import math

import numpy as np
from scipy.linalg import norm
from scipy.ndimage import uniform_filter1d

from rrelab._tolerances import NEGLIGIBLE
from rrelab._types import Floats


def standard_error(ordered: Floats, weights: Floats, size: int) -> float:
    """For an arm of ``size``. An outcome's influence is the weight function integrated up to it."""
    # A point mass needs a density, which the gaps around it supply once it is spread over them.
    heavy = np.where(np.abs(weights) * len(weights) > math.sqrt(len(weights)), weights, 0)
    spread = uniform_filter1d(heavy, 2 * round(len(weights) ** (2 / 3) / 2) + 1, mode="constant")
    smooth = weights - heavy + np.where(np.abs(spread) > NEGLIGIBLE, spread, 0)
    gap_weights = len(weights) * np.minimum(np.abs(smooth[1:]), np.abs(smooth[:-1]))
    influence = np.append(0, np.cumsum(np.sign(smooth[1:]) * gap_weights * np.diff(ordered)))
    return float(norm(influence - influence.mean())) / math.sqrt(len(ordered) * size)
