"""Each stratum treats a fixed number of its clusters, drawn without replacement."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property, lru_cache
from itertools import chain, combinations, product

import numpy as np
from scipy.special import comb

from rrelab._engine.groups import Groups
from rrelab._types import Bools, Floats, Ints
from rrelab.design.laws import NormalLaw
from rrelab.design.lottery import N_SAMPLED, Lottery

FEW_SCORES = 5  # that carry T, in the smaller arm; a normal curve misses the skew of fewer


class FixedCounts(Lottery):
    """The package's four lotteries. The complete one is one stratum of clusters of one."""

    _n_treated: Ints
    """How many clusters each stratum treats."""

    @cached_property
    def _blocks(self) -> Groups:
        """The strata, as a partition of the clusters."""
        return self.strata.among(self.clusters)

    @cached_property
    def _members(self) -> list[Ints]:
        return np.split(self._blocks.members(), self._blocks.starts[1:])

    @cached_property
    def n_assignments(self) -> float:
        """How many assignments there are, as a float. Past about 1e308 it is infinite."""
        some = slice(2_000)  # each stratum at least doubles it, so the rest cannot matter
        return math.prod(comb(self._blocks.sizes[some], self._n_treated[some]).tolist(), start=1.0)

    @cached_property
    def _smaller_arms(self) -> Ints:
        return np.asarray(np.minimum(self._n_treated, self._blocks.sizes - self._n_treated))

    def assignments(self) -> Iterator[Bools]:
        for picks in product(*map(combinations, self._members, self._n_treated.tolist())):
            yield np.isin(self.clusters.codes, list(chain(*picks)))

    def assign(self, tickets: Floats) -> Bools:
        """A cluster holds its first unit's ticket, and each stratum treats its lowest."""
        blocks, held = self._blocks, self.clusters.at_firsts(tickets)
        last = blocks.starts + self._n_treated - 1
        if len(blocks) == 1:
            won = held <= np.partition(held, last)[..., last]
        else:  # one sort serves all strata, once their tickets are moved apart
            apart = held + blocks.codes * (held.max() + 1)
            won = apart <= blocks.to_members(np.sort(apart)[..., last])
        if np.count_nonzero(won) * won.shape[-1] != won.size * self._n_treated.sum():  # a tie
            won = blocks.order(held).argsort() <= blocks.to_members(last)
        return self.clusters.to_members(won)

    def moments(self, scores: Floats) -> tuple[float, float]:
        blocks, m, n = self._blocks, self._n_treated, self._blocks.sizes
        means = blocks.sums(scores) / n
        squares = blocks.sums((scores - blocks.to_members(means)) ** 2)
        return float(m @ means), float(m / n * (n - m) / (n - 1) @ squares)

    def _reassignments(self, sampled: bool) -> Floats:
        blocks = self._blocks
        return _rows(tuple(blocks.codes.tolist()), tuple(self._n_treated.tolist()), sampled)

    def _refined(self, normal: NormalLaw, scores: Floats, *, chosen: bool) -> NormalLaw:
        if not (chosen and normal.variances.any()):
            return normal
        in_smaller_arm = n_carrying_of(scores) * self._smaller_arms.sum() / len(scores)
        return replace(normal, is_lumpy=bool(in_smaller_arm < FEW_SCORES))


def n_carrying_of(scores: Floats) -> float:
    """So many scores of one size, and the rest 0, would have the same kurtosis."""
    squares = scores * scores
    return float(squares.sum() ** 2 / (squares @ squares or 1))


@lru_cache(maxsize=1)  # a simulation asks for the same rows in every trial
def _rows(strata: tuple[int, ...], n_treated: tuple[int, ...], sampled: bool) -> Floats:
    counts = list(zip(np.bincount(strata).tolist(), n_treated, strict=True))
    if sampled:
        shuffled = np.random.default_rng(0).permuted
        each = [shuffled(np.tile(np.arange(n) < m, (N_SAMPLED, 1)), axis=1) for n, m in counts]
    else:
        each = [_subsets(n, m) for n, m in counts]
        picks = np.indices([len(one) for one in each]).reshape(len(each), -1)
        each = [one[pick] for one, pick in zip(each, picks, strict=True)]
    return np.hstack(each).take(np.argsort(strata, kind="stable").argsort(), axis=1).astype(float)


def _subsets(size: int, count: int) -> Bools:
    members = np.fromiter(chain.from_iterable(combinations(range(size), count)), dtype=np.int32)
    rows = np.zeros((len(members) // count, size), dtype=bool)
    np.put_along_axis(rows, members.reshape(-1, count), True, axis=1)
    return rows
