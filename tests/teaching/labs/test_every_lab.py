"""What every lab owes its reader, whatever it shows."""

import pytest
from axe_playwright_python.sync_playwright import Axe
from lab_driving import LABS, PHONE, TWO_FRAMES, button, centre, drag, outputs, swipe
from playwright.sync_api import expect

from rrelab.teaching import labs

pytestmark = pytest.mark.usefixtures("rendered_posters")

SETTINGS = """(root) => [...root.querySelectorAll("[role=slider], input")]
    .map((each) => each.value ?? each.getAttribute("aria-valuetext"))"""
PICTURE = "(root) => [...root.querySelectorAll('svg')].map((svg) => svg.innerHTML).join()"
# Each word that can be seen: its size in pixels, and how far it sticks out of the lab.
WORDS = """(root) => {
    const frame = root.getBoundingClientRect();
    return [...root.querySelectorAll(".lab-body *")]
        .filter((each) => !each.children.length && each.textContent && each.checkVisibility())
        .map((each) => {
            const { left, right } = each.getBoundingClientRect();
            const size = parseFloat(getComputedStyle(each).fontSize) * (each.getCTM?.().a ?? 1);
            return [each.textContent, size, Math.max(frame.left - left, right - frame.right)];
        });
}"""


@pytest.fixture(scope="module", params=LABS, ids=lambda kind: kind.__name__)
def shown(request):
    return request.param()


@pytest.fixture(
    scope="module", params=[*LABS, None], ids=lambda k: getattr(k, "__name__", "designs")
)
def seen(request):
    """Also the lottery lab with a design, which has nothing to slide."""
    if request.param:
        return request.param()
    lab = labs.Lottery(design="clusters")
    lab.n_draws = 100
    return lab


def of_lab(page, script):
    return page.locator(".rrelab-lab").first.evaluate(script)


