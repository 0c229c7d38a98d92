"""The differences lab, held to rrelab."""

import numpy as np
import pytest
from definitions import SHAPES, arms
from lab_driving import TWO_FRAMES, button, centre, drag, outputs, paste_into
from playwright.sync_api import expect

import rrelab as rr
from rrelab.teaching import labs

pytestmark = pytest.mark.filterwarnings("ignore::rrelab.RrelabWarning")


def paste(page, **texts):
    for name, text in texts.items():
        # Playwright's fill takes seconds over a long list.
        page.locator(f"textarea[name={name}]").evaluate(
            "(box, text) => { box.value = text; box.dispatchEvent(new Event('input')) }", text
        )


def in_boxes(page):
    boxes = [page.input_value(f"textarea[name={arm}]") for arm in ("treated", "control")]
    return arms(*([float(value) for value in box.split(",")] for box in boxes))


def assert_shows(page, trial):
    interval, rounding = rr.rank_interval(trial), 1e-13 * np.abs(trial.y).max()
    assert outputs(page) == {
        "difference_in_means": pytest.approx(rr.difference_in_means(trial), abs=rounding),
        "rosenbaum": rr.rosenbaum(trial),
        "low": interval.low,
        "high": interval.high,
    }


@pytest.mark.parametrize("shape", SHAPES)
def test_pasted_arms_give_the_packages_numbers(open_lab, shape):
    page, rng = open_lab(labs.Differences()), np.random.default_rng(list(shape.encode()))
    for m, n in [(1, 1), (3, 3), (1, 45), (9, 4), (31, 24), (111, 111), (113, 112), (2000, 1700)]:
        treated, control = SHAPES[shape](rng, m), SHAPES[shape](rng, n)
        paste(page, treated="\n".join(map(str, treated)), control=" ".join(map(str, control)))
        assert_shows(page, arms(treated, control))
        picture = page.locator(".lab-panels").inner_html()
        assert "NaN" not in picture and "Infinity" not in picture
        assert page.get_by_role("slider").count() <= 60 and picture.count("<") < 2_000


def test_far_off_the_chart_the_mean_leaves_its_axis_and_the_median_stays(open_lab):
    lab = labs.Differences()
    page = open_lab(lab)
    drag(page, page.get_by_role("slider", name="Treated outcome 7"), 400)
    trial = in_boxes(page)
    assert_shows(page, trial)
    assert trial.treated[:6].tolist() == lab.treated[:6]
    assert rr.difference_in_means(trial) > 4 * (max(lab.treated) - min(lab.control))
    assert rr.rosenbaum(trial) == rr.rosenbaum(lab.trial)


def test_the_table_holds_every_difference_and_recolours(open_lab):
    page = open_lab(labs.Differences(arms([2, 6, 40], [0, 3, 7])))

    def cells():
        found = page.locator(".lab-cell").evaluate_all(
            "(all) => all.map((cell) => [cell.nextSibling.textContent, cell.getAttribute('fill')])"
        )
        return sorted((float(text.replace("−", "-")), "treated" in fill) for text, fill in found)

    for key in ("Shift", "PageUp"):
        page.get_by_role("slider", name="Control outcome 1").press(key)
        trial = in_boxes(page)
        differences = np.sort(np.subtract.outer(trial.treated, trial.control), axis=None)
        assert cells() == [(difference, difference > 0) for difference in differences]
    assert trial.control[0] > 6


def test_a_handle_glides_to_its_new_place(open_lab):
    page = open_lab(labs.Differences(), reduced_motion="no-preference")
    handle = page.get_by_role("slider").first
    start = handle.get_attribute("transform")
    early = handle.evaluate("""(handle) => {
        handle.dispatchEvent(new KeyboardEvent("keydown", { key: "End", bubbles: true }));
        return handle.getAttribute("transform");
    }""")
    assert early != start
    expect(handle).not_to_have_attribute("transform", early)


def test_any_unit_of_a_crowded_arm_can_be_dragged(open_lab):
    treated = np.r_[np.linspace(0, 10, 197), 14, 19, 20]
    page = open_lab(labs.Differences(arms(treated, np.arange(50) / 5)))
    wanted = page.get_by_role("slider", name="Treated outcome 198")
    assert wanted.count() == 0
    (left, y), (right, _) = (
        centre(page.get_by_role("slider", name=f"Treated outcome {unit}", exact=True))
        for unit in (1, 200)
    )
    for dy in (10, 20, 30):
        page.mouse.move(left + 0.7 * (right - left), y + dy)
        page.evaluate(TWO_FRAMES)
    drag(page, wanted, 300)
    trial = in_boxes(page)
    assert np.flatnonzero(trial.treated != treated).tolist() == [197]
    assert_shows(page, trial)


