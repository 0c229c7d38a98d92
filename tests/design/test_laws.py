"""Every lottery's law, for ranks and for any real scores, against a list of its assignments."""

import numpy as np
import pytest
from scipy import stats

import rrelab as rr
from rrelab.design import CompleteLottery

UNITS = np.arange(12)
LOTTERIES = {
    name: rr.Population(UNITS, UNITS).randomize(n_treated, 0, **groups).design
    for name, (n_treated, groups) in {
        "few treated": (3, {}),
        "most treated": (10, {}),
        "strata": ({0: 1, 1: 5}, {"strata": (UNITS % 3 > 0).astype(int)}),
        "pairs": (1, {"strata": UNITS % 6}),
        "clusters": (2, {"clusters": UNITS**2 % 13}),
        "clusters in strata": (1, {"strata": UNITS % 2, "clusters": UNITS % 6}),
    }.items()
}
SCORES = {
    "its own": lambda lottery, values: lottery.statistic.scores(values.round()),
    "irrational": lambda lottery, values: np.exp(values[: len(lottery.clusters)]),
    "tiny thirds": lambda lottery, values: values[: len(lottery.clusters)].round() / 3e9,
    "far apart": lambda lottery, values: 1e9 * values[: len(lottery.clusters)].round() ** 3,
}
each_lottery = pytest.mark.parametrize("lottery", LOTTERIES.values(), ids=LOTTERIES)


def listed(lottery, kind):
    scores = SCORES[kind](lottery, np.random.default_rng(3).normal(size=12))
    return scores, np.array([scores @ z[lottery.clusters.firsts] for z in lottery.assignments()])


@each_lottery
@pytest.mark.parametrize("kind", SCORES)
def test_the_exact_pvalue_is_the_share_of_assignments_as_extreme(lottery, kind):
    scores, totals = listed(lottery, kind)
    law, slack = lottery.law(scores, "exact"), 1e-12 * np.abs(scores).max()
    assert lottery.moments(scores) == pytest.approx((totals.mean(), totals.var()), 1e-12, slack)
    leads = totals - totals.mean()
    for total, lead in zip(totals[::7], leads[::7], strict=True):
        found = [law.pvalue(total, side) for side in ("greater", "less", "two-sided")]
        as_extreme = leads >= lead - slack, leads <= lead + slack, abs(leads) >= abs(lead) - slack
        assert found == pytest.approx(np.mean(as_extreme, axis=1))


@each_lottery
@pytest.mark.parametrize("kind", ["its own", "irrational"])
@pytest.mark.parametrize("chance", [0.025, 0.125, 0.25])
def test_a_critical_value_is_the_most_extreme_that_is_not_rejected(lottery, kind, chance):
    scores, totals = listed(lottery, kind)
    for way in (1, -1):
        accepted = [t for t in totals if np.mean(way * (totals - t) >= -1e-12) > chance]
        found = lottery.law(scores).critical_value(way, chance)
        assert found == pytest.approx(way * max(way * np.array(accepted)))


@each_lottery
def test_a_sampled_law_is_near_the_exact_one(lottery):
    scores, totals = listed(lottery, "irrational")
    observed = np.quantile(totals, 0.8, method="lower")
    found = lottery.law(scores, "sampled").pvalue(observed, "greater")
    assert found == pytest.approx(np.mean(totals >= observed - 1e-12), abs=4 * 0.005)


def test_only_ranks_get_a_continuity_correction():
    lottery, ranks = CompleteLottery(60, 20), np.arange(1.0, 61)
    z_score = (700 - 610) / np.sqrt(20 * 40 * 61 / 12)
    assert lottery.law(ranks, "asymptotic").pvalue(700.5, "greater") == pytest.approx(
        stats.norm.sf(z_score)
    )
    assert lottery.law(ranks / 1e3, "asymptotic").pvalue(0.7, "greater") == pytest.approx(
        stats.norm.sf(z_score)
    )


def test_scores_that_cannot_be_counted_are_sampled_or_refused():
    lottery, scores = CompleteLottery(60, 20), np.sqrt(np.arange(60))
    assert lottery.law(scores, "auto").name == "sampled"
    with pytest.raises(ValueError, match="past its limit for 60 units"):
        lottery.law(scores, "exact")


def test_a_mixtures_critical_value_has_the_tail_asked_for():
    ranks = rr.ranks(np.maximum(np.arange(5_000) - 4_850, 0))
    law = CompleteLottery(5_000, 900).law(ranks, "auto")
    assert law.name == "mixture"
    assert law.pvalue(law.critical_value(1, 0.025), "greater") == pytest.approx(0.025)
    assert law.pvalue(law.critical_value(-1, 0.025), "less") == pytest.approx(0.025)
