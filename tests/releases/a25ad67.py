"""A seeded spread of calls through every public function, written against release a25ad67."""

import warnings
from functools import partial

import numpy as np
import pandas as pd
from scipy import stats

import rrelab as rr
from rrelab import simulation, theory

OUTCOMES = {
    "normal": lambda rng, size: 3.7 * rng.normal(size=size),
    "cauchy": lambda rng, size: rng.standard_cauchy(size),
    "lognormal": lambda rng, size: 1e4 * rng.lognormal(size=size),
    "decimal": lambda rng, size: (70 + rng.normal(size=size)).round(1),
    "scale": lambda rng, size: rng.integers(1, 6, size),
    "zeros": lambda rng, size: rng.exponential(size=size) * (rng.random(size) < 0.15),
}
# Outcomes, treated, controls, covariates and the effect.
SPREAD = [
    ("normal", 1, 7, "none", 1.3),
    ("normal", 3, 3, "numeric", 1.3),
    ("cauchy", 4, 9, "numeric", -0.7),
    ("scale", 7, 5, "mixed", 1),
    ("decimal", 13, 22, "none", 0.3),
    ("lognormal", 11, 37, "mixed", 2500),
    ("zeros", 31, 19, "numeric", 0),
    ("normal", 41, 83, "imbalanced", -2.1),
    ("cauchy", 170, 93, "numeric", 0.6),
    ("scale", 120, 260, "mixed", 0),
    ("decimal", 333, 140, "mixed", 0.4),
    ("lognormal", 270, 610, "imbalanced", 900),
    ("zeros", 900, 1400, "numeric", 0),
    ("cauchy", 7000, 14000, "numeric", 0.25),
]
GASTWIRTH = rr.Measure(atoms={1 / 3: 0.3, 0.5: 0.4, 2 / 3: 0.3})
STUDY = {"settings": [2, 4], "errors": ["t3"], "treated_shares": [0.3], "n_units": 70}
STUDY |= {"n_resamples": 19, "n_jobs": 1, "rng": 11}
STUDIES = {
    "recommended": {"interval": "recommended"},
    "ranks": {"interval": "recommended", "estimators": ["rosenbaum", "rosenbaum_adjusted"]},
    "sandwich": {"intervals": {"lin": partial(rr.sandwich_interval, estimator="lin")}},
}


def draw(outcomes, m, n, covariates, effect, seed=0):
    rng = np.random.default_rng([seed, m, n])
    z = rng.permutation(m + n) < m
    b = OUTCOMES[outcomes](rng, m + n)
    x = pd.DataFrame({"age": 40 + 9 * rng.normal(size=m + n), "dose": rng.standard_t(3, m + n)})
    x["age"] += 4 * stats.zscore(stats.rankdata(b)) + 20 * z * (covariates == "imbalanced")
    if covariates == "mixed":
        x["site"] = rng.choice(list("abc"), m + n, p=[0.6, 0.3, 0.1])
    return rr.Trial(b + effect * z, z, None if covariates == "none" else x)


def own_fit(values, x):
    design = np.column_stack([np.ones(len(x)), x[:, 0]])
    return values - design @ np.linalg.lstsq(design, values)[0]


def own_estimator(trial):
    """It depends on the order of the rows, which shuffling must therefore keep."""
    weights = np.linspace(1, 2, trial.n_units)
    means = [np.average(trial.y[arm], weights=weights[arm]) for arm in (trial.z, ~trial.z)]
    return means[0] - means[1]


