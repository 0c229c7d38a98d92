"""The unequal effects lab, held to rrelab."""

import numpy as np
import pytest
from definitions import SHAPES, arms
from lab_driving import PHONE, centre, drag, outputs, swipe

import rrelab as rr
from rrelab.teaching import labs


def handles(page):
    return [page.get_by_role("slider", name=name) for name in ("if treated", "if not treated")]


def assert_agrees(page):
    values = "(all) => all.map((handle) => +handle.ariaValueNow)"
    population = rr.Population(*(each.evaluate_all(values) for each in handles(page)))
    effects = population.a - population.b
    assert outputs(page) == {
        "average_effect": pytest.approx(effects.mean()),
        "median_effect": np.median(effects),
        "pairwise_median_effect": rr.theory.pairwise_median_effect(population),
    }
    up, down = (np.sum(sign * effects > 0) or "none" for sign in (1, -1))
    assert page.locator("p[role=status]").inner_text().endswith(f"raises {up} and lowers {down}.")
    assert "NaN" not in page.locator(".lab-body").inner_html()
    return population


@pytest.mark.parametrize(
    ("shape", "size"), [("normal", 2), ("cauchy", 20), ("decimal", 7), ("coarse", 10), ("zeros", 5)]
)
def test_it_gives_the_packages_numbers_wherever_it_is_moved(open_lab, shape, size):
    a, b = SHAPES[shape](np.random.default_rng(size), (2, size))
    page = open_lab(labs.UnequalEffects(rr.Population(a, b)))
    assert assert_agrees(page).a.tolist() == a.tolist()
    treated, control = handles(page)
    for handle, dx in [(treated.first, 900), (control.last, -47), (treated.last, 33)]:
        drag(page, handle, dx)
        moved = assert_agrees(page)
    assert np.flatnonzero(moved.a != a).tolist() == [0, size - 1]
    assert np.flatnonzero(moved.b != b).tolist() == [size - 1]


def test_the_three_agree_at_first_and_can_be_given_different_signs(open_lab):
    page = open_lab(labs.UnequalEffects())
    assert len(set(outputs(page).values())) == 1
    for unit, handle in enumerate(handles(page)[0].all()):
        drag(page, handle, 900 if unit < 2 else -45)
    assert_agrees(page)
    assert outputs(page)["median_effect"] < 0 < outputs(page)["average_effect"]


def test_a_finger_can_take_either_of_two_equal_outcomes(open_lab):
    page = open_lab(labs.UnequalEffects(rr.Population([3, 5, 8], [3, 5, 8])), **PHONE)
    treated, control = handles(page)
    swipe(page, centre(treated.nth(0)), 50)
    swipe(page, centre(control.nth(1)), 50)
    moved = assert_agrees(page)
    assert np.sign(moved.a - moved.b).tolist() == [1, -1, 0]


def test_the_population_comes_back_as_it_was_moved_with_its_covariates():
    lab = labs.UnequalEffects(rr.Population([2, 5, 8], [1, 4, 7], x=[3, 1, 4]))
    lab.set_state({"a": [2, 16, 0]})
    lab.b = np.array([0, 4, 7])
    back = lab.population
    assert [back.a.tolist(), back.b.tolist()] == [[2, 16, 0], [0, 4, 7]]
    assert back.x.ravel().tolist() == [3, 1, 4]


@pytest.mark.parametrize(
    ("make", "error", "words"),
    [
        (lambda: labs.UnequalEffects(arms([1], [2])), TypeError, "Expected a Population"),
        (lambda: labs.UnequalEffects(rr.Population(*np.eye(2, 21))), ValueError, "21 units.* 20"),
        (lambda: setattr(labs.UnequalEffects(), "a", [1, 2]), ValueError, "2 values.* 8 units"),
        (lambda: setattr(labs.UnequalEffects(), "b", [np.nan] * 8), ValueError, "missing"),
    ],
)
def test_bad_input_is_refused_at_once(make, error, words):
    with pytest.raises(error, match=words):
        make()
