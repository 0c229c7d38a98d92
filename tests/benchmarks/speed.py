"""Time rrelab beside its peers, in one run. Run by `make bench`; not part of the tests."""

import tempfile
import time
import tracemalloc
import warnings
from functools import partial

import numpy as np
import pandas as pd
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
    tied, untied = ([large_trial(200_000, n_covariates, s) for _ in range(3)] for s in (0.9, 0.0))
    return side_by_side(
        lambda: rr.rank_interval(tied.pop(), adjust="huber"),
        lambda: rr.rank_interval(untied.pop(), adjust="huber"),
    )


def beside_permutation_test(trial):
    def all_pairs_median(a, b):
        return np.median(np.subtract.outer(a, b))

    arms = (trial.treated, trial.control)
    ours, theirs = side_by_side(
        lambda: rr.permutation_interval(trial, rr.rosenbaum, center=False, rng=0),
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
        lambda: rr.permutation_interval(trial, rr.rosenbaum_adjusted, center=False, rng=0), peer
    )
    return ours / 9999, theirs / 300


def saved_trial(folder, n_rows, columns, **dialect):
    rng = np.random.default_rng(0)
    frame = pd.DataFrame(
        {
            "patient": [f"P{number}" for number in range(n_rows)],
            "site": rng.choice(["North", "South", "West"], n_rows),
            "arm": rng.choice(["drug", "placebo"], n_rows),
            "baseline": rng.normal(50, 10, n_rows).round(1),
            "cost": rng.lognormal(7, 1, n_rows).round(2),
        }
    )
    frame[columns].to_csv(path := f"{folder}/trial.csv", index=False, **dialect)
    return path


def beside_read_csv(n_rows, columns, **dialect):
    names = "cost", "arm", [name for name in ("baseline", "site") if name in columns]
    with tempfile.TemporaryDirectory() as folder:
        path = saved_trial(folder, n_rows, columns, **dialect)
        return side_by_side(
            lambda: rr.Trial.from_file(path, *names),
            lambda: rr.Trial.from_frame(pd.read_csv(path, **dialect), *names),
            5,
        )


def files():
    print("\nfrom_file, beside pd.read_csv and from_frame")
    every = ["patient", "site", "arm", "baseline", "cost"]
    for n_rows in (10**5, 10**6):
        report(f"{n_rows:,} rows of five columns", *beside_read_csv(n_rows, every))
        report(
            "the same, with decimal commas", *beside_read_csv(n_rows, every, sep=";", decimal=",")
        )
        report("the same, two columns", *beside_read_csv(n_rows, ["arm", "cost"]))
    print("\nGrowth of from_file")
    for n_rows in (10**5, 10**6):
        with tempfile.TemporaryDirectory() as folder:
            path = saved_trial(folder, n_rows, every)
            read = partial(
                rr.Trial.from_file, outcome="cost", treatment="arm", covariates=["baseline", "site"]
            )
            report_cost(f"{n_rows:,} clean rows", read, partial(str, path), 2)
            with open(path, "a") as file:
                file.write("Total,,,,\n")
            report_cost("the same, with a row of totals", read, partial(str, path), 1)


