"""The lab on the efficiency bound, held to rrelab."""

import math

import numpy as np
import pytest
from lab_driving import PHONE, TWO_FRAMES, button, centre, drag, outputs, swipe
from playwright.sync_api import expect
from scipy import integrate, stats

import rrelab as rr
from rrelab.teaching import labs

KNOTS = np.arange(1, 14)
ARCH = 1 - (KNOTS / 7 - 1) ** 2


def heights_of(page):
    return page.get_by_role("slider").evaluate_all("(all) => all.map((h) => +h.ariaValueNow)")


def efficiency_of(heights):
    """By Simpson's rule on half steps, which is exact for these cubic pieces."""
    x = np.arange(29) / 2
    f = np.interp(x, range(15), np.pad(heights, 1))
    area, first, second, square = integrate.simpson([f, x * f, x**2 * f, f**2], x=x)
    return 12 * (second / area - (first / area) ** 2) * (square / area**2) ** 2


def open_on_rails(open_lab, **options):
    """A page, and a map from a knot and a height to the screen."""
    page = open_lab(labs.BeatTheBound([0, 1, *[0.5] * 11]), **options)
    (x1, y0), (x2, y1) = (centre(page.get_by_role("slider").nth(k)) for k in (0, 1))
    return page, lambda knot, height: (x1 + (knot - 1) * (x2 - x1), y0 + height * (y1 - y0))


@pytest.mark.parametrize(
    ("heights", "law"),
    [
        (np.minimum(KNOTS / 2, (14 - KNOTS) / 12), stats.triang(1 / 7)),
        ([1] * 13, stats.trapezoid(1 / 14, 13 / 14)),
    ],
)
def test_a_shape_that_scipy_knows_has_the_packages_efficiency(open_lab, heights, law):
    lab, expected = labs.BeatTheBound(heights), pytest.approx(rr.theory.efficiency(law))
    assert lab.efficiency == expected and outputs(open_lab(lab))["efficiency"] == expected


def test_the_efficiency_follows_each_move_and_the_best_is_the_lowest(open_lab):
    page, rng, lab = open_lab(labs.BeatTheBound()), np.random.default_rng(0), labs.BeatTheBound()
    seen = [outputs(page)["efficiency"]]
    for k, key in zip(rng.integers(13, size=16), ["End", "Home", "PageUp", "End"] * 4, strict=True):
        page.get_by_role("slider").nth(int(k)).press(key)
        lab.heights = heights_of(page)
        seen.append(efficiency_of(lab.heights))
        assert outputs(page) == pytest.approx({"efficiency": seen[-1], "best": min(seen)})
        assert lab.efficiency == pytest.approx(seen[-1])
    assert min(seen) < seen[0] < max(seen)


@pytest.mark.usefixtures("tmp_url")
def test_the_best_ignores_what_a_drag_passes_and_outlasts_reset_and_reload(open_lab):
    page, at = open_on_rails(open_lab)
    opening = outputs(page)["efficiency"]
    page.mouse.move(*at(2, 1))
    page.mouse.down()
    page.mouse.move(*at(2, 0))
    page.evaluate(TWO_FRAMES)
    assert outputs(page)["efficiency"] < opening == outputs(page)["best"]
    page.mouse.move(*at(2, 1))
    page.mouse.up()
    assert outputs(page) == {"efficiency": opening, "best": opening}

    drag(page, page.get_by_role("slider").nth(1), 0, 500)
    best = efficiency_of(heights_of(page))
    button(page, "Reset").click()
    assert outputs(page) == pytest.approx({"efficiency": opening, "best": best})
    page.reload()
    assert outputs(page)["best"] == pytest.approx(best) and best < opening


