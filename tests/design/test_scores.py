"""Other scores, held to enumeration and to R's coin."""

from functools import partial
from math import comb

import numpy as np
import pytest
from scipy import stats

import rrelab as rr

pytestmark = pytest.mark.filterwarnings("ignore::rrelab.RrelabWarning")

RULES = {
    "normal": ("normal", lambda r, n: stats.norm.ppf(r / (n + 1))),
    "Stephenson": (rr.stephenson(3), lambda r, n: comb(r - 1, 2)),
    "own": (lambda r, n: -np.log1p(-r / (n + 1)), lambda r, n: np.log((n + 1) / (n + 1 - r))),
}
DESIGNS = {
    "complete": (4, {}),
    "strata": ({0: 1, 1: 3}, {"strata": np.repeat([0, 1], [4, 8])}),
    "pairs": (1, {"strata": np.arange(12) // 2}),
    "clusters": (3, {"clusters": np.repeat(np.arange(7), [1, 3, 2, 1, 2, 2, 1])}),
}
X = np.array([3, 1, 4, 1, 5, 9, 2, 6, 5, 3, 5, 8.0])
UNTIED = X / 2 + np.array([0.3, -1.9, 7.7, 0.1, -0.6, 2.4, 1.3, -3.1, 0.8, 15.2, -1.1, 0.45])
OUTCOMES = {"untied": UNTIED, "tied": np.array([0, 2, 0, 1, 5, 5, 0, 3, 0, 9, 2, 4.0])}


def shared(values, score):
    """Each value's score, as the mean over the places that its ties fill."""
    places = np.sort(values := np.round(values, 9))
    return np.array([np.mean([score(r + 1) for r in np.flatnonzero(places == v)]) for v in values])


def unit_scores(design, values, rule):
    """By the reference's description."""
    if design == "complete":
        return shared(values, lambda r: rule(r, 12))
    if design == "pairs":
        gaps = np.round(values[::2] - values[1::2], 9)
        upper = lambda r: rule(7 + r, 13) - rule(7, 13)  # noqa: E731
        signed = np.sign(gaps) * shared(
            abs(gaps), upper if rule(1, 6) < 0 else lambda r: rule(r, 6)
        )
        return np.column_stack([signed, -signed]).ravel()
    strata, scores = DESIGNS[design][1].get("strata", np.zeros(12)), np.empty(12)
    for stratum in np.unique(strata):
        n = np.sum(here := strata == stratum)
        table = stats.zscore([rule(r + 1, n) for r in range(n)]) * np.std(np.arange(n)) / (n + 1)
        scores[here] = shared(values[here], lambda r, table=table: table[r - 1])
    return scores


def trial_under(design, b, seed=2):
    n_treated, groups = DESIGNS[design]
    return rr.Population(b + 2, b, X).randomize(n_treated, rng=seed, **groups)


def leads(design, trial, rule, effect, adjust):
    """The centred statistic under the trial's assignment, and under each that there is."""
    scores = unit_scores(design, rr.adjusted_responses(trial, effect, adjust=adjust), rule)
    totals = np.array(list(trial.design.assignments())) @ scores
    return scores @ trial.z - totals.mean(), totals - totals.mean()


@pytest.mark.parametrize("adjust", [None, "ols"])
@pytest.mark.parametrize("outcomes", OUTCOMES)
@pytest.mark.parametrize("name", RULES)
@pytest.mark.parametrize("design", DESIGNS)
def test_the_test_the_estimate_and_the_interval_are_those_of_enumeration(
    design, name, outcomes, adjust
):
    trial, (scores, rule) = trial_under(design, OUTCOMES[outcomes]), RULES[name]
    at = partial(leads, design, trial, rule, adjust=adjust)
    for effect in 0, 2:
        lead, null = at(effect)
        test = partial(rr.rank_sum_test, trial, effect, scores=scores, adjust=adjust)
        assert test().pvalue == pytest.approx(np.mean(abs(null) >= abs(lead) - 1e-9))
        assert test(alternative="greater").pvalue == pytest.approx(np.mean(null >= lead - 1e-9))

    def is_rejected(effect, way):
        lead, null = at(effect)
        return np.mean(way * null >= way * lead - 1e-9) <= 0.15

    found = rr.rank_interval(trial, scores=scores, adjust=adjust, confidence_level=0.7)
    for end, way in (found.low, 1), (found.high, -1):
        if np.isinf(end):
            assert not is_rejected(-way * 1e6, way)
        else:
            assert all(is_rejected(end - way * step, way) for step in (1e-6, 0.1, 1, 10))
            assert not (is_rejected(end + way * 1e-6, way) and is_rejected(end, way))
    estimator = rr.rosenbaum_adjusted if adjust else rr.rosenbaum
    assert estimator(trial, scores=scores) == found.estimate
    if adjust is None:  # the statistic then only falls
        assert at(found.estimate - 1e-6)[0] > -1e-9 and at(found.estimate + 1e-6)[0] < 1e-9


@pytest.mark.parametrize("name", ["normal", "Stephenson"])
@pytest.mark.parametrize("design", ["pairs", "clusters"])
def test_under_ties_the_interval_covers_in_enough_of_the_lotteries(design, name):
    b, design = OUTCOMES["tied"], trial_under(design, UNTIED).design
    trials = [rr.Trial(b + 2 * z, z).with_design(design) for z in design.assignments()]
    covers = [2 in rr.rank_interval(t, scores=RULES[name][0], confidence_level=0.8) for t in trials]
    assert 0.8 <= np.mean(covers) < 1


@pytest.mark.parametrize("adjust", [None, "ols", "huber"])
@pytest.mark.parametrize("design", DESIGNS)
def test_the_ranks_as_a_rule_give_the_defaults_answers(design, adjust):
    trial = trial_under(design, UNTIED)
    found = [
        rr.rank_interval(trial, adjust=adjust, scores=scores, confidence_level=0.7)
        for scores in ("wilcoxon", lambda ranks, n: 1e-30 * ranks)
    ]
    default, rescored = ([one.estimate, one.low, one.high, one.pvalue] for one in found)
    assert rescored == pytest.approx(default, abs=1e-6)


Y = np.array([3.1, 7.4, 0.2, 12.8, 5.5, 5.5, 9.9, 1.7, 2.2, 0.2, 4.3, -1.5, 5.5, 6.1, -0.8, 2.9])
Z = np.arange(16) < 6


# coin 1.4.3: pvalue(independence_test(y ~ z, ytrafo = function(x) trafo(x, numeric_trafo = f)))
# with f <- function(v) normal_trafo(v, ties.method = "average-scores"), or for Stephenson's
# f <- function(v) ave(choose(rank(v, ties.method = "first") - 1, s - 1), v)
@pytest.mark.parametrize(
    ("scores", "alternative", "exact", "asymptotic"),
    [
        ("normal", "two-sided", 0.169705294705295, 0.162690247921007),
        ("normal", "greater", 0.0847902097902098, 0.0813451239605033),
        (rr.stephenson(4), "two-sided", 0.238761238761239, 0.224162688213869),
        (rr.stephenson(4), "greater", 0.117382617382617, 0.112081344106934),
    ],
)
def test_the_pvalues_are_coins(scores, alternative, exact, asymptotic):
    test = partial(rr.rank_sum_test, rr.Trial(Y, Z), scores=scores, alternative=alternative)
    assert [test().pvalue, test(method="asymptotic").pvalue] == pytest.approx([exact, asymptotic])


def test_strata_and_a_law_too_large_to_list_are_coins():
    blocked = rr.Trial(Y, Z, strata=np.arange(16) % 2)  # y ~ z | b, with block = b in trafo
    found = rr.rank_sum_test(blocked, scores="normal", method="asymptotic")
    assert found.pvalue == pytest.approx(0.243197392955816)
    rows = np.arange(1, 37)
    y = rows * 7 % 37
    trial = rr.Trial(y, (rows % 3 == 0) | (y > 33))
    found = rr.rank_sum_test(trial, scores=rr.stephenson(3), alternative="greater")
    assert found.pvalue == pytest.approx(0.0611111190135483) and found.method.startswith("exact")


# confint(normal_test(y ~ z, distribution = "exact", conf.int = TRUE, conf.level = level))
@pytest.mark.parametrize(("level", "low", "high"), [(0.95, -1.505, 6.993), (0.8, -0.007, 5.295)])
def test_the_interval_is_coins(level, low, high):
    trial = rr.Trial(Y + np.arange(1, 17) / 1000, Z)
    found = rr.rank_interval(trial, scores="normal", confidence_level=level)
    assert [found.estimate, found.low, found.high] == pytest.approx([2.7405, low, high])


@pytest.mark.parametrize(("size", "law"), [(600, "sampled"), (2_400, "asymptotic")])
def test_a_large_trials_ends_are_where_its_test_turns(size, law):
    x, noise = np.random.default_rng(0).lognormal(size=(2, size))
    trial = rr.Population(x + noise + 1, x + noise, x).randomize(size // 4, rng=0)
    for adjust in None, "ols":
        options = {"scores": rr.stephenson(5), "adjust": adjust}
        found = rr.rank_interval(trial, **options)
        assert found.method.startswith(law)
        for end, way, side in (found.low, 1, "greater"), (found.high, -1, "less"):
            outside, inside = (
                rr.rank_sum_test(trial, end + way * step, alternative=side, **options).pvalue
                for step in (-1e-7, 1e-7)
            )
            assert round(outside, 12) <= 0.025 < inside


def test_a_normal_curve_for_a_few_large_scores_is_doubted():
    trial = rr.Trial(np.arange(3_000), np.arange(3_000) % 100 == 0)
    with pytest.warns(rr.RrelabWarning, match="few units"):
        rr.rank_sum_test(trial, scores=rr.stephenson(30))


def test_the_scores_reach_compare_the_shuffles_and_a_plan_and_leave_the_trial_as_it_was():
    trial = rr.Trial(Y, Z)
    before, estimator = rr.rank_interval(trial), partial(rr.rosenbaum, scores=rr.stephenson(4))
    found = rr.rank_interval(trial, scores=rr.stephenson(4))
    row = rr.compare(trial, estimators={"top": estimator}).loc["top"]
    assert (row.estimate, row.low, row.high) == (found.estimate, found.low, found.high)
    assert found.estimate != before.estimate and rr.rank_interval(trial) == before
    opaque = lambda trial: estimator(trial)  # noqa: E731
    shuffled = partial(rr.permutation_interval, trial, n_resamples=39, center=False, rng=0)
    assert shuffled(estimator).high == pytest.approx(shuffled(opaque).high)
    assert "re-random" in rr.theory.plan_from_pilot(trial, estimator, n_resamples=39, rng=0).method


def test_scores_that_fall_serve_for_a_test_and_nothing_else():
    trial = rr.Trial(Y + np.arange(16) / 1000, Z, np.arange(16.0))
    mood = lambda ranks, n: (ranks - (n + 1) / 2) ** 2  # noqa: E731
    found = rr.rank_sum_test(trial, scores=mood, method="asymptotic").pvalue
    assert found == pytest.approx(stats.mood(trial.treated, trial.control).pvalue)
    for function in rr.rosenbaum, rr.rosenbaum_adjusted, rr.rank_interval, rr.effect_bounds:
        with pytest.raises(ValueError, match="fall somewhere.*only for rank_sum_test"):
            function(trial, scores=mood)


@pytest.mark.parametrize(
    ("scores", "words"),
    [
        ("savage", "wilcoxon"),
        (6, "wilcoxon"),
        (np.arange(1_200), "wilcoxon"),
        (rr.stephenson, "stephenson\\(6\\)"),
        (rr.stephenson(400), "overflow"),
        (lambda ranks, n: np.exp(ranks), "overflow"),
        (lambda ranks, n: [r**200 for r in range(n)], "overflow"),
        (lambda ranks, n: np.log(n - ranks), "overflow, or are not numbers"),
        (lambda ranks, n: comb(ranks, 2), "array of ranks"),
        (lambda ranks: ranks, "array of ranks and N"),
        (lambda ranks, n: 1, "must return 1,200 numbers"),
        (lambda ranks, n: 0 * ranks + 0.1, "same score"),
        (rr.stephenson(1_201), "same score"),
    ],
)
def test_bad_scores_are_refused_with_the_cause(scores, words):
    trial = rr.Trial(np.arange(1_200), np.arange(1_200) % 2)
    for function in rr.rank_sum_test, rr.rosenbaum, rr.rank_interval:
        with pytest.raises((ValueError, TypeError), match=words):
            function(trial, scores=scores)
