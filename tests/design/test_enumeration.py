"""Every assignment of small populations, against definitions that use none of the package."""

from collections import Counter
from itertools import combinations, product

import numpy as np
import pytest
from scipy import stats

import rrelab as rr
from rrelab.design import statistic
from rrelab.errors import collected_warnings

DESIGNS = {
    "strata": ({0: 2, 1: 1, 2: 2}, {"strata": np.repeat([0, 1, 2], [5, 4, 3])}),
    "pairs": (1, {"strata": np.tile(np.arange(7), 2)}),
    "clusters": (3, {"clusters": np.repeat(np.arange(9), [1, 1, 2, 2, 3, 1, 6, 2, 1])}),
    "clusters in strata": (
        {0: 2, 1: 1, 2: 1},
        {
            "strata": np.repeat([0, 1, 2], [9, 6, 3]),
            "clusters": np.repeat(np.arange(10), [1, 4, 1, 2, 1, 2, 1, 3, 2, 1]),
        },
    ),
}
EFFECT = 0.7
SIDES = "greater", "less"
each_design = pytest.mark.parametrize("name", DESIGNS)
tied_or_not = pytest.mark.parametrize("tied", [False, True], ids=["untied", "tied"])


def population_of(name, tied, seed=0):
    n_treated, groups = DESIGNS[name]
    x, noise = np.random.default_rng(seed).normal(size=(2, len(next(iter(groups.values())))))
    x = x.round() if tied else x
    b = np.exp(noise).round() + x if tied else np.exp(noise) + x
    return rr.Population(b + EFFECT, b, x), n_treated, groups


def all_assignments(trial):
    choices = []
    for stratum in np.unique(trial.strata):
        inside = trial.strata == stratum
        treated = set(trial.clusters[inside & trial.z])
        choices.append(list(combinations(set(trial.clusters[inside]), len(treated))))
    return np.array([np.isin(trial.clusters, sum(pick, ())) for pick in product(*choices)])


def unit_scores(trial, tau, adjust):
    values = trial.y - tau * trial.z
    if adjust:
        columns = np.column_stack([np.eye(trial.strata.max() + 1)[trial.strata], trial.x])
        values = values - columns @ np.linalg.lstsq(columns, values)[0]
    members = [np.flatnonzero(trial.strata == one) for one in np.unique(trial.strata)]
    scores = np.zeros(trial.n_units)
    if all(len(units) == 2 for units in members):
        one, other = np.transpose(members)
        gaps = (values[one] - values[other]).round(9)
        scores[one] = stats.rankdata(abs(gaps)) * np.sign(gaps) / 2
        scores[other] = -scores[one]
        return scores
    for units in members:
        scores[units] = stats.rankdata(values[units].round(9)) / (len(units) + 1) - 0.5
    return scores


@each_design
@tied_or_not
@pytest.mark.parametrize("adjust", [None, "ols"])
def test_the_exact_interval_covers_as_often_as_it_says(name, tied, adjust):
    population, n_treated, groups = population_of(name, tied)
    with collected_warnings():
        found = [
            rr.rank_interval(trial, adjust=adjust, method="exact", confidence_level=0.8)
            for trial in population.all_trials(n_treated, **groups)
        ]
    coverage = np.mean([EFFECT in one for one in found])
    assert coverage >= 0.8
    assert np.median([one.length for one in found]) < np.ptp(population.b)
    assert tied or coverage < 0.92


@each_design
@pytest.mark.slow
def test_hubers_test_is_exact_and_its_interval_holds_what_it_accepts(name):
    """An interval takes hundreds of fits, so it is formed where the test nearly rejects."""
    population, n_treated, groups = population_of(name, tied=True)
    trials = list(population.all_trials(n_treated, **groups))
    options = {"adjust": "huber", "method": "exact"}
    sides = [
        min(rr.rank_sum_test(trial, EFFECT, alternative=side, **options).pvalue for side in SIDES)
        for trial in trials
    ]
    accepted = [place for place in np.argsort(sides) if sides[place] > 0.1 + 1e-9]
    assert len(accepted) >= 0.8 * len(trials)
    with collected_warnings():
        found = [
            rr.rank_interval(trials[k], confidence_level=0.8, **options) for k in accepted[:20]
        ]
    assert all(EFFECT in one for one in found)
    assert np.median([one.length for one in found]) < np.ptp(population.b)


