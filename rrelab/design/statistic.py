"""A design's rank statistic T: how units are scored, and the kernel that follows T over effects."""

from collections.abc import Callable
from functools import cache, cached_property

import numpy as np
from numpy.typing import ArrayLike

from rrelab._engine.groups import Groups
from rrelab._engine.lines import PARALLEL
from rrelab._engine.pairwise import PairwiseDifferences
from rrelab._engine.residual_staircases import Residuals, ScoredStaircase
from rrelab._engine.selection import Cut, SortedSums, index_ranges
from rrelab._engine.staircase import DifferenceStaircase, Staircase
from rrelab._types import Bools, Floats, Ints
from rrelab.errors import Doubt

MOST_SCANNED = 500_000  # crossings: 1,000 units in one stratum, or 707 pairs


def placements_by(sums: SortedSums, units: Callable[[], Ints]) -> Callable[[Cut], Floats]:
    """Of each unit's pairs, the share that the treated win. ``units`` are the rows and columns."""
    fixed = cache(lambda: (units().argsort(), sums.n_above(sums.lowest)))

    def placements(cut: Cut) -> Floats:
        places, n_pairs = fixed()
        return np.asarray((sums.n_above(cut) / n_pairs).take(places))

    return placements


class RankStatistic:
    """The treated units' sum of ranks, each centred in its stratum of n and divided by n + 1."""

    name = "rank"
    test_name = "{law} {name} test"
    units = "units"
    """What there must be more of, for a bounded interval."""
    tie_rules: tuple[str, ...] = ("average",)
    distribution_free = False
    """Whether, without ties, its null law is the same whichever unit holds which rank."""
    counts_pairs = True
    """Whether, without covariates, T follows from ``differences``."""
    most_sampled = 500
    """With more clusters, no few of them are likely to be most of T, and a normal curve serves."""
    centre, largest_score = 0.0, 1.0
    """For a ``ScoredStaircase``: T's null mean, and the scale of its rounding."""

    def __init__(self, strata: Groups, clusters: Groups) -> None:
        self.strata, self.clusters, self.divisors = strata, clusters, strata.sizes + 1
        self.largest_step = 1 / int(self.divisors.min())
        """The most that T can move, under any assignment, when two units change places."""
        self.ranked_groups = strata
        """The groups within which ranks are taken."""

    def scores(self, values: Floats, tolerance: ArrayLike = 0) -> Floats:
        """One for each cluster. Values within ``tolerance`` of each other are tied."""
        ranks = self.strata.centred_ranks(values, tolerance)
        return self.clusters.sums(ranks) / self._cluster_divisors  # so that a sum of 0 is exact

    @cached_property
    def _cluster_divisors(self) -> Ints:
        return self.strata.among(self.clusters).to_members(self.divisors)

    def total(self, scores: Floats, z: Bools) -> float:
        """T."""
        return float(scores @ self.clusters.at_firsts(z))

    def untied_scores(self) -> Floats:
        """Centred scores for outcomes that have no ties, nor do their gaps."""
        places = self.strata.centred_ranks(np.arange(len(self.strata.codes), dtype=float))
        return self.scores(places * (self.strata.codes + 1))

    def why_unbounded(self, law: str, by_adjustment: bool) -> Doubt:
        return Doubt(
            f"The {self.units} are too few or too uneven for the {law} test to reject every large "
            "effect, so the interval is unbounded. Lower confidence_level"
            f"{', use fewer covariates' * by_adjustment}, or use the difference in means."
        )

    # Other scores in place of the ranks

    def table_of(self, scores_of: Callable[[int], Floats]) -> Floats:
        """Each stratum's scores in turn. They get its ranks' mean and spread, and so its weight."""

        @cache
        def like_ranks(size: int) -> Floats:
            scores = scores_of(size)
            spread = np.std(np.arange(size) / (size + 1)) / scores.std() if np.ptp(scores) else 0
            return np.asarray((scores - scores.mean()) * spread)

        return np.concatenate([like_ranks(size) for size in self.strata.sizes.tolist()])

    def rescored(self, values: Floats, tolerance: ArrayLike, table: Floats) -> Floats:
        """As ``scores``, from such a table."""
        ranks = self.strata.centred_ranks(values, tolerance)
        return self.clusters.sums(self.strata.shared(table, ranks))

    # T as a function of the effect tested

    def differences(self, y: Floats, z: Bools) -> DifferenceStaircase:
        """Without covariates, T steps down at each difference within a stratum."""
        units = np.flatnonzero(z), np.flatnonzero(~z)
        rows, columns = (Groups(self.strata.codes[arm]) for arm in units)
        treated, control = units[0][rows.order(y[units[0]])], units[1][columns.order(-y[units[1]])]
        stratum, steps = rows.sorted_codes, 1 / self.divisors
        starts, rivals = columns.starts[stratum], columns.sizes[stratum]
        if len(rows) == 1:
            sums: SortedSums = PairwiseDifferences(y[treated], y[control])
        else:
            sums = SortedSums(y[treated], -y[control], starts, starts + rivals, steps[stratum])

        @cache
        def unmoved() -> tuple[Ints, Ints, Floats]:
            """Each arm's clusters, and their ranks less what ``scores_at`` takes for a cut."""
            above = rows.ranks_of_sorted(sums.first) + rivals / 2 + starts
            middles = (rows.starts + rows.sizes / 2)[columns.sorted_codes]
            below = middles - columns.ranks_of_sorted(sums.second)
            owners = self.clusters.codes[np.append(treated, control)]
            totals = np.bincount(owners, np.append(above, below)).astype(float)
            return owners[: len(treated)], owners[len(treated) :], totals

        def scores_at(cut: Cut) -> Floats:
            ours, theirs, totals = unmoved()
            losses = np.bincount(cut.ends, minlength=len(control))[: len(control)].cumsum()
            ranks = totals - np.bincount(ours, cut.ends, len(totals))
            ranks -= np.bincount(theirs, losses, len(totals))
            return np.asarray(ranks / self._cluster_divisors)

        placements = placements_by(sums, lambda: np.append(treated, control))
        return DifferenceStaircase(sums, scores_at, placements, steps[0] if len(rows) == 1 else 1)

    def staircase(self, residuals: Residuals) -> Staircase:
        return ScoredStaircase(residuals, self, self.jumps(residuals))

    def jumps(self, residuals: Residuals) -> Floats | None:
        """The effects at which two residuals change places, if they can be listed."""
        if residuals.refit or not self.can_scan:
            return None
        gaps, slopes = self._contrasts(residuals.e), self._contrasts(residuals.w)
        crosses = np.abs(slopes) > PARALLEL
        return np.asarray(gaps[crosses] / slopes[crosses])

    @property
    def can_scan(self) -> bool:
        """Whether every effect at which two residuals change places can be listed."""
        return bool(self.strata.sizes @ (self.strata.sizes - 1) <= 2 * MOST_SCANNED)

    def _contrasts(self, values: Floats) -> Floats:
        """The linear forms whose signs settle the scores."""
        ordered, ends = values[self.strata.codes.argsort()], self.strata.sizes.cumsum()
        i, j = index_ranges(np.arange(len(values)) + 1, ends[self.strata.sorted_codes])
        return np.asarray(ordered[i] - ordered[j])

    # T under many assignments at once, where only its sign is wanted

    def leads(self, values: Floats, z: Bools) -> Floats:
        """How far T is above its mean, for each row of both. A tie may fall either way."""
        scores = self.strata.untied_ranks / self.divisors[self.strata.sorted_codes]
        return np.asarray(np.take_along_axis(z, self.strata.order(values), axis=-1) @ scores)

    def leads_beyond(self, y: Floats, effect: float) -> Callable[[Bools], Floats]:
        """The same for ``y`` less an effect. One order then serves every assignment."""
        strata, order = self.strata, self.strata.order(y)
        starts = strata.starts[strata.sorted_codes]
        stops = starts + strata.sizes[strata.sorted_codes]
        descending = y[order][starts + stops - 1 - np.arange(len(y))]
        lost = SortedSums(y[order], -descending, starts, stops, None).cut(effect).ends - starts
        weights, edges = 1 / self.divisors, np.append(strata.starts, len(y))

        def leads(z: Bools) -> Floats:
            z, rivals_so_far = z.take(order, axis=1), np.zeros((len(z), len(y) + 1), np.int32)
            np.cumsum(~z, axis=1, out=rivals_so_far[:, 1:])
            beaten = rivals_so_far.take(stops - lost, axis=1) * z
            wins = np.add.reduceat(beaten, strata.starts, axis=1, dtype=np.int64)
            before, rivals = rivals_so_far[:, edges[:-1]], np.diff(rivals_so_far[:, edges])
            return np.asarray((wins - (strata.sizes - rivals) * (before + rivals / 2)) @ weights)

        return leads
