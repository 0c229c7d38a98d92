"""The sums' answers, against rrelab; and numbers as people type them."""

import itertools
import math
import re
from fractions import Fraction

import numpy as np
import pytest
from book_pages import ROOT
from rrelab_tasks.inputs import trial_of
from rrelab_tasks.runtime import HERE
from rrelab_tasks.strand import entries
from scipy import stats

import rrelab as rr
from rrelab.teaching.labs.scripts import joined

pytestmark = pytest.mark.filterwarnings("ignore::rrelab.RrelabWarning")
SET = [one.name for one in entries(ROOT) if one.kind == "sum"]
DRAWS = 60


def rank_sum(treated, control, effect=0):
    return rr.rank_sum_test(trial_of(treated, control), effect).statistic


def null_variance(m, n):
    sums, chances = rr.rank_sum_law(np.arange(1, m + n + 1), m)
    return chances @ (sums - chances @ sums) ** 2


def interval_length(treated, control, c):
    # Of the 35 lotteries, 2 have U <= 1 and 4 have U <= 2.
    level = 1 - 2 * (2 * c + 0.5) / 35
    found = rr.rank_interval(trial_of(treated, control), confidence_level=level)
    return found.high - found.low


def paired(gaps):
    pairs = [*range(len(gaps))] * 2
    return rr.Trial(gaps + [0] * len(gaps), np.repeat([1, 0], len(gaps)), strata=pairs)


ANSWERS = {
    "median-difference": lambda treated, control: rr.rosenbaum(trial_of(treated, control)),
    "rank-sum": rank_sum,
    "small-pvalue": lambda treated, control: (
        rr.rank_sum_test(trial_of(treated, control), alternative="greater").pvalue
    ),
    "null-variance": null_variance,
    "pairs-won": lambda treated, control, effect: (
        stats.mannwhitneyu(np.subtract(treated, effect), control).statistic
    ),
    "interval-length": interval_length,
    "breakdown-count": lambda m, n: rr.theory.breakdown_count(m + n, m),
    "standard-error": lambda units, share, rate: (
        (rr.theory.asymptotic_variance(rate, share) / units) ** 0.5
    ),
    "units-by-ranks": lambda units, efficiency: next(
        n for n in itertools.count() if n * round(1000 * efficiency) >= 1000 * units
    ),
    "adjustment-gain": lambda before, after: (
        rr.theory.asymptotic_variance(after, 0.3) / rr.theory.asymptotic_variance(before, 0.3)
    ),
    "pairwise-median": lambda a, b: rr.theory.pairwise_median_effect(rr.Population(a, b)),
    "tied-rank-sum": rank_sum,
    "share-won": lambda treated, control: rr.win_probability(trial_of(treated, control)).estimate,
    "walsh-median": lambda gaps: rr.rosenbaum(paired(gaps)),
    "sample-size": lambda sd, effect, share: rr.theory.Plan(sd, sd).sample_size(
        effect=effect, treated_share=share
    ),
}


@pytest.fixture(scope="module")
def page(visit):
    with visit("about:blank") as page:
        script = joined("sums.js", "typed.js", folder=HERE / "js")
        page.add_script_tag(content=f"{script} Object.assign(window, ...Object.values(modules));")
        yield page


def test_the_book_sets_every_sum_and_no_other(page):
    assert page.evaluate("Object.keys(SUMS)") == SET == list(ANSWERS) and len(SET) >= 10


@pytest.mark.parametrize("name", SET)
def test_a_sum_takes_the_packages_answer_and_refuses_its_neighbours(page, name):
    draw = "([name, us]) => us.map((u) => SUMS[name](() => u.pop()))"
    sums = page.evaluate(draw, [name, np.random.default_rng(0).random((DRAWS, 20)).tolist()])
    assert len({one["question"] for one in sums}) > DRAWS / 3
    tries = []
    for one in sums:
        answer = ANSWERS[name](**one["given"])
        # The sum on sample size asks "about how many", and works with 2.80.
        assert one["answer"] == pytest.approx(answer, rel=0.005 if name == "sample-size" else 1e-9)
        text = " ".join([one["question"], *one["working"]])
        assert not re.search(r"undefined|NaN|null\b(?! var)|\d{9}|-\d", text)
        ending = re.findall(r"−?\d+(?:\.\d+)?(?:/\d+)?", one["working"][-1])
        shown = [float(Fraction(number.replace("−", "-"))) for number in ending]
        assert any(math.isclose(value, answer, rel_tol=0.005) for value in shown)
        near = answer * 1.06 if one.get("mayRound") else answer + 0.5
        tries += [[f"{value:.9f}", one["answer"], one.get("mayRound")] for value in (answer, near)]
    judged = page.evaluate("all => all.map(([t, a, r]) => compare(readingsOf(t), a, r))", tries)
    assert judged == ["right", "wrong"] * DRAWS


@pytest.mark.parametrize(
    ("answer", "may_round", "outcome", "texts"),
    [
        (
            3 / 7,
            True,
            "right",
            "3/7|6 / 14|0,43|0.43|.43|,429|43%|42,9 %|0.4286|4.3e-1|３/７|1.5/3.5",
        ),
        (3 / 7, True, "coarse", "0.4"),
        (3 / 7, True, "wrong", "0.42|0.44|0.434|43|4/9|−3/7|0|1|40%|0.40|3/7%"),
        (-2, False, "right", "−2|-2|–2|- 2| -2.0 |−2,00|-4/2|4/-2|-200%|-2."),
        (-2, False, "wrong", "2|+2|-2.01|-1.999"),
        (12.5, False, "right", "12.5|12,5|25/2|12 1/2|12½|+12.50"),
        (12.5, False, "wrong", "12|13|121/2"),
        (-2.5, False, "right", "-2 1/2|−2½|-5/2"),
        (0.5, True, "right", "½|.5|50%|0,500"),
        (1158, False, "right", "1158|1,158|1.158|1 158|1\u202f158|1'158|1,158.0|1.158,0"),
        (546.2, True, "right", "546|547|550|5.5e2"),
        (546.2, True, "wrong", "540|500|560"),
        (0.052378, True, "right", "11/210"),
        (1.158, True, "right", "1,158|1.16|1.2"),
        (0.02887, True, "right", "0.029|0,0289|2.9%"),
        (0.02887, True, "coarse", "0.03|3%"),
        (0, True, "right", "0|-0|0/5|0%"),
        (32, False, "unread", "|three|3/0|3²|1,2,3|--2|3/7/2|%|.|0x20|Infinity|3 2|30+2|<b>32</b>"),
    ],
)
def test_numbers_are_read_as_people_type_them(page, answer, may_round, outcome, texts):
    judge = """([texts, answer, mayRound]) => Object.fromEntries(texts.map((text) => [
        text, readingsOf(text).length ? compare(readingsOf(text), answer, mayRound) : "unread"]))"""
    found = page.evaluate(judge, [texts.split("|"), answer, may_round])
    assert found == dict.fromkeys(texts.split("|"), outcome)
