"""Time rrelab beside its peers, in one run. Run by `make bench`; not part of the tests."""

import time
import tracemalloc
from functools import partial

import numpy as np
from scipy import optimize, stats

import rrelab as rr


def seconds(work, repeats=3):
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def side_by_side(ours, theirs, repeats=3):
    """The two take turns, so that a busy spell on the machine slows both."""
    return np.min([[seconds(work, 1) for work in (ours, theirs)] for _ in range(repeats)], axis=0)


def peak_megabytes(work):
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def large_trial(n_units, n_covariates=0, tied=0.0):
    rng = np.random.default_rng(0)
    z = rng.permutation(n_units) < n_units // 2
    x = rng.normal(size=(n_units, n_covariates))
    y = (x.sum(axis=1) + 2 * z + rng.standard_t(3, n_units)) * (rng.random(n_units) >= tied)
    return rr.Trial(y, z, x)


def beside_mannwhitneyu(n_covariates):
    trial = large_trial(10**6, n_covariates)
    treated, control = trial.treated, trial.control
    # A trial keeps its covariates' basis, so each timing gets a fresh one.
    fresh = [large_trial(10**6, n_covariates) for _ in range(5)]
    return side_by_side(
        lambda: rr.rank_interval(fresh.pop(), adjust="ols" if n_covariates else None),
        lambda: stats.mannwhitneyu(treated, control),
        len(fresh),
    )


def beside_untied(n_covariates):
    tied, untied = (large_trial(200_000, n_covariates, share) for share in (0.9, 0.0))
    return side_by_side(*(partial(rr.rank_interval, t, adjust="huber") for t in (tied, untied)))


def beside_permutation_test(trial):
    def all_pairs_median(a, b):
        return np.median(np.subtract.outer(a, b))

    arms = (trial.treated, trial.control)
    ours, theirs = side_by_side(
        lambda: rr.permutation_interval(trial, rr.rosenbaum, rng=0),
        lambda: stats.permutation_test(arms, all_pairs_median, n_resamples=300),
    )
    return ours / 9999, theirs / 300


def beside_root_finding(trial):
    design, rng = np.column_stack([np.ones(1000), trial.x]), np.random.default_rng(0)

    def excess(tau, z):
        values = trial.y - tau * z
        residuals = values - design @ np.linalg.lstsq(design, values)[0]
        return stats.rankdata(residuals) @ z - trial.n_treated * 1001 / 2

    def peer():
        for _ in range(300):
            optimize.brentq(excess, -5, 5, args=(rng.permutation(trial.z),), xtol=1e-6)

    ours, theirs = side_by_side(
        lambda: rr.permutation_interval(trial, rr.rosenbaum_adjusted, rng=0), peer
    )
    return ours / 9999, theirs / 300


def report(work, ours, theirs):
    ratio = (
        f"{theirs / ours:.0f}x faster" if 10 * ours < theirs else f"{ours / theirs:.2f}x its time"
    )
    print(f"{work:<52}{1e3 * ours:>10.4g} ms{1e3 * theirs:>10.4g} ms   {ratio}", flush=True)


def main():
    print(f"{'':<52}{'rrelab':>13}{'peer':>13}")
    report("rank_interval, N = 10^6", *beside_mannwhitneyu(0))
    report("the same, 10 covariates", *beside_mannwhitneyu(10))
    report("Huber, N = 200,000, 90% tied, 10 covariates", *beside_untied(10))
    report("the same, 2 covariates", *beside_untied(2))
    trial = rr.simulation.draw_trial(1, "normal", rng=0)
    report("permutation_interval, rosenbaum, per permutation", *beside_permutation_test(trial))
    report("the same, rosenbaum_adjusted", *beside_root_finding(trial))
    for interval in ("paper", "recommended"):
        ours = seconds(lambda i=interval: rr.compare(trial, interval=i, rng=0)) / 999
        print(f"{f'compare, {interval}, per permutation':<52}{1e3 * ours:>10.4g} ms", flush=True)

    print("\nGrowth of rank_interval (N log N allows 11.7 times the time)")
    for tied in (0.0, 0.9):
        for n_units in (10**6, 10**7):
            trial = large_trial(n_units, tied=tied)
            taken = seconds(lambda t=trial: rr.rank_interval(t), 5)
            peak = peak_megabytes(lambda t=trial: rr.rank_interval(t))
            print(
                f"N = {n_units:>10,}, {tied:>3.0%} tied: {taken:7.3f} s {peak:6.0f} MB", flush=True
            )

    trial = large_trial(100_000, 10)
    taken = seconds(lambda: rr.compare(trial, rng=0), 1)
    peak = peak_megabytes(lambda: rr.compare(trial, rng=0))
    print(f"\ncompare, N = 100,000, 10 covariates: {taken:.1f} s, {peak:.0f} MB")


if __name__ == "__main__":
    main()
