"""Each chapter as a student first meets it: quiet, and keeping its answers back."""

import re

import chapter_rules
import pytest

LIMITS = {"clipped": 0, "plumbing": 0, "code lines": 50, "check height": 500, "first picture": 1600}
MEASURE = r"""() => {
    const inView = (query) => [...document.querySelectorAll(`article :is(${query})`)]
        .filter((each) => each.checkVisibility() && !each.closest(".solution"));
    const blocks = inView(".cell_input pre");
    const lines = blocks.flatMap((pre) => pre.textContent.split("\n")).filter((l) => l.trim());
    const wraps = (pre) => {
        const height = pre.offsetHeight;
        pre.style.whiteSpace = "pre";
        const overflows = pre.scrollWidth > pre.clientWidth + 1 || pre.offsetHeight < height;
        pre.style.whiteSpace = "";
        return overflows;
    };
    return {
        clipped: blocks.filter(wraps).length,
        plumbing: lines.filter((l) => /\b(check|quote)\(|^(import|from) /.test(l)).length,
        "code lines": lines.length,
        "check height": inView(".rrelab-check").reduce((sum, each) => sum + each.offsetHeight, 0),
        "first picture": inView("figure")[0].getBoundingClientRect().top + scrollY,
    };
}"""
HIDDEN = """() => [...document.querySelectorAll(
    "article :is(.cell_input, .rrelab-check, .rrelab-why, .rrelab-reveal, .solution > section)"
)].filter((each) => each.textContent.trim() && !(each.checkVisibility() && each.offsetHeight))
    .length"""
CUT_OFF = """() => [...document.querySelectorAll("article pre")]
    .filter((pre) => pre.scrollWidth > pre.clientWidth + 1).map((pre) => pre.textContent)"""


@pytest.fixture(scope="module")
def page(visit, chapter):
    with visit(chapter.as_uri(), viewport={"width": 1280, "height": 900}) as page:
        page.add_style_tag(content="* { transition: none !important }")
        page.evaluate("() => window.MathJax?.startup?.promise")
        yield page


def test_code_in_view_is_narrow_and_explains_its_own_names(root, chapter):
    source = (root / "book" / f"{chapter.stem}.md").read_text("utf-8")
    assert not list(chapter_rules.faults(source))


def test_a_reader_sees_little_code_and_an_early_picture(page):
    found = page.evaluate(MEASURE)
    assert not {name: value for name, value in found.items() if value > LIMITS[name]}


def test_a_closed_check_shows_its_claim_and_no_value(page):
    shown = page.locator(".rrelab-check:visible").all_inner_texts()
    assert shown
    assert all(text.startswith("✓ ") and "Found " not in text for text in shown)


def test_chapters_and_figures_are_numbered(page):
    number = re.match(r"\d+\.", page.locator("article h1").inner_text())[0]
    captions = page.locator("article figcaption").all_text_contents()
    assert [text.split(" ")[1] for text in captions] == [
        f"{number}{count}." for count in range(1, len(captions) + 1)
    ]


def test_tables_have_words_for_headers(page):
    headers = page.locator(".cell_output th").all_text_contents()
    assert not [text for text in headers if "_" in text]


def test_one_switch_unfolds_everything_and_folds_it_again(page):
    folded = page.evaluate(HIDDEN)
    page.get_by_role("switch", name="Unfold everything").check()
    unfolded = page.evaluate(HIDDEN)
    page.get_by_role("switch", name="Unfold everything").uncheck()
    assert unfolded == 0 < folded == page.evaluate(HIDDEN)


def test_a_phone_cuts_off_no_code_and_shrinks_no_label(page):
    page.set_viewport_size({"width": 390, "height": 800})
    page.get_by_role("switch", name="Unfold everything").check()
    page.wait_for_function(
        """() => [...document.querySelectorAll("article picture img")].every(
            (image) => !image.checkVisibility() || image.currentSrc !== image.src)"""
    )
    faults = page.evaluate(CUT_OFF) + page.evaluate(chapter_rules.SMALL_LABELS)
    page.get_by_role("switch", name="Unfold everything").uncheck()
    page.set_viewport_size({"width": 1280, "height": 900})
    assert not faults


@pytest.mark.parametrize("size", [(1280, 900), (390, 800)])
def test_each_explorer_fills_the_screen_on_request(page, size):
    page.set_viewport_size(dict(zip(("width", "height"), size, strict=True)))
    for explorer in page.locator(".rrelab-explorer:visible").all():
        explorer.get_by_role("button", name="Full screen").click()
        page.wait_for_function("document.fullscreenElement")
        window = page.evaluate("({x: 0, y: 0, width: innerWidth, height: innerHeight})")
        assert explorer.bounding_box() == window
        assert explorer.locator("img").bounding_box()["height"] > 0.4 * window["height"]
        explorer.get_by_role("button", name="Exit full screen").click()
        page.wait_for_function("!document.fullscreenElement")
    page.set_viewport_size({"width": 1280, "height": 900})


# Last, since an answer cannot be taken back.
def test_every_explanation_waits_for_its_answer(page):
    waiting = page.locator(".rrelab-why:visible, .rrelab-reveal:visible")
    assert waiting.count() == 0
    for question in page.locator(".rrelab-predict").all():
        question.locator(".rrelab-options button:not(.rrelab-right)").first.press("Enter")
        assert question.locator(".rrelab-right:visible").count() == 2
    assert page.locator(".rrelab-reveal.rrelab-waiting, .rrelab-undecided").count() == 0
    assert not page.faults
