import math
from collections import Counter
from itertools import permutations

import numpy as np
import pytest
from scipy import stats

import rrelab as rr
from rrelab.design import CompleteLottery

SIZES = [(2, 1), (7, 2), (7, 5), (10, 3), (9, 8)]
each_lottery = pytest.mark.parametrize("lottery", [CompleteLottery(*s) for s in SIZES], ids=str)


def test_a_trial_knows_its_lottery():
    assert rr.Trial(range(5), [0, 1, 0, 0, 1]).design == CompleteLottery(n_units=5, n_treated=2)


@each_lottery
def test_every_assignment_is_listed_once_and_counted(lottery):
    listed = [tuple(z) for z in lottery.assignments()]
    assert len(set(listed)) == len(listed) == math.comb(lottery.n_units, lottery.n_treated)
    assert lottery.n_assignments == len(listed)
    assert {sum(z) for z in listed} == {lottery.n_treated}


@each_lottery
@pytest.mark.parametrize("ties", ["average", "up", "index"])
def test_the_moments_and_the_law_are_those_of_the_enumerated_sums(lottery, ties):
    ranks = rr.ranks(np.arange(lottery.n_units) ** 2 % 5, ties=ties)
    sums = np.array([ranks @ z for z in lottery.assignments()])
    values, counts = np.unique(sums, return_counts=True)
    assert lottery.moments(ranks) == pytest.approx((sums.mean(), sums.var()))
    assert np.array([*lottery.law(ranks)]) == pytest.approx(np.array([values, counts / len(sums)]))


def test_every_order_of_the_tickets_gives_every_assignment_equally_often():
    z = CompleteLottery(5, 2).assign(np.array(list(permutations(range(5))), dtype=float))
    assert list(Counter(map(tuple, z)).values()) == [12] * 10


def test_equal_tickets_treat_no_extra_unit():
    z = CompleteLottery(4, 2).assign(np.array([[0.1, 0.5, 0.5, 0.9], [0.4, 0.3, 0.2, 0.1]]))
    assert z.sum(axis=1).tolist() == [2, 2]
    assert (z[0, 0], z[0, 3], *z[1]) == (True, False, False, False, True, True)


def test_draws_are_uniform():
    lottery, rng = CompleteLottery(6, 2), np.random.default_rng(0)
    seen = Counter(tuple(lottery.draw(rng)) for _ in range(3000))
    assert len(seen) == 15 and stats.chisquare(list(seen.values())).pvalue > 1e-4


def test_narrow_integers_do_not_wrap_around():
    assert CompleteLottery(np.int8(100), np.int8(40)).n_pairs == 2400


def test_an_empty_arm_is_refused():
    with pytest.raises(ValueError, match="n_treated must be a whole number from 1 to 3"):
        CompleteLottery(4, 4)
