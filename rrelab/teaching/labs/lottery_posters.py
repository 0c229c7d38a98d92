"""The lottery lab in print."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from rrelab.estimators.ranks import ranks
from rrelab.inference.interval import Interval
from rrelab.inference.inversion import accepted_effects
from rrelab.inference.null_law import rank_sum_law
from rrelab.teaching.labs.arms import plot_units
from rrelab.teaching.plots import COLORS, figure, style_of
from rrelab.trial import Trial

_HOW = {
    "CompleteLottery": "in one lottery",
    "StratifiedLottery": "within strata",
    "PairedLottery": "within pairs",
    "ClusteredLottery": "by clusters",
}


def rank_sums_poster(b: list[float], trials: list[Trial]) -> tuple[Figure, str]:
    """The first lotteries and all their rank sums, and the picture's alt text."""
    q, z = ranks(b), np.array([trial.z for trial in trials])
    n_draws, n_treated = len(trials), trials[0].n_treated
    sums, chances = rank_sum_law(q, n_treated)
    fig, (left, right) = figure(1, 2, height=2.6)
    rank, lottery = np.meshgrid(q, np.arange(len(z[:8])) + 1)
    plot_units(left, rank, lottery, z[:8], markersize=5)
    left.set(xlabel="Rank of the unit", ylabel="Lottery", ylim=(8.7, -1.2), yticks=[1, 4, 8])
    left.locator_params(axis="x", integer=True)
    left.legend(ncols=2, loc="upper center", frameon=False, fontsize="small", borderpad=0)
    drawn, times = np.unique(z @ q, return_counts=True)
    right.bar(drawn, times, color=COLORS["rosenbaum"], alpha=0.5)
    right.plot(sums, n_draws * chances, **style_of("theory") | {"label": "Exact law"})
    right.set(xlabel="Rank sum", ylabel="Lotteries")
    right.legend(loc="upper right", frameon=False, fontsize="small", borderpad=0)
    return fig, (
        f"The first lotteries that treat {n_treated} of {len(q)} units, and a histogram "
        f"of the rank sums of {n_draws:,} lotteries under their exact law."
    )


def intervals_poster(trials: list[Trial], effect: float, level: float) -> tuple[Figure, str]:
    """One lottery and the two intervals of all, and the picture's alt text."""
    using = [accepted_effects(trial, level) for trial in trials]
    ignoring = [accepted_effects(Trial(trial.y, trial.z), level) for trial in trials]
    how = _HOW[type(trials[0].design).__name__]
    fig, (units, *panels) = figure(1, 3, height=2.6)
    _draw_units(units, trials[0])
    units.set_title(f"Treated {how}", fontsize="medium")

    errors = np.abs([[each.low - effect, each.high - effect] for each in using + ignoring])
    reach = 1.1 * errors[np.isfinite(errors)].max(initial=0) or 1 + abs(effect)
    told = []
    for ax, name, intervals in zip(panels, ("Using", "Ignoring"), (using, ignoring), strict=True):
        covered = _draw_intervals(ax, intervals, effect, reach)
        length = f"{np.median([each.length for each in intervals]):.3g}".replace("inf", "∞")
        title = f"{name} the design\n{covered} of {len(trials)} cover\nMedian length {length}"
        ax.set_title(title, fontsize="medium")
        told.append(f"{name} the design, {covered} cover, and the median length is {length}.")
    return fig, (
        f"{trials[0].n_units} units treated {how}, and the {100 * level:g}% intervals "
        f"of {len(trials)} such lotteries. {' '.join(told)}"
    )


def _draw_units(ax: Axes, trial: Trial) -> None:
    groups = trial.design.strata if trial.strata.any() else trial.design.clusters
    for first, size in zip(groups.firsts, groups.sizes, strict=True):
        if len(groups) < trial.n_units:
            ax.axvspan(first + 0.65, first + size + 0.35, color="0.9", linewidth=0)
    plot_units(ax, np.arange(trial.n_units) + 1, trial.y, trial.z, markersize=4)
    ax.set(xlabel="Unit", ylabel="Outcome")
    ax.locator_params(axis="x", integer=True)
    ax.legend(frameon=False, fontsize="small", borderpad=0, handletextpad=0)


def _draw_intervals(ax: Axes, intervals: list[Interval], effect: float, reach: float) -> int:
    """Returns how many cover."""
    limits = effect - reach, effect + reach
    low, high = np.clip([[each.low, each.high] for each in intervals], *limits).T
    covers = [effect in each for each in intervals]
    colors = [COLORS["rosenbaum"] if hit else "black" for hit in covers]
    lotteries, widths = np.arange(len(intervals)) + 1, np.where(covers, 0.5, 1.3)
    ax.vlines(lotteries, low, high, colors=colors, linewidths=widths)
    ax.axhline(effect, color="black", linestyle="--", linewidth=0.8)
    ax.set(xlabel="Lottery", ylabel="Effect", ylim=limits)
    return sum(covers)
