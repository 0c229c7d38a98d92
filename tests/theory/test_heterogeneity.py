import tracemalloc
from itertools import combinations, product

import numpy as np
import pytest
from definitions import SHAPES, seeds
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import rrelab as rr
from rrelab.theory import pairwise_median_breakdown, pairwise_median_effect, separation_shares

TREATED_OUTCOMES = {
    "constant effect": lambda b, rng: b + 1,
    "nearly constant": lambda b, rng: b + 1 + 1e-13 * rng.normal(size=len(b)),
    "few gain": lambda b, rng: b + 10 * (rng.random(len(b)) < 0.2),
    "spread": lambda b, rng: 1 + 4 * b,
    "shuffled": lambda b, rng: rng.permutation(b),
}


@st.composite
def populations(draw):
    rng = np.random.default_rng(draw(seeds))
    size = draw(st.integers(2, 12) | st.integers(150, 300))  # listed, and selected by pivots
    b = SHAPES[draw(st.sampled_from(list(SHAPES)))](rng, size)
    return rr.Population(TREATED_OUTCOMES[draw(st.sampled_from(list(TREATED_OUTCOMES)))](b, rng), b)


def cross_differences(a, b):
    return np.subtract.outer(a, b)[~np.eye(len(a), dtype=bool)]


@given(populations())
def test_med_n_is_the_median_of_the_table_without_its_diagonal(population):
    listed = cross_differences(population.a, population.b)
    assert pairwise_median_effect(population) == np.median(listed)


def test_med_n_is_right_in_every_population_of_three_with_three_values():
    for values in product([0, 1, 3], repeat=6):
        a, b = values[:3], values[3:]
        assert pairwise_median_effect(rr.Population(a, b)) == np.median(cross_differences(a, b))


@given(populations(), st.sampled_from([1e-9, 0.1, 1, 2.5]))
def test_the_kappas_are_shares_of_that_table(population, epsilon):
    listed = cross_differences(population.a, population.b)
    expected = tuple(np.mean(listed <= np.median(listed) + sign * epsilon) for sign in (1, -1))
    assert separation_shares(population, epsilon) == expected


@pytest.mark.parametrize("shape", ["normal", "coarse", "zeros"])
@pytest.mark.parametrize("effect", ["constant effect", "nearly constant"])
def test_a_large_population_gives_its_common_effect_in_linear_memory(shape, effect):
    rng, size = np.random.default_rng(0), 50_000
    b = SHAPES[shape](rng, size)
    population = rr.Population(TREATED_OUTCOMES[effect](b, rng), b)
    tracemalloc.start()
    found = pairwise_median_effect(population)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert found == pytest.approx(1, abs=1e-12)
    assert peak < 1_000 * size


@pytest.mark.parametrize("size", range(2, 7))
@pytest.mark.parametrize("corrupt", ["units", "values"])
def test_the_breakdown_count_is_the_fewest_that_a_search_finds(size, corrupt):
    clean = np.random.default_rng(size).normal(size=2 * size)

    def breaks(chosen):
        hit = np.isin(np.arange(2 * size) % (size if corrupt == "units" else 2 * size), chosen)
        a, b = np.split(clean + 1e9 * hit * np.repeat([1, -1], size), 2)
        return np.median(cross_differences(a, b)) > 1e6

    fewest = next(k for k in range(size + 1) if any(map(breaks, combinations(range(2 * size), k))))
    assert pairwise_median_breakdown(size, corrupt=corrupt) == fewest


def test_the_share_of_units_that_breaks_med_n_tends_to_one_less_root_a_half():
    assert pairwise_median_breakdown(np.int64(10**12)) / 10**12 == pytest.approx(1 - 0.5**0.5)


def test_bad_input_is_refused_by_name():
    with pytest.raises(TypeError, match="both potential outcomes"):
        pairwise_median_effect(rr.Trial([1, 2], [0, 1]))
    with pytest.raises(ValueError, match="epsilon must be above 0"):
        separation_shares(rr.Population([1, 2], [0, 1]), 0)
    with pytest.raises(ValueError, match="n_units"):
        pairwise_median_breakdown(1)
    with pytest.raises(ValueError, match="Did you mean 'units'"):
        pairwise_median_breakdown(10, corrupt="unit")


@pytest.mark.parametrize("n_treated", [400, 3_000])
def test_the_limit_laws_sd_has_its_closed_form_for_a_stretch(n_treated):
    b = stats.norm.ppf((np.arange(4_000) + 0.5) / 4_000)

    def covariance(slope, other):  # of Phi(slope b) and Phi(other b), by Sheppard's formula
        return np.arcsin(slope * other / np.sqrt((1 + slope**2) * (1 + other**2))) / (2 * np.pi)

    of_u, of_w = covariance(4, 4), covariance(1 / 4, 1 / 4)
    variance = of_u / n_treated + of_w / (4_000 - n_treated)
    variance -= (of_u + of_w - 2 * covariance(4, 1 / 4)) / 4_000
    found = rr.theory.pairwise_effect_sd(rr.Population(1 + 4 * b, b), n_treated)
    assert found == pytest.approx(np.sqrt(variance * 2 * np.pi * 17), rel=0.005)