def calls_on(trial):
    """Each call's name, and the function that makes it."""
    estimators = dict(rr.ESTIMATORS) | {
        "trimmed 0.29": partial(rr.trimmed_difference, proportion=0.29),
        "lin numeric": partial(rr.lin, interact="numeric"),
    }
    if trial.x is not None or len(set(trial.y)) == trial.n_units:
        estimators["own"] = own_estimator  # otherwise the processor's sort orders the tied rows
    small = trial.n_units < 1000
    if trial.n_units < 130:
        estimators["huber"] = partial(rr.rosenbaum_adjusted, adjust="huber")
    calls = {}

    def add(label, function, *given, **options):
        calls[f"{function.__name__} {label}".strip()] = partial(function, *given, **options)

    for name, estimator in estimators.items():
        calls[f"estimate {name}"] = partial(estimator, trial)
        for center in (True, False) if small else ():
            options = {"n_resamples": 19 if name == "huber" else 59, "confidence_level": 0.9}
            add(f"{name} {center}", rr.permutation_interval, trial, estimator, center=center,
                rng=3, **options)  # fmt: skip
        if small:
            add(name, theory.plan_from_pilot, trial, estimator, n_resamples=20, rng=4)
    for name in ("difference_in_means", "ols_adjusted", "lin", "lin numeric", "rosenbaum"):
        add(name, rr.sandwich_interval, trial, estimators[name], confidence_level=0.8)
    for name, adjust in {"raw": None, "ols": "ols", "huber": "huber", "own": own_fit}.items():
        add(name, rr.rank_interval, trial, adjust=adjust)
        add(f"{name} 80", rr.rank_interval, trial, adjust=adjust, method="asymptotic",
            confidence_level=0.8)  # fmt: skip
        add(name, rr.rank_sum_test, trial, 0.1, adjust=adjust)
        add(name, rr.wald_interval, trial, adjust=adjust)
        # Two residuals meet at the estimate, and rounding decides the plug-in's count of them.
        variance = "unit-free" if adjust else "plug-in"
        add(name, rr.estimate_overlap, trial, adjust=adjust, variance=variance, bandwidth=2.5)
        add(name, rr.adjusted_responses, trial, 0.3, adjust=adjust)
        add(name, theory.crossing_points, trial, adjust=adjust)
    for ties, side in zip(("up", "index", "random"), ("less", "greater", "two-sided"), strict=True):
        add(ties, rr.rank_sum_test, trial, ties=ties, alternative=side, rng=5)
        add(ties, rr.ranks, trial.y, ties=ties, tolerance=0.01, rng=5)
    for interval in ("recommended", "paper"):
        add(interval, rr.compare, trial, interval=interval, n_resamples=39, rng=6)
    add("controls", rr.wald_interval, trial, variance="controls", nu=0.4)
    add("asymptotic", rr.rank_sum_test, trial, method="asymptotic")
    add("", rr.weighted_quantile_average, trial, GASTWIRTH)
    add("", rr.studentized_interval, trial, confidence_level=0.9)
    add("", rr.contamination_interval, trial, 2)
    add("", theory.worst_case_alteration, trial, 3, tau0=0.2, direction="down")
    add("", theory.shift_count, trial, -1.7, tau=0.2)
    add("", theory.adjusted_remainder, trial, 2.3, tau=0.2)
    add("outcomes", theory.plan_from_pilot, trial.control)
    add("outcomes trimmed", theory.plan_from_pilot, trial.control, "trimmed_difference",
        n_resamples=20, rng=7)  # fmt: skip

    scores, m = rr.ranks(trial.y), trial.n_treated
    if trial.n_units < 300:
        add("", rr.rank_sum_law, scores, m)
        add("", theory.mollified_pair_rate, trial.y, h=1.5)
    if trial.n_units < 40:
        add("", theory.search_breakdown, rr.rosenbaum, trial)
    add("", theory.rank_sum_moments, scores, m)
    add("", theory.rank_sum_z_score, float(scores @ trial.z), scores, m)
    add("", theory.rank_dominance, scores)
    add("", theory.tie_blocks, trial.y)
    add("", theory.up_rank_gap, trial.y, m)
    add("", theory.close_pair_rate, trial.y, h=-2.5, nu=0.3)
    add("", theory.normal_overlap_ratio, trial.y, sigma=1.7)
    population = rr.Population(trial.y[::-1] * 1.5, trial.y, trial.x)
    add("", population.randomize, m, rng=8)
    calls["all_trials"] = lambda: [next(population.all_trials(m)), *population.all_trials(1)][:4]
    add("", theory.pairwise_median_effect, population)
    add("", theory.separation_shares, population, 0.35)
    add("", theory.independence_gap, population)
    return calls