def test_a_drawn_parabola_comes_close_to_the_bound_and_is_shown_above_it(open_lab):
    page, at = open_on_rails(open_lab)
    page.mouse.move(*at(0.1, 0.03))
    page.mouse.down()
    for knot in np.linspace(0.1, 13.9, 40):
        page.mouse.move(*at(knot, 1 - (knot / 7 - 1) ** 2))
    page.mouse.up()
    assert heights_of(page) == pytest.approx(ARCH, abs=0.03)
    assert outputs(page)["efficiency"] == pytest.approx(efficiency_of(heights_of(page)))
    assert rr.theory.EFFICIENCY_BOUND < float(page.locator("[name=best]").inner_text()) < 0.865


def test_a_quick_stroke_from_a_handle_skips_no_height_and_ends_on_release(open_lab):
    page, at = open_on_rails(open_lab)
    page.mouse.move(*at(12, 0.5))
    page.mouse.down()
    page.mouse.move(*at(4, 0.9))
    page.mouse.up()
    page.mouse.move(*at(1, 0.2))
    assert heights_of(page) == pytest.approx([0, 1, 0.5, *np.linspace(0.9, 0.5, 9), 0.5], abs=0.01)


def test_a_slanting_drag_moves_only_its_own_handle(open_lab):
    page, _ = open_on_rails(open_lab)
    drag(page, page.get_by_role("slider").nth(6), 30, 500)
    assert heights_of(page) == [0, 1, *[0.5] * 4, 0, *[0.5] * 6]


def test_a_finger_draws_sideways_and_scrolls_upright(open_lab):
    page, at = open_on_rails(open_lab, **PHONE)
    swipe(page, at(4.6, 0.9), at(10.4, 0)[0] - at(4.6, 0)[0])
    drawn = heights_of(page)
    assert drawn == pytest.approx([0, 1, 0.5, 0.5, *[0.9] * 6, 0.5, 0.5, 0.5], abs=0.01)
    swipe(page, at(7, 0.2), 4, -90)
    page.wait_for_function("scrollY > 0")
    assert heights_of(page) == drawn


def test_the_parabola_waits_to_be_asked_for_and_fits_a_parabolic_shape(open_lab):
    page = open_lab(labs.BeatTheBound(ARCH))
    curve = page.get_by_label("The density", exact=True).locator("path.rrelab-spoiler")
    expect(curve).to_have_count(0)
    button(page, "Show the parabola").click()
    box, handles = curve.bounding_box(), page.get_by_role("slider")
    (left, _), (middle, top) = centre(handles.first), centre(handles.nth(6))
    assert centre(curve)[0] == pytest.approx(middle, abs=1)
    assert box["y"] == pytest.approx(top, abs=5)
    assert box["width"] == pytest.approx((middle - left) * 14 / 6, rel=0.02)


def test_a_shape_with_no_area_has_no_efficiency_and_keeps_the_best(open_lab):
    lab = labs.BeatTheBound([0.4] + [0] * 12)
    page = open_lab(lab)
    button(page, "Show the parabola").click()
    page.get_by_role("slider").first.press("Home")
    assert outputs(page) == {"efficiency": None, "best": pytest.approx(8 / 9)}
    expect(page.locator("p[role=status]")).to_contain_text("needs some area")
    assert "NaN" not in page.locator(".lab-body").inner_html()
    lab.set_state({"heights": [0] * 13, "_best": 0.9})
    assert math.isnan(lab.efficiency) and lab.best == 0.9 and "no area" in lab.html()
    lab.heights = ARCH
    assert lab.best == lab.efficiency < 0.9


@pytest.mark.parametrize(
    ("make", "error", "words"),
    [
        (lambda: labs.BeatTheBound([1, 1]), ValueError, "2 values.*Give 13"),
        (lambda: labs.BeatTheBound(KNOTS), ValueError, "from 1 to 13. Give 13 from 0 to 1"),
        (lambda: labs.BeatTheBound(-ARCH), ValueError, "from 0 to 1"),
        (lambda: labs.BeatTheBound([np.nan] * 13), ValueError, "missing"),
        (lambda: setattr(labs.BeatTheBound(), "parabola", "no"), TypeError, "True or False"),
    ],
)
def test_bad_input_is_refused_at_once(make, error, words):
    with pytest.raises(error, match=words):
        make()
