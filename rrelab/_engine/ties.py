"""What kind of ties some outcomes have: the harmless ones of rounding, or atoms."""

import numpy as np

from rrelab._engine.groups import Groups
from rrelab._types import Floats

# Shares of all pairs that are tied. Whole numbers reach them at standard deviations of 3.5 and 1.4.
COARSE = 0.08
VERY_COARSE = 0.2
GLANCE = 5_000  # values; more distinct ones than any law by tie blocks could take


class Ties:
    """The blocks of equal values."""

    def __init__(self, values: Floats) -> None:
        self.sizes, self._n_units = np.unique(values, return_counts=True)[1], len(values)
        n_pairs = max(len(values) * (len(values) - 1), 1)
        self.share = float(self.sizes @ (self.sizes - 1)) / n_pairs
        """Of all pairs, those that are equal."""

    def has_atoms(self, coarse: float = COARSE) -> bool:
        """Whether over a share ``coarse`` of the pairs are tied, or the values pile up at a point.

        Rounding ties many values about equally. A pile, such as the zeros among earnings, holds a
        twentieth of the units and towers over all but one other, which may be a ceiling.
        """
        *_, third, _, first = 1, 1, *np.sort(self.sizes)[-3:]
        piled = first >= max(self._n_units / 20, 5) and first > 3 * third
        return bool(piled) or self.share > coarse


def are_varied(values: Floats) -> bool:
    """Whether a glance at many values shows that hardly any are tied."""
    some = values[:: max(len(values) // GLANCE, 1)]
    return len(np.unique(some)) > 0.9 * max(len(some), GLANCE)


def spread_out(values: Floats) -> Floats:
    """Undo rounding: each tie block is spread evenly over the distance to its nearer neighbour."""
    distinct, blocks, counts = np.unique(values, return_inverse=True, return_counts=True)
    if len(distinct) < 2:
        return values
    gaps = np.diff(distinct)
    steps = np.minimum(np.append(gaps[0], gaps), np.append(gaps, gaps[-1]))
    places = Groups(blocks).centred_ranks(np.arange(len(values), dtype=float)) + counts[blocks] / 2
    return np.asarray(values + (places / counts[blocks] - 0.5) * steps[blocks])
