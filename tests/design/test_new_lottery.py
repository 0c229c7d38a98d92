"""A lottery in one file gets the test, the estimate and the interval. Each is held to a listing."""

import re
from itertools import product
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import rrelab as rr
from rrelab.design import Lottery, lottery

pytestmark = pytest.mark.filterwarnings("ignore::rrelab.RrelabWarning")

PAGE = Path(__file__).parents[2] / "book" / "reference" / "contributing.md"
[SOURCE] = re.findall(r"```python\n(# rrelab/design/.*?)```", PAGE.read_text("utf-8"), re.S)
exec(SOURCE, MODULE := {})

X = np.array([1.0, 2, 2, 3, 5, 8, 9, 13, 14, 20])
OUTCOMES = {
    "untied": X + np.random.default_rng(0).standard_t(2, size=10),
    "tied": np.array([0.0, 0, 1, 0, 2, 1, 1, 4, 2, 4]),
}


class Coins(Lottery):
    """A fair coin for each unit, tossed again if an arm is empty. The arms' sizes vary."""

    n_units, n_assignments = 10, 2**10 - 2

    def __str__(self):
        return "by coins"

    def assignments(self):
        return (np.array(z) for z in product([False, True], repeat=10) if 0 < sum(z) < 10)

    def assign(self, tickets):
        return (tickets[..., :1] * self.n_assignments + 1).astype(int) >> np.arange(10) & 1 > 0


LOTTERIES = {"constrained": MODULE["ConstrainedLottery"](X, 2.5), "coins": Coins()}
each_lottery = pytest.mark.parametrize("design", LOTTERIES.values(), ids=LOTTERIES)
each_outcome = pytest.mark.parametrize("b", OUTCOMES.values(), ids=OUTCOMES)


def listed_tails(trial, tau0, adjust=None):
    values = trial.y - tau0 * trial.z
    if adjust:
        values = values - np.polyval(np.polyfit(X, values, 1), X)
    centred = stats.rankdata(values.round(10)) - 5.5
    totals, observed = np.array(list(trial.design.assignments())) @ centred, trial.z @ centred
    return [np.mean(totals >= observed), np.mean(totals <= observed)]


@each_lottery
@each_outcome
@pytest.mark.parametrize("adjust", [None, "ols"])
def test_its_test_counts_its_own_assignments(design, b, adjust):
    trial = rr.Population(b + 2, b, X).randomize(design, rng=1)
    for tau0 in (0, 1, 2.4):
        found = [
            rr.rank_sum_test(trial, tau0, adjust=adjust, alternative=side).pvalue
            for side in ("greater", "less")
        ]
        assert found == pytest.approx(listed_tails(trial, tau0, adjust))


@each_lottery
@each_outcome
@pytest.mark.parametrize("adjust", [None, "ols"])
def test_its_intervals_ends_are_where_that_test_turns(design, b, adjust):
    trial = rr.Population(b + 2, b, X).randomize(design, rng=1)
    found = rr.rank_interval(trial, adjust=adjust, confidence_level=0.8)
    for side, (end, inwards) in enumerate([(found.low, 1e-6), (found.high, -1e-6)]):
        outside, inside = (listed_tails(trial, end + w * inwards, adjust)[side] for w in (-1, 1))
        assert outside <= 0.1 < inside
    plain = rr.Trial(trial.y, trial.z, X)
    assert found.estimate == pytest.approx(rr.rank_interval(plain, adjust=adjust).estimate)
    assert rr.rosenbaum(trial) == np.median(np.subtract.outer(trial.treated, trial.control))


@each_outcome
def test_the_interval_covers_and_is_shorter_than_if_the_constraint_were_ignored(b):
    trials = list(rr.Population(b + 2, b).all_trials(LOTTERIES["constrained"]))
    using = [rr.rank_interval(trial, confidence_level=0.8) for trial in trials]
    ignoring = [rr.rank_interval(rr.Trial(t.y, t.z), confidence_level=0.8) for t in trials]
    assert np.mean([2 in one for one in using]) >= 0.8
    assert sum(one.length for one in using) < sum(one.length for one in ignoring)


@each_lottery
@pytest.mark.parametrize("name", ["rosenbaum", "difference_in_means", "lin"])
def test_the_shuffles_shortcuts_give_what_the_definition_does(design, name):
    trial = rr.Population(OUTCOMES["untied"] + 2, OUTCOMES["untied"], X).randomize(design, rng=1)
    options = {"center": False, "n_resamples": 59, "confidence_level": 0.6, "rng": 0}
    quick = rr.permutation_interval(trial, name, **options)
    in_full = rr.permutation_interval(trial, lambda one: rr.ESTIMATORS[name](one), **options)
    assert quick.high == pytest.approx(in_full.high) and str(design) in quick.method


@pytest.mark.parametrize(("most_sampled", "law"), [(500, "sampled"), (5, "asymptotic")])
def test_past_the_limit_of_listing_it_is_sampled_and_then_normal(monkeypatch, most_sampled, law):
    trial = rr.Trial(OUTCOMES["untied"], X % 2).with_design(Coins())
    exact = rr.rank_sum_test(trial, 3).pvalue
    monkeypatch.setitem(lottery.MOST_LISTED, "auto", 0)
    monkeypatch.setattr(lottery.RankStatistic, "most_sampled", most_sampled)
    found = rr.rank_sum_test(trial, 3)
    centred = stats.rankdata(trial.y - 3 * trial.z) - 5.5
    normal = 2 * stats.norm.sf(abs(trial.z @ centred) / np.sqrt(centred @ centred / 4))
    assert found.method == f"{law} rank test"
    assert found.pvalue == pytest.approx(exact if law == "sampled" else normal, abs=4 * 0.005)


def test_a_lottery_for_other_units_is_refused():
    with pytest.raises(ValueError, match="Pass a Lottery for 4 units"):
        rr.Trial([1, 2, 3, 4], [0, 1, 0, 1]).with_design(Coins())
