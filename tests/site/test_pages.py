"""Every built page, as a reader meets it in a browser.

A page is loaded once, and its tests run in this order: a chapter as a student first meets it, quiet
and keeping its answers back; then any page unfolded; and last whatever cannot be undone.
"""

import re

import chapter_rules
import pytest
from axe_playwright_python.sync_playwright import Axe
from book_pages import CHAPTERS, name_of
from page_scripts import CUT_OFF, HIDDEN, MEASURE, ONE_OF_A_KIND, PIXELS, RUN_AXE, SETTLE, THIN_OUT

LIMITS = {"clipped": 0, "plumbing": 0, "code lines": 50, "check height": 500, "first picture": 1600}
DESKTOP = {"width": 1280, "height": 900}
UNFOLD = """(wanted) => {
    const toggle = document.querySelector(".rrelab-unfold input");
    if (!toggle || toggle.checked === wanted) return false;
    toggle.click();
    return true;
}"""
# A theme changes colours alone, so the other rules are run in one of them.
COLOUR_RULES = ["color-contrast", "link-in-text-block"]


@pytest.fixture(scope="module")
def loaded(visit, site_url, page_path):
    """The chapters are opened from disk, and the other pages from a server."""
    name = name_of(page_path)
    url = page_path.as_uri() if name in CHAPTERS else f"{site_url}book/{name}.html"
    with visit(url, viewport=DESKTOP) as page:
        page.add_style_tag(content="* { transition: none !important }")
        page.evaluate(SETTLE)
        yield page


@pytest.fixture
def folded(loaded):
    """A test that takes this is for the chapters alone; see conftest.py."""
    loaded.evaluate(UNFOLD, False)
    return loaded


@pytest.fixture
def page(loaded):
    if loaded.evaluate(UNFOLD, True):
        loaded.evaluate(SETTLE)
    return loaded


def test_a_reader_sees_little_code_and_an_early_picture(folded):
    found = folded.evaluate(MEASURE)
    assert not {name: value for name, value in found.items() if value > LIMITS[name]}


def test_a_closed_check_shows_its_claim_and_no_value(folded):
    shown = folded.locator(".rrelab-check:visible").all_inner_texts()
    assert shown
    assert all(text.startswith("✓ ") and "Found " not in text for text in shown)


def test_chapters_and_figures_are_numbered(folded):
    number = re.match(r"\d+\.", folded.locator("article h1").inner_text())[0]
    captions = folded.locator("article figcaption").all_text_contents()
    assert [text.split(" ")[1] for text in captions] == [
        f"{number}{count}." for count in range(1, len(captions) + 1)
    ]


def test_tables_have_words_for_headers(folded):
    headers = folded.locator(".cell_output th").all_text_contents()
    assert not [text for text in headers if "_" in text]


def test_one_switch_unfolds_everything_and_folds_it_again(folded):
    hidden = folded.evaluate(HIDDEN)
    folded.get_by_role("switch", name="Unfold everything").check()
    unfolded = folded.evaluate(HIDDEN)
    folded.get_by_role("switch", name="Unfold everything").uncheck()
    assert unfolded == 0 < hidden == folded.evaluate(HIDDEN)


@pytest.mark.parametrize("size", [(1280, 900), (390, 800)])
def test_each_explorer_fills_the_screen_on_request(folded, size):
    for explorer in folded.locator(".rrelab-explorer:visible").all():
        folded.set_viewport_size(dict(zip(("width", "height"), size, strict=True)))
        explorer.get_by_role("button", name="Full screen").click()
        folded.wait_for_function("document.fullscreenElement")
        window = folded.evaluate("({x: 0, y: 0, width: innerWidth, height: innerHeight})")
        assert explorer.bounding_box() == window
        assert explorer.locator("img").bounding_box()["height"] > 0.4 * window["height"]
        explorer.get_by_role("button", name="Exit full screen").click()
        folded.wait_for_function("!document.fullscreenElement")
    folded.set_viewport_size(DESKTOP)


def test_the_page_loads_offline_without_an_error(page):
    assert not page.faults


def test_all_tex_is_typeset(page):
    broken = 'mjx-merror, mjx-mtext[style*="red"], article .math:not(:has(mjx-container))'
    found = page.locator(broken).evaluate_all("all => all.map(e => e.closest('.math').textContent)")
    assert not found