def designs():
    print("\nrank_interval under a design, N = 10^6, beside the complete lottery")
    rng, complete = np.random.default_rng(0), large_trial(10**6)
    population, rows = rr.Population(complete.y + 2, complete.y), rng.permutation(10**6)
    for name, n_treated, groups in (
        ("1,000 strata", 500, {"strata": rows // 1000}),
        ("pairs", 1, {"strata": rows // 2}),
        ("10,000 clusters", 5000, {"clusters": rows // 100}),
    ):
        z = population.randomize(n_treated, rng, **groups).z
        fresh = partial(rr.Trial, complete.y + 2 * z, z, **groups)
        trials = [fresh() for _ in range(5)]
        ours, plain = (
            (lambda t=trials: rr.rank_interval(t.pop())),
            partial(rr.rank_interval, complete),
        )
        report(name, *side_by_side(ours, plain, len(trials)))
        report_cost("its memory", rr.rank_interval, fresh, 1)


def shuffles_in_strata():
    print("\npermutation_interval, N = 1,000 in 10 strata, beside the complete lottery")
    plain = large_trial(1000, 2)
    trial = rr.Trial(plain.y, plain.z, plain.x, strata=np.arange(1000) % 10)
    for name in ("difference_in_means", "ols_adjusted", "lin", "rosenbaum", "rosenbaum_adjusted"):
        calls = (partial(rr.permutation_interval, one, name, rng=0) for one in (trial, plain))
        report(name, *side_by_side(*calls))


def many_levels():
    print("\nsandwich_interval of ols_adjusted, with a covariate of 500 levels")
    rng = np.random.default_rng(0)
    for n_clusters, size in ((2000, 2), (200, 10)):
        clusters = np.arange(n_clusters).repeat(size)
        levels = [f"level {k}" for k in rng.permutation(len(clusters)) % 500]
        y = rng.normal(size=len(clusters))
        fresh = partial(rr.Trial, y, clusters % 2, levels, clusters=clusters)
        work = partial(rr.sandwich_interval, estimator="ols_adjusted")
        report_cost(f"{n_clusters:,} clusters of {size}", work, fresh, 2)


def report(work, ours, theirs):
    ratio = (
        f"{theirs / ours:.0f}x faster" if 10 * ours < theirs else f"{ours / theirs:.2f}x its time"
    )
    print(f"{work:<52}{1e3 * ours:>10.4g} ms{1e3 * theirs:>10.4g} ms   {ratio}", flush=True)


def report_cost(name, work, fresh, repeats):
    """Each run gets a fresh trial, since a trial keeps its basis and its ties."""
    taken = min(seconds(partial(work, fresh()), 1) for _ in range(repeats))
    peak = peak_megabytes(partial(work, fresh()))
    print(f"{name:<52}{taken:>10.3f} s {peak:>10.0f} MB", flush=True)


def beyond_a_constant_effect():
    print("\nBeyond a constant effect (limits: 5 s for the bounds, 2 s for the test)")
    top, thousand = rr.stephenson(6), partial(large_trial, 1_000)
    for name, scores in ("Wilcoxon", "wilcoxon"), ("Stephenson", top):
        bounds = partial(rr.effect_bounds, scores=scores)
        report_cost(f"effect_bounds, N = 2,000, {name}", bounds, partial(large_trial, 2_000), 1)
    report_cost(
        "rank_interval, N = 1,000, Stephenson", partial(rr.rank_interval, scores=top), thousand, 1
    )
    report_cost("constant_effect_test, N = 1,000", rr.constant_effect_test, thousand, 3)


def main():
    warnings.simplefilter("ignore", rr.RrelabWarning)  # the tied trials are rightly warned of
    print(f"{'':<52}{'rrelab':>13}{'peer':>13}")
    report("rank_interval, N = 10^6", *beside_mannwhitneyu(0))
    report("the same, 10 covariates", *beside_mannwhitneyu(10))
    report("Huber, N = 200,000, 90% tied, 10 covariates", *beside_untied(10))
    report("the same, 2 covariates", *beside_untied(2))
    trial = rr.simulation.draw_trial(1, "normal", rng=0)
    report("the paper's interval, rosenbaum, per permutation", *beside_permutation_test(trial))
    report("the same, rosenbaum_adjusted", *beside_root_finding(trial))
    for interval in ("paper", "recommended"):
        ours = seconds(lambda i=interval: rr.compare(trial, interval=i, rng=0)) / 999
        print(f"{f'compare, {interval}, per permutation':<52}{1e3 * ours:>10.4g} ms", flush=True)

    print("\nGrowth of rank_interval (N log N allows 11.7 times the time)")
    for tied in (0.0, 0.9):
        for n_units in (10**6, 10**7):
            fresh = partial(large_trial, n_units, tied=tied)
            report_cost(f"N = {n_units:,}, {tied:.0%} tied", rr.rank_interval, fresh, 3)

    print("\ncompare, with its defaults")
    compare = partial(rr.compare, rng=0)
    report_cost("NSW", compare, rr.datasets.load_nsw, 3)
    for tied in (0.0, 0.9):
        fresh = partial(large_trial, 100_000, 10, tied)
        report_cost(f"N = 100,000, 10 covariates, {tied:.0%} tied", compare, fresh, 1)
    report_cost(
        "N = 20,000, the most for the adaptive test", compare, partial(large_trial, 20_000, 10), 1
    )
    designs()
    shuffles_in_strata()
    many_levels()
    beyond_a_constant_effect()
    files()


if __name__ == "__main__":
    main()
