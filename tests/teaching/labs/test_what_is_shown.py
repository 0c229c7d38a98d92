"""Across the labs: numbers keep their figures, answers wait, and nothing random is replayed."""

import numpy as np
import pytest
from definitions import arms
from lab_driving import LABS, button, outputs, without_posters

import rrelab as rr
from rrelab.teaching import labs

pytestmark = pytest.mark.filterwarnings("ignore::rrelab.RrelabWarning")

# For each lab: the readouts that may be seen before a prediction, and the marks that may not.
IN_RANK_COLOUR = ":is([stroke*=lab-rank], [fill*=lab-rank], [color*=lab-rank])"
BEFORE_THE_CHOICE = {
    "beat-the-bound": (set(), "svg[aria-label*=ruler] > [transform]"),
    "close-pairs": ({"lottery_sd"}, "[stroke-dasharray='5 4']"),
    "differences": ({"difference_in_means"}, IN_RANK_COLOUR),
    "lottery": ({"rank_sum", "low", "high", "covered", "draws"}, "[data-count], .lab-law"),
    "lottery-designs": (
        {"coverage_using", "length_using"},
        "[aria-label^=Ignoring] :is([data-count], [data-missed], .lab-law, [opacity='0.45'])",
    ),
    "residuals": ({"rank_sum", "rosenbaum"}, ":is([stroke*=lab-adjusted], [fill*=lab-adjusted])"),
    "responders": ({"power_wilcoxon"}, "rect:not([fill*=lab-rank])"),
    "staircase": ({"tau0", "rank_sum"}, ".lab-band, .lab-estimate"),
    "unequal-effects": ({"average_effect", "median_effect"}, IN_RANK_COLOUR),
}


@pytest.fixture(autouse=True)
def quickly():
    with without_posters():
        yield


def number(text):
    return float(text.replace("−", "-").replace(",", "").replace("%", "e-2"))


def test_wild_outcomes_round_no_readout_away(open_lab):
    treated = [0.012, 0.034, 0.051, 0.027, 0.044, 120, 450, 800]
    control = [0.011, 0.021, 0.015, 0.009, 0.03, 0.017, 0.02, 0.013]
    trial, b = arms(treated, control), np.array(treated + control)
    lotteries = [labs.Lottery(rr.Population(b + 0.01, b), design=d) for d in (None, "pairs")]
    for lab in lotteries:
        lab.n_draws = 3
    page = open_lab(
        labs.Differences(trial),
        labs.Staircase(trial, tau0=0.004),
        labs.Residuals(rr.Trial(trial.y, trial.z, np.arange(16) % 5)),
        labs.UnequalEffects(rr.Population(treated, control)),
        labs.ClosePairs(rr.Population(b, b)),
        *lotteries,
    )
    shown = page.locator("output").evaluate_all(
        "(all) => all.map((each) => [each.textContent, +each.dataset.value])"
    )
    assert [number(text) for text, _ in shown] == pytest.approx([v for _, v in shown], rel=0.005)
    assert [text for text, _ in shown[1:4]] == ["0.031", "0.012", "450"]
    spoken = page.get_by_role("slider", name="Treated outcome 1").evaluate_all(
        "(all) => all.map((handle) => handle.ariaValueText)"
    )
    assert spoken == ["0.012", "0.012"]
    assert "0" not in page.locator("[aria-label^=Table] text").all_text_contents()


def test_the_dust_of_binary_arithmetic_reads_as_zero(open_lab):
    page = open_lab(labs.Differences(arms([0.1, 0.2], [0.15])))
    assert outputs(page)["rosenbaum"] != 0
    assert page.locator("output").all_inner_texts()[:2] == ["0", "0"]


def test_however_a_lab_is_moved_its_answer_waits_for_the_prediction(open_lab):
    page = open_lab(*(kind() for kind in LABS), labs.Lottery(design="strata"))
    figures = {one.get_attribute("data-lab"): one for one in page.locator("figure").all()}
    for one in figures.values():
        one.locator("[role=slider], input").first.press("ArrowRight")
    for draws in button(page, "Draw 100").all():
        draws.dispatch_event("click")
    for name, one in figures.items():
        assert one.locator(BEFORE_THE_CHOICE[name][1]).count(), name
    page.evaluate("document.body.className = 'rrelab-undecided'")
    seen = """(all) => all.filter((each) => getComputedStyle(each).visibility === "visible")
        .map((each) => each.name ?? each.outerHTML)"""
    for name, one in figures.items():
        readouts, marks = BEFORE_THE_CHOICE[name]
        assert set(one.locator("output").evaluate_all(seen)) == readouts, name
        assert one.locator(marks).evaluate_all(seen) == [], name


@pytest.mark.parametrize(
    ("make", "draw", "away_and_back"),
    [
        (labs.Lottery, "Draw 100", ["ArrowLeft", "ArrowRight"]),
        (lambda: labs.Lottery(design="complete"), "Draw 100", ["ArrowRight", "ArrowLeft"]),
        (labs.ClosePairs, "Draw new assignments", []),
    ],
    ids=["lottery", "designs", "close pairs"],
)
@pytest.mark.usefixtures("tmp_url")
def test_starting_again_draws_new_assignments(open_lab, make, draw, away_and_back):
    page = open_lab(make())

    def drawn():
        button(page, draw).press("Enter")
        return page.locator("svg").last.inner_html()

    pictures = [drawn()]
    for reloads in (False, True):
        button(page, "Reset").press("Enter")
        if reloads:
            page.reload()
        pictures.append(drawn())
    for key in away_and_back:
        page.locator("input:is(:checked, [type=range])").press(key)
    pictures.append(drawn())
    assert len(set(pictures)) == 4