@each_design
@tied_or_not
@pytest.mark.parametrize("adjust", [None, "ols"])
def test_pvalues_are_shares_of_the_assignments(name, tied, adjust):
    population, n_treated, groups = population_of(name, tied, seed=1)
    trial = population.randomize(n_treated, rng=1, **groups)
    for tau in (-1.3, 0, EFFECT, 1.7):
        scores = unit_scores(trial, tau, adjust)
        law, observed = all_assignments(trial) @ scores, scores @ trial.z
        for alternative, size in {
            "two-sided": abs,
            "greater": np.positive,
            "less": np.negative,
        }.items():
            found = rr.rank_sum_test(trial, tau, adjust=adjust, alternative=alternative)
            assert found.pvalue == pytest.approx(np.mean(size(law) >= size(observed) - 1e-9))
        normal = rr.rank_sum_test(trial, tau, adjust=adjust, method="asymptotic")
        assert normal.pvalue == pytest.approx(2 * stats.norm.sf(abs(observed) / law.std()))


@each_design
@pytest.mark.parametrize("adjust", [None, "ols"])
@pytest.mark.parametrize("method", ["exact", "asymptotic"])
@pytest.mark.parametrize("seed", range(3))
def test_the_interval_is_the_hull_of_the_effects_accepted(name, adjust, method, seed):
    population, n_treated, groups = population_of(name, False, seed)
    trial = population.randomize(n_treated, rng=seed, **groups)
    found, rows = (
        rr.rank_interval(trial, adjust=adjust, method=method, confidence_level=0.8),
        all_assignments(trial),
    )

    def accepted(tau):
        scores = unit_scores(trial, tau, adjust)
        law, observed = rows @ scores, scores @ trial.z
        if method == "asymptotic":
            return abs(observed) < stats.norm.ppf(0.9) * law.std()
        return min(np.mean(law >= observed - 1e-9), np.mean(law <= observed + 1e-9)) > 0.1 + 1e-12

    assert accepted(found.low + 1e-6)
    assert accepted(found.high - 1e-6)
    beyond = np.geomspace(1e-6, 30, 60)
    assert not any(map(accepted, [*found.low - beyond, *found.high + beyond]))


@each_design
def test_the_route_for_large_trials_finds_the_same_crossings(name, monkeypatch):
    population, n_treated, groups = population_of(name, False)
    trial = population.randomize(n_treated, rng=0, **groups)
    scanned = rr.rank_interval(trial, adjust="ols", confidence_level=0.8)

    def least_squares(values, x):
        return values - x @ np.linalg.lstsq(x, values)[0]

    found = [rr.rank_interval(trial, adjust=least_squares, confidence_level=0.8)]
    monkeypatch.setattr(statistic, "MOST_SCANNED", 0)
    found.append(rr.rank_interval(trial, adjust="ols", confidence_level=0.8))
    for one in found:
        assert [one.low, one.estimate, one.high] == pytest.approx(
            [scanned.low, scanned.estimate, scanned.high], abs=1e-7
        )


@each_design
def test_every_assignment_is_listed_once_and_drawn_equally_often(name):
    population, n_treated, groups = population_of(name, False)
    trials = list(population.all_trials(n_treated, **groups))
    expected = sorted(z.tobytes() for z in all_assignments(trials[0]))
    assert sorted(trial.z.tobytes() for trial in trials) == expected
    tickets = np.random.default_rng(0).random((100 * len(trials), population.n_units))
    counts = Counter(z.tobytes() for z in trials[0].design.assign(tickets))
    assert sorted(counts) == expected
    assert stats.chisquare(list(counts.values())).pvalue > 0.001
    assert population.randomize(trials[0].design, rng=0).z.tobytes() in counts


@each_design
@pytest.mark.parametrize("center", [None, True, False])
def test_a_users_function_sees_only_assignments_of_the_design(name, center):
    population, n_treated, groups = population_of(name, True)
    trial, seen = population.randomize(n_treated, rng=0, **groups), set()

    def medians(one):
        seen.add(one.z.tobytes())
        return np.median(one.treated) - np.median(one.control)

    with collected_warnings():
        found = rr.permutation_interval(
            trial, medians, center=center, n_resamples=299, confidence_level=0.8, rng=0
        )
    assert len(seen) > 50
    assert seen <= {z.tobytes() for z in all_assignments(trial)}
    assert str(trial.design) in found.method


@each_design
@pytest.mark.parametrize("estimator", ["difference_in_means", "rosenbaum", "ols_adjusted"])
def test_the_permutation_interval_ends_where_the_full_test_turns(name, estimator):
    population, n_treated, groups = population_of(name, False)
    trial, function = population.randomize(n_treated, rng=0, **groups), rr.ESTIMATORS[estimator]
    found = rr.permutation_interval(trial, function, n_resamples=499, confidence_level=0.8, rng=0)

    def pvalue(tau):
        b = trial.y - tau * trial.z
        sizes = [
            abs(function(one)) for one in rr.Population(b, b, trial.x).all_trials(trial.design)
        ]
        return np.mean(np.array(sizes) >= abs(found.estimate - tau) - 1e-9)

    error = 4 * (0.2 * 0.8 / 499) ** 0.5
    for inside, outside in (
        found.low + np.array([1e-6, -1e-6]),
        found.high - np.array([1e-6, -1e-6]),
    ):
        assert pvalue(inside) > 0.2 - error
        assert pvalue(outside) < 0.2 + error