def test_a_fault_takes_the_numbers_away_until_it_is_mended(open_lab):
    lab = labs.Differences()
    page = open_lab(lab)
    page.fill("textarea[name=treated]", "1 2 three")
    page.fill("textarea[name=control]", "4 5 6 7 9")
    assert set(outputs(page).values()) == {None}
    assert set(page.locator("output").all_inner_texts()) == {"–"}
    expect(page.locator(".lab-notes")).to_have_text("Treated: “three” is not a number.")
    expect(page.locator("[aria-invalid=true]")).to_have_value("1 2 three")
    expect(page.locator(".lab-panels")).to_have_css("opacity", "0.15")
    page.fill("textarea[name=treated]", "1 2 3 8")
    assert_shows(page, arms([1, 2, 3, 8], [4, 5, 6, 7, 9]))
    page.fill("textarea[name=control]", "")
    button(page, "Reset").click()
    assert_shows(page, lab.trial)
    assert in_boxes(page).y.tolist() == lab.trial.y.tolist()
    expect(page.locator(".lab-notes")).to_have_text("")


def test_it_says_how_the_text_was_read_and_leaves_the_text_alone(open_lab):
    page = open_lab(labs.Differences(arms([1], [2, 3])))
    page.fill("textarea[name=treated]", "Weight\n1,5\nNA")
    assert_shows(page, arms([1.5], [2, 3]))
    for words in ("heading “Weight”", "“1,5” as 1.5", "1 missing", "the whole line"):
        expect(page.locator(".lab-notes")).to_contain_text(words)
    expect(page.locator("textarea[name=treated]")).to_have_value("Weight\n1,5\nNA")


def test_the_opening_data_give_way_to_a_paste_and_the_readers_own_are_added_to(open_lab):
    page = open_lab(labs.Differences())
    page.get_by_role("slider").first.press("ArrowRight")
    paste_into(page, "treated", "12 14 9 20 16")
    expect(page.locator(".lab-notes")).to_have_text("Control: These are still the opening data.")
    paste_into(page, "control", "8 10 7 12 9")
    assert page.locator("output").all_inner_texts()[1:] == ["5", "0", "11"]

    box = page.locator("textarea[name=treated]")
    paste_into(page, "treated", "30 31")
    expect(box).to_have_value("12 14 9 20 16 30 31")
    for caret, text in [(0, "30 31 12 14"), (1, "12 30 31 14"), (3, "12 30 31 14")]:
        box.fill("12 14")
        box.evaluate("(box, at) => box.setSelectionRange(at, at)", caret)
        box.press("ControlOrMeta+V")
        expect(box).to_have_value(text)

    button(page, "Reset").click()
    box.click()
    page.keyboard.insert_text("1 2 3")  # as a phone's keyboard pastes
    expect(box).to_have_value("1 2 3")


def test_both_boxes_read_the_comma_alike_in_either_order_and_after_a_drag(open_lab):
    page = open_lab(labs.Differences())
    texts = {"treated": "1,250 1,375 0,980 1,105 1,420", "control": "1,010 1,120 1,045 1,200 1,002"}
    trial = arms([1.25, 1.375, 0.98, 1.105, 1.42], [1.01, 1.12, 1.045, 1.2, 1.002])
    for order in (texts, reversed(texts)):
        button(page, "Reset").click()
        paste(page, **{arm: texts[arm] for arm in order})
        assert_shows(page, trial)
    # This rewrites the box that settled the matter.
    page.get_by_role("slider").first.press("ArrowRight")
    assert in_boxes(page).control.tolist() == trial.control.tolist()
    assert_shows(page, in_boxes(page))


@pytest.mark.usefixtures("rendered_posters")
def test_markup_stays_text(open_lab):
    markup = "</script><img src=x onerror=alert(1)>"
    page = open_lab(labs.Differences(label=markup, caption=markup))
    page.fill("textarea[name=control]", "<b>1</b>")
    expect(page.locator(".lab-notes")).to_have_text("Control: “<b>1</b>” is not a number.")
    expect(page.locator("figcaption")).to_have_text(markup)
    assert markup in page.locator("svg text").all_text_contents()
    assert page.locator("b, img[src=x]").count() == 0


@pytest.mark.parametrize(
    ("treated", "control"),
    [
        ([5, 5, 5, 5], [5, 5, 5, 5]),
        ([0], [0]),
        ([1e200, -1e200, 3], [-1e200, 0, 1e200]),
        ([1e-300, 3e-300], [2e-300, 5e-324]),
        ([1e15 + 1, 1e15 + 2], [1e15, 1e15 + 4]),
        ([1e9, 1e9 + 1, 1e9 + 2], [0, 1, 2]),
    ],
)
@pytest.mark.usefixtures("rendered_posters")
def test_extreme_data_are_drawn_and_can_be_dragged(open_lab, treated, control):
    page = open_lab(labs.Differences())
    paste(page, treated=str(treated)[1:-1], control=str(control)[1:-1])
    assert_shows(page, arms(treated, control))
    drag(page, page.get_by_role("slider").last, -500)
    assert in_boxes(page).control.tolist() != control
    assert_shows(page, in_boxes(page))
    assert "NaN" not in page.locator(".lab-panels").inner_html()


def test_it_fits_the_first_screen(open_lab):
    assert open_lab(labs.Differences()).locator(".lab-body").bounding_box()["height"] < 440