def calls_without_a_trial():
    plan, tiny = theory.Plan(2.3, 3.1), rr.Population(np.arange(9.0) ** 2 + 2, np.arange(9.0) ** 2)
    frame = pd.DataFrame({"y": [3, 1, None, 8, 4], "arm": list("ABABA"), "site": list("uuvvv")})
    study = partial(simulation.run_study, replications=2, **STUDY)
    calls = {
        "from_frame": lambda: rr.Trial.from_frame(
            frame, "y", "arm", ["site"], treated_label="B", nan_policy="omit"
        ),
        "with_outcomes": lambda: draw(*SPREAD[3]).with_outcomes(range(12)),
        "load_nsw": rr.datasets.load_nsw,
        "compare NSW": lambda: rr.compare(rr.datasets.load_nsw(), n_resamples=399, rng=0),
        "compare large": lambda: rr.compare(
            draw("lognormal", 70_000, 131_000, "none", 300),
            estimators=[*list(rr.ESTIMATORS)[:4], "rosenbaum"],
            interval="paper",
        ),
        "Measure": lambda: rr.Measure(lambda u: 1.2 * u**2, {0.29: -0.2}).weights(100),
        "Plan": lambda: [
            plan.efficiency,
            plan.power(effect=-0.7, n_units=333, treated_share=0.3, alpha=0.01),
            plan.sample_size(effect=0.7, power=0.9, treated_share=0.3),
        ],
        "run_study paper": study,
        "run_study recommended": partial(study, interval="recommended"),
        "summarize": lambda: simulation.summarize(study(intervals={"rank": rr.rank_interval})),
        "worst_case_coverage": lambda: theory.worst_case_coverage(
            partial(rr.rank_interval, confidence_level=0.8), tiny.all_trials(4), 1, tau=2
        ),
        "adjustment_efficiency": partial(
            theory.adjustment_efficiency, residual_overlap=0.7, outcome_overlap=0.3
        ),
    }
    for name in ("rosenbaum", "rosenbaum_adjusted", "lin", "winsorized_difference"):
        calls[f"permutation_interval many {name}"] = partial(
            rr.permutation_interval, draw(*SPREAD[8]), name, n_resamples=2999, rng=9
        )
    for setting, errors in [(1, "normal"), (2, "cauchy"), (3, "t3"), (4, "normal")]:
        calls[f"draw_trial {setting}"] = partial(
            simulation.draw_trial, setting, errors, n_units=90, treated_share=0.3, rng=setting
        )
    laws = {"t": stats.t(3, 1, 2), "gamma": stats.gamma(0.8), "cauchy": stats.cauchy(scale=3)}
    for name, law in laws.items():
        for function, *given in [
            (theory.density_overlap,),
            (theory.efficiency,),
            (theory.median_contrast_variance, 0.3),
            (theory.two_group_efficiency, 1.3),
        ]:
            calls[f"{function.__name__} {name}"] = partial(function, law, *given)
    for function, *given in [
        (theory.asymptotic_breakdown, 0.7),
        (theory.asymptotic_variance, 0.37, 0.3),
        (theory.breakdown_count, 31, 20),
        (theory.contamination_budget, 100, 0.29),
        (theory.crossing_spread, 1.3, 0.7),
        (theory.efficiency_from_variances, 1.3, 0.7),
        (theory.length_ratio, 0.864),
        (theory.local_power, 2.3, 0.37, 0.3),
        (theory.local_shift, 2.3, 0.37, 0.3),
        (theory.pairwise_median_breakdown, 77),
        (theory.quantile_breakdown, GASTWIRTH, 0.3),
    ]:
        calls[function.__name__] = partial(function, *given)
    return calls


def groups():
    """Each group's name, and the function that lists its calls."""
    on_trials = {" ".join(map(str, row)): lambda row=row: calls_on(draw(*row)) for row in SPREAD}
    return on_trials | {"no trial": calls_without_a_trial}


def stored_objects():
    """What a user might have pickled."""
    frame = pd.DataFrame({"dose": np.arange(13) ** 2 % 7, "site": list("aabbcabcabcab")})
    y, z = np.r_[np.nan, np.arange(12) ** 3 % 11 / 3], np.arange(13) % 3 == 0
    with warnings.catch_warnings(action="ignore"):
        trial = rr.Trial(y, z, frame, nan_policy="omit")
    return {
        "trial": trial,
        "bare trial": rr.Trial(y[1:], z[1:]),
        "population": rr.Population(y[1:] + 1, y[1:], frame[1:]),
        "interval": rr.rank_interval(trial, adjust="ols", confidence_level=0.8),
        "test": rr.rank_sum_test(trial),
        "measure": GASTWIRTH,
        "plan": theory.Plan(2.3, 3.1),
        "moments": theory.rank_sum_moments([1, 2, 3, 4], 1),
        "functions": [getattr(module, name) for module in (rr, theory, simulation)
                      for name in module.__all__ if callable(getattr(module, name))],
    }  # fmt: skip


def save_studies(folder):
    simulation.run_study(folder / "study.sqlite", replications=1, **STUDY)
    for name, options in STUDIES.items():
        simulation.run_study(folder / f"study_{name}.sqlite", replications=1, **STUDY, **options)