def movable(root):
    """The middle handle, or a slider in a lab that has no handles."""
    handles = root.locator("[role=slider]")
    return handles.nth(handles.count() // 2) if handles.count() else root.locator("input").first


def inwards(control):
    """A move towards the middle of its picture, for which there is always room."""
    picture = control.locator("xpath=..")
    (x, y), (middle_x, middle_y) = centre(control), centre(picture)
    rise = 0 if control.get_attribute("type") == "range" else 30
    return (45 if x <= middle_x else -45), (rise if y <= middle_y else -rise)


def test_it_opens_on_a_picture_an_instruction_and_numbers(open_lab, seen):
    page = open_lab(seen)
    assert page.locator(".lab-instruction").inner_text()
    assert page.locator("svg").first.bounding_box()["height"] > 100
    assert any(value is not None for value in outputs(page).values())
    assert "NaN" not in of_lab(page, PICTURE)
    expect(page.locator("img")).to_be_hidden()
    expect(page.locator(".rrelab-lab > :last-child")).to_have_js_property("tagName", "FIGCAPTION")


def test_the_mouse_moves_it_and_reset_restores_it_and_its_twin_is_untouched(open_lab, shown):
    page = open_lab(shown, shown)
    one, twin = page.locator(".rrelab-lab").all()
    settings, numbers = one.evaluate(SETTINGS), outputs(one)
    drag(page, movable(one), *inwards(movable(one)))
    assert one.evaluate(SETTINGS) != settings
    assert (twin.evaluate(SETTINGS), outputs(twin)) == (settings, numbers)
    record = {name: value for name, value in outputs(one).items() if name == "best"}
    button(one, "Reset").click()
    assert (one.evaluate(SETTINGS), outputs(one)) == (settings, numbers | record)


def test_a_touch_moves_it_and_a_touch_beside_it_scrolls(open_lab, shown):
    page = open_lab(shown, **PHONE)
    control, before = movable(page), of_lab(page, SETTINGS)
    move, start = inwards(control), centre(control)
    scrolled = page.evaluate("scrollY")
    page.evaluate("addEventListener('pointercancel', () => { window.interrupted = true }, true)")
    swipe(page, start, *move)
    assert not page.evaluate("window.interrupted"), "the browser took the drag for a scroll"
    moved = of_lab(page, SETTINGS)
    assert moved != before and page.evaluate("scrollY") == scrolled

    corner = page.locator("svg").last.bounding_box()
    swipe(page, (corner["x"] + 2, corner["y"] + 2), 0, -90)
    page.wait_for_function(f"scrollY > {scrolled}")
    assert of_lab(page, SETTINGS) == moved


def test_the_keyboard_reaches_it_and_moves_it(open_lab, shown):
    page = open_lab(shown)
    control = page.get_by_role("slider").first
    for _ in range(20):
        page.keyboard.press("Tab")
        if control.evaluate("(each) => each === document.activeElement"):
            break
    expect(control).to_be_focused()

    def after(key):
        page.keyboard.press(key)
        return float(control.evaluate("(each) => each.value ?? each.ariaValueNow"))

    least, stepped, paged, greatest = map(after, ["Home", "ArrowUp", "PageUp", "End"])
    assert least < stepped < paged <= greatest
    assert after("ArrowDown") < greatest
    assert page.evaluate("scrollY") == 0


def test_every_handle_has_a_name_and_a_value_within_its_limits(open_lab, shown):
    found = (
        open_lab(shown)
        .locator("[role=slider]")
        .evaluate_all(
            "(all) => all.map((h) => [h.ariaLabel, h.ariaValueMin, h.ariaValueNow, h.ariaValueMax])"
        )
    )
    assert len({name for name, *_ in found if name}) == len(found)
    assert all(float(low) <= float(now) <= float(high) for _, low, now, high in found)


@pytest.mark.parametrize("has_api", [True, False], ids=["fullscreen API", "fallback"])
def test_it_fills_the_screen_until_escape(open_lab, shown, has_api):
    page = open_lab(shown, viewport={"width": 1440, "height": 900})
    if not has_api:
        page.evaluate("delete Element.prototype.requestFullscreen")
    root, picture = page.locator(".rrelab-lab"), page.locator("svg").first
    small, before = picture.bounding_box(), of_lab(page, SETTINGS)
    button(page, "Full screen").click()
    page.wait_for_function(f"Boolean(document.fullscreenElement) === {str(has_api).lower()}")
    page.evaluate(TWO_FRAMES)
    assert root.bounding_box() == {"x": 0, "y": 0, "width": 1440, "height": 900}
    assert root.evaluate("(root) => root.scrollHeight") == 900
    assert all(picture.bounding_box()[side] > 1.3 * small[side] for side in ("width", "height"))
    drag(page, movable(page), *(3 * d for d in inwards(movable(page))))
    assert of_lab(page, SETTINGS) != before
    page.keyboard.press("Escape")
    page.wait_for_function("!document.fullscreenElement")
    expect(button(page, "Full screen")).to_be_visible()
    page.evaluate(TWO_FRAMES)
    assert picture.bounding_box()["width"] == small["width"]


def test_on_a_phone_it_fits_and_can_be_read_and_touched(open_lab, seen):
    page = open_lab(seen, **PHONE)
    assert page.evaluate("document.documentElement.scrollWidth") == 390
    words = of_lab(page, WORDS)
    assert len(words) > 10
    assert [word for word in words if word[1] < 10.99 or word[2] > 1] == []
    targets = page.locator("[role=slider], button, input, textarea").evaluate_all(
        "(all) => all.map((each) => each.getBoundingClientRect()).map((b) => [b.width, b.height])"
    )
    assert min(map(min, targets)) >= 24


def test_axe_finds_no_serious_fault_in_either_theme(open_lab, seen):
    page, inks = open_lab(seen), set()
    for theme in ("light", "dark"):
        page.evaluate("(theme) => { document.documentElement.dataset.theme = theme }", theme)
        inks.add(page.locator("svg text").first.evaluate("(text) => getComputedStyle(text).fill"))
        violations = Axe().run(page, context=".rrelab-lab").response["violations"]
        serious = [each for each in violations if each["impact"] in ("serious", "critical")]
        assert [(each["id"], each["nodes"][0]["html"]) for each in serious] == []
    assert len(inks) == 2


@pytest.mark.parametrize("scripts", [True, False], ids=["print", "no JavaScript"])
def test_a_picture_stands_in_and_no_control_is_left(open_lab, seen, scripts):
    page = open_lab(seen, java_script_enabled=scripts)
    page.emulate_media(media="print" if scripts else "screen")
    poster = page.locator(".rrelab-lab img:visible")
    assert poster.bounding_box()["height"] > 100 and len(poster.get_attribute("alt")) > 40
    assert page.locator(":is(button, input, textarea, [role=slider]):visible").count() == 0


def test_with_reduced_motion_nothing_moves_after_a_change(open_lab, shown):
    page = open_lab(shown)
    control = movable(page)
    control.press("Home")
    control.press("End")
    at_once = of_lab(page, PICTURE)
    page.wait_for_timeout(150)
    assert of_lab(page, PICTURE) == at_once


def test_motion_comes_to_rest(open_lab, shown):
    page = open_lab(shown, reduced_motion="no-preference")
    page.evaluate("""() => {
        const request = requestAnimationFrame;
        window.asked = performance.now();
        window.requestAnimationFrame = (paint) => ((asked = performance.now()), request(paint));
    }""")
    movable(page).press("End")
    page.wait_for_function("performance.now() - asked > 300", polling=100)
