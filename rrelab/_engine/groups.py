"""Sums, centres and ranks within groups. In a matrix, each row is taken by itself."""

from functools import cached_property
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike

from rrelab._types import Bools, Floats, Ints

Array = TypeVar("Array", Floats, Ints, Bools)
LARGE = 100_000
SORTED_APART = 50  # groups of this mean size are quicker to sort one by one


class Groups:
    """A partition, from codes that run from 0 and skip no number."""

    def __init__(self, codes: Ints) -> None:
        self.codes, self.sizes = codes, np.bincount(codes)

    def __len__(self) -> int:
        return len(self.sizes)

    @cached_property
    def firsts(self) -> Ints:
        """Where each group first occurs."""
        firsts = np.full(len(self), len(self.codes))
        np.minimum.at(firsts, self.codes, np.arange(len(self.codes)))
        return firsts

    @cached_property
    def sorted_codes(self) -> Ints:
        return np.repeat(np.arange(len(self)), self.sizes)

    @property
    def starts(self) -> Ints:
        """Where each group starts, once they are sorted."""
        return np.asarray(self.sizes.cumsum() - self.sizes)

    def among(self, finer: "Groups") -> "Groups":
        """The same partition, of groups that each lie inside one of these."""
        return Everyone(len(finer)) if len(self) == 1 else Groups(finer.at_firsts(self.codes))

    def sums(self, values: Floats | Ints | Bools) -> Floats:
        if len(self) == 1:
            return np.asarray(values.sum(axis=-1, keepdims=True), dtype=float)
        if values.ndim == 1:
            return np.asarray(np.bincount(self.codes, values), dtype=float)
        places = self.codes + len(self) * np.arange(len(values))[:, None]
        return np.bincount(places.ravel(), values.ravel()).reshape(-1, len(self)).astype(float)

    def means(self, values: Floats | Bools) -> Floats:
        return self.sums(values) / self.sizes

    def at_firsts(self, values: Array) -> Array:
        """The value of each group's first member."""
        return values.take(self.firsts, axis=-1)

    def to_members(self, by_group: Array) -> Array:
        """Each group's value for each of its members, or an array that broadcasts to that."""
        return by_group if len(self) == 1 else by_group.take(self.codes, axis=-1)

    def centred(self, values: Floats) -> Floats:
        """Less the group's mean. A group whose values are equal is left with exact zeros."""
        values = values - self.to_members(self.at_firsts(values))
        values -= self.to_members(self.sums(values) / self.sizes)
        return values

    def less_medians(self, values: Floats) -> Floats:
        ordered, starts = values[self.order(values)], self.starts
        middles = ordered[starts + (self.sizes - 1) // 2] + ordered[starts + self.sizes // 2]
        return np.asarray(values - self.to_members(middles / 2))

    @property
    def _short_codes(self) -> Ints:
        return self.codes.astype(np.min_scalar_type(len(self)))  # 16 bits get a radix sort

    def members(self) -> Ints:
        """The order by group, and as given within each."""
        return self._short_codes.argsort(kind="stable")

    def order(self, values: Floats | Ints) -> Ints:
        """The order by group, and by value within each."""
        order = values.argsort()
        if len(self) == 1:
            return order
        return np.take_along_axis(order, self._short_codes[order].argsort(kind="stable"), axis=-1)

    def sorted(self, values: Floats) -> tuple[Ints, Floats]:
        """The members by group, in any order within each; and the values in ``order``."""
        if len(values) < SORTED_APART * len(self):
            return (members := self.order(values)), values[members]
        members = self.members()
        for part in np.split(ordered := values[members], self.starts[1:]):
            part.sort()
        return members, ordered

    @property
    def _middles(self) -> Floats:
        """For each place, once they are sorted, the middle place of its group."""
        middles = self.starts + (self.sizes - 1) / 2
        return middles if len(self) == 1 else np.repeat(middles, self.sizes)

    @property
    def untied_ranks(self) -> Floats:
        """The centred ranks of values that are in ``order`` and have no ties."""
        ranks = np.arange(len(self.codes), dtype=float)
        ranks -= self._middles
        return ranks

    def centred_ranks(self, values: Floats, tolerance: ArrayLike = 0) -> Floats:
        """Average ranks within each group, less their mean. Neighbours this close are tied."""
        order, ranks = self.order(values), np.empty(values.shape)
        gaps = np.diff(values.take(order))
        near = np.flatnonzero((gaps > 0) & (gaps <= np.max(tolerance)))
        own = np.broadcast_to(tolerance, values.shape)
        slack = np.maximum(own[order[near]], own[order[near + 1]])
        gaps[near] *= gaps[near] > slack
        ranks[order] = self.ranks_of_runs(gaps > 0)
        return ranks

    def shared(self, table: Floats, ranks: Floats) -> Floats:
        """Each one's entry in a table of the places, group by group. Ties share their mean."""
        order, scores = self.order(ranks), np.empty(len(ranks))
        starts = np.union1d(self.starts, np.flatnonzero(np.diff(ranks[order])) + 1)
        lengths = np.diff(starts, append=len(ranks))
        scores[order] = np.repeat(np.add.reduceat(table, starts) / lengths, lengths)
        return scores

    def ranks_of_sorted(self, ordered: Floats) -> Floats:
        """The same, for values that are in ``order`` already."""
        return self.ranks_of_runs(ordered[1:] > ordered[:-1])

    def ranks_of_runs(self, rises: Bools) -> Floats:
        """The same, given only where those values rise."""
        is_new = np.append(True, rises)
        is_new[self.starts] = True
        if is_new.all():
            return self.untied_ranks
        runs = np.flatnonzero(is_new)
        lengths = np.diff(runs, append=len(is_new))
        ranks = np.repeat(runs + (lengths - 1) / 2, lengths)
        ranks -= self._middles
        return ranks


class Everyone(Groups):
    """One group of ``size``, made at no cost."""

    def __init__(self, size: int) -> None:
        self.codes = self.sorted_codes = np.broadcast_to(0, size)
        self.sizes, self.firsts = np.array([size]), np.array([0])

    def centred_ranks(self, values: Floats, tolerance: ArrayLike = 0) -> Floats:
        """Where most of many values are equal, one of them is sorted for all."""
        piled = values == np.median(values[:: len(values) // 100]) if len(values) > LARGE else None
        if piled is None or 2 * np.count_nonzero(piled) < len(values):
            return super().centred_ranks(values, tolerance)
        kept = np.append(np.flatnonzero(~piled), piled.argmax())
        own = np.broadcast_to(tolerance, values.shape)[kept]
        some = Everyone(len(kept)).centred_ranks(values[kept], own)
        ranks = np.full(len(values), some[-1])
        ranks[kept] = some + np.sign(some - some[-1]) * (len(values) - len(kept)) / 2
        return ranks


class Individuals(Groups):
    """``size`` groups of one."""

    def __init__(self, size: int) -> None:
        self.sizes = np.broadcast_to(1, size)

    @cached_property
    def codes(self) -> Ints:  # type: ignore[override]
        return np.arange(len(self))

    def sums(self, values: Floats | Ints | Bools) -> Floats:
        return np.asarray(values, dtype=float)

    means = sums

    def at_firsts(self, values: Array) -> Array:
        return values

    def to_members(self, by_group: Array) -> Array:
        return by_group