@each_design
@pytest.mark.parametrize("tied", [False, True])
@pytest.mark.parametrize("center", [None, False])
@pytest.mark.parametrize(
    "estimator", ["difference_in_means", "ols_adjusted", "rosenbaum", "rosenbaum_adjusted"]
)
def test_the_shuffles_shortcuts_give_what_the_definition_does(name, tied, center, estimator):
    population, n_treated, groups = population_of(name, tied)
    trial, function = population.randomize(n_treated, rng=2, **groups), rr.ESTIMATORS[estimator]
    options = {"center": center, "n_resamples": 19, "confidence_level": 0.7, "rng": 0}
    with collected_warnings():
        quick = rr.permutation_interval(trial, function, **options)
        in_full = rr.permutation_interval(trial, lambda one: function(one), **options)
    assert (quick.low, quick.high) == pytest.approx((in_full.low, in_full.high), abs=1e-7)


@pytest.mark.parametrize("clusters", [None, np.arange(48) // 2])
def test_lins_shortcut_gives_what_its_definition_does_in_unlike_strata(clusters):
    x, noise = np.random.default_rng(0).lognormal(size=(2, 48))
    population, strata = rr.Population(3 * x + noise, x + noise, x), np.arange(48) >= 14
    trial = population.randomize({False: 4, True: 5}, 0, strata=strata, clusters=clusters)
    quick, in_full = (
        rr.permutation_interval(trial, function, center=False, n_resamples=59, rng=0)
        for function in (rr.lin, lambda one: rr.lin(one))
    )
    assert quick.length == pytest.approx(in_full.length)


def test_sampled_reassignments_come_within_their_error_of_all_of_them():
    rng, clusters = np.random.default_rng(0), np.repeat(np.arange(23), np.arange(23) % 7 + 1)
    b = rng.lognormal(size=23)[clusters] + rng.normal(size=len(clusters))
    trial = rr.Population(b + 0.8, b).randomize(8, rng, clusters=clusters)
    sampled, exact = (rr.rank_sum_test(trial, method=method) for method in ("auto", "exact"))
    assert (sampled.method, exact.method) == (
        "sampled clustered rank-sum test",
        "exact clustered rank-sum test",
    )
    assert (
        abs(sampled.pvalue - exact.pvalue) < 4 * (exact.pvalue * (1 - exact.pvalue) / 9999) ** 0.5
    )
    low = rr.rank_interval(trial).low
    tails = [
        rr.rank_sum_test(trial, low + step, alternative="greater").pvalue for step in (-1e-9, 1e-9)
    ]
    assert tails[0] <= 0.025 < tails[1]


@pytest.mark.parametrize("method", ["exact", "asymptotic"])
def test_clusters_whose_ranks_all_balance_show_no_effect(method):
    clusters = [0, 1, 1, 0, 1, 1, 0, 1, 1, 0]  # ranks 1, 4, 7 and 10 against the rest
    trial = rr.Trial(range(10), np.equal(clusters, 0), clusters=clusters)
    found = rr.rank_sum_test(trial, alternative="greater", method=method)
    assert (found.statistic, found.pvalue) == (0, 1)


@pytest.mark.parametrize("n_controls", [1, 2, 3])
def test_a_lone_control_cluster_has_the_ends_where_its_test_turns(n_controls):
    clusters = np.append(np.zeros(n_controls), np.arange(28) % 12 + 1)
    y = np.random.default_rng(0).lognormal(size=len(clusters))
    trial = rr.Trial(y, clusters > 0, clusters=clusters)
    with collected_warnings():
        found = rr.rank_interval(trial, confidence_level=0.8)
    effects = np.sort(np.subtract.outer(trial.treated, trial.control), axis=None)
    between = np.r_[-1e3, (effects[1:] + effects[:-1]) / 2, 1e3]
    accepted = [
        min(rr.rank_sum_test(trial, tau, alternative=side).pvalue for side in ("less", "greater"))
        > 0.1
        for tau in between
    ]
    edges = np.r_[-np.inf, effects, np.inf]
    first, *_, last = np.flatnonzero(accepted)
    assert (found.low, found.high) == (edges[first], edges[last + 1])