def test_a_phone_does_not_scroll_sideways_nor_cut_off_a_chapters_code_or_labels(page, page_path):
    page.set_viewport_size({"width": 390, "height": 800})
    page.evaluate(SETTLE)
    width, faults = page.evaluate("document.documentElement.scrollWidth"), []
    if name_of(page_path) in CHAPTERS:
        page.wait_for_function(
            """() => [...document.querySelectorAll("article picture img")].every(
                (image) => !image.checkVisibility() || image.currentSrc !== image.src)"""
        )
        faults = page.evaluate(CUT_OFF) + page.evaluate(chapter_rules.SMALL_LABELS)
    page.set_viewport_size(DESKTOP)
    assert width <= 390
    assert not faults


def test_the_keyboard_moves_every_control_and_the_picture_follows(page):
    for explorer in page.locator(".rrelab-explorer").all():
        image = explorer.locator("img")
        for control in explorer.locator("input, select").all():
            start = control.input_value()
            control.press("Home")
            pixels, alt = image.evaluate(PIXELS), image.get_attribute("alt")
            for _ in range(control.evaluate("e => e.options ? e.options.length - 1 : +e.max")):
                control.press("ArrowRight" if control.get_attribute("max") else "ArrowDown")
                if image.evaluate(PIXELS) != pixels:
                    break
            else:
                pytest.fail(f"A control changes nothing: {alt}")
            assert image.get_attribute("alt") != alt
            assert (control.get_attribute("aria-valuetext") or "") in image.get_attribute("alt")
            control.evaluate(
                "(e, v) => { e.value = v; e.dispatchEvent(new Event('input')) }", start
            )
    assert not page.faults


@pytest.fixture
def audited(page):
    """Its tests come late, since it takes the formulas apart."""
    if not page.evaluate("'axe' in window"):
        page.evaluate(THIN_OUT)
        page.evaluate(SETTLE)
        page.evaluate(Axe().axe_script)
    return page


@pytest.fixture(scope="module")
def passed():
    """The kinds of text and link whose colours axe has passed, on any page so far."""
    return set()


def test_axe_finds_no_serious_fault(audited):
    others = {rule: {"enabled": False} for rule in COLOUR_RULES}
    faults, _ = audited.evaluate(RUN_AXE, {"rules": others, "resultTypes": ["violations"]})
    assert not faults, "\n".join(faults)


def colour_faults(page, passed):
    if not page.evaluate(ONE_OF_A_KIND, list(passed)):
        return []
    faults, kinds = page.evaluate(RUN_AXE, {"runOnly": COLOUR_RULES})
    passed.update(kinds)
    return faults


@pytest.mark.parametrize("theme", ["light", "dark"])
def test_axe_finds_no_serious_fault_in_the_colours(audited, passed, theme):
    audited.evaluate("theme => { document.documentElement.dataset.theme = theme }", theme)
    audited.evaluate(SETTLE)
    faults = colour_faults(audited, passed)
    assert not faults, "\n".join(faults)


# Last, since an answer cannot be taken back.
def test_every_explanation_waits_for_its_answer(folded):
    waiting = folded.locator(".rrelab-why:visible, .rrelab-reveal:visible")
    assert waiting.count() == 0
    for question in folded.locator(".rrelab-predict").all():
        question.locator(".rrelab-options button:not(.rrelab-right)").first.press("Enter")
        assert question.locator(".rrelab-right:visible").count() == 2
    assert folded.locator(".rrelab-reveal.rrelab-waiting, .rrelab-undecided").count() == 0
    assert not folded.faults


def test_explorers_show_a_frame_without_javascript_and_in_print(visit, site_url, page_path):
    if '<figure class="rrelab-explorer"' not in page_path.read_text("utf-8"):
        return
    with visit(f"{site_url}book/{name_of(page_path)}.html", java_script_enabled=False) as page:
        for media in ("screen", "print"):
            page.emulate_media(media=media)
            for image in page.locator(".rrelab-explorer img").all():
                assert image.is_visible()
                assert image.evaluate("image => image.naturalWidth") > 0


@pytest.mark.parametrize(
    ("style", "rule"),
    [
        ("p { color: #bbb }", "color-contrast"),
        ("section { background: #333 }", "color-contrast"),
        ("a { color: #333; text-decoration: none }", "link-in-text-block"),
    ],
)
def test_what_has_passed_hides_no_fault_of_a_like_page(visit, style, rule):
    passed = set()
    with visit("about:blank") as page:
        text = "<p>A sentence of some length, with <a href='#'>a link</a> in the middle of it.</p>"
        page.set_content(f"<article class='bd-article'><section>{text}</section></article>")
        page.evaluate(Axe().axe_script)
        assert not colour_faults(page, passed) and passed
        page.add_style_tag(content=style)
        assert any(fault.startswith(rule) for fault in colour_faults(page, passed))
