"""Every built page, as a reader meets it in a browser."""

import pytest
from axe_playwright_python.sync_playwright import Axe
from book_pages import name_of

UNFOLD = """() => document.querySelector(".rrelab-unfold input")?.click()"""
SETTLE = """async () => {
    await window.MathJax?.startup?.promise;
    await document.fonts.ready;
    await new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)));
}"""
PIXELS = """async (image) => {
    await image.decode();
    const canvas = new OffscreenCanvas(660, 400).getContext("2d");
    canvas.drawImage(image, 0, 0, 660, 400);
    return canvas.getImageData(0, 0, 660, 400).data.reduce((sum, v) => (sum * 31 + v) | 0, 0);
}"""
# Axe takes time over every element, and most are of two kinds that tell it nothing new. The strokes
# of a formula hold no text, and are hidden from screen readers, which get its MathML. A token of
# code has the colours of any other of its class in its block, so the longest stands for them all.
THIN_OUT = """() => {
    const all = (query, root = document) => [...root.querySelectorAll(query)];
    const formulas = all("article mjx-math[aria-hidden=true]").filter((one) => !one.textContent);
    const widths = formulas.map((one) => one.getBoundingClientRect().width);
    formulas.forEach((one, i) => {
        one.replaceChildren();
        one.style.width = `${widths[i]}px`;
    });
    for (const block of all("article .highlight pre")) {
        const tokens = all(":scope > span[class]:not([style], :has(*))", block), seen = new Set();
        for (const token of tokens.sort((a, b) => b.textContent.length - a.textContent.length)) {
            if (seen.has(token.className)) token.replaceWith(token.textContent);
            seen.add(token.className);
        }
        block.normalize();
    }
}"""
# Texts of one colour and size, on the same layers of background, have one contrast. Axe measures
# it on the three longest of each such kind.
ONE_OF_A_KIND = """() => {
    const layers = new Map([[null, ""]]), kinds = new Map();
    const beneath = (element) => {
        if (!layers.has(element)) {
            const its = getComputedStyle(element);
            const own = `${[its.backgroundColor, its.backgroundImage, its.opacity, its.position]}`;
            const clear = own === "rgba(0, 0, 0, 0),none,1,static";
            layers.set(element, beneath(element.parentElement) + (clear ? "" : own));
        }
        return layers.get(element);
    };
    for (const element of document.querySelectorAll("article *")) {
        element.removeAttribute("data-measure");
        const own = [...element.childNodes].filter((node) => node.nodeType === Node.TEXT_NODE);
        const { length } = own.map((node) => node.data.trim()).join("");
        if (element.matches("input, select, textarea")) element.setAttribute("data-measure", "");
        if (!length || !element.checkVisibility({ visibilityProperty: true })) continue;
        const { color, fontSize, fontWeight } = getComputedStyle(element);
        const kind = [element.tagName, color, fontSize, fontWeight, beneath(element)].join();
        if (!kinds.has(kind)) kinds.set(kind, []);
        kinds.get(kind).push([length, element]);
    }
    for (const kind of kinds.values()) {
        kind.sort(([a], [b]) => b - a);
        for (const [, element] of kind.slice(0, 3)) element.setAttribute("data-measure", "");
    }
    axe.configure({ rules: [{ id: "color-contrast", selector: "[data-measure]" }] });
}"""
# A theme changes colours alone, so the other rules are run in one of them.
AXE_RULES = {"light": {}, "dark": {"runOnly": ["color-contrast", "link-in-text-block"]}}


@pytest.fixture(scope="module")
def page(visit, site_url, page_path):
    with visit(f"{site_url}book/{name_of(page_path)}.html") as page:
        page.add_style_tag(content="* { transition: none !important }")
        page.evaluate(UNFOLD)
        page.evaluate(SETTLE)
        yield page


def test_the_page_loads_offline_without_an_error(page):
    assert not page.faults


def test_all_tex_is_typeset(page):
    broken = 'mjx-merror, mjx-mtext[style*="red"], article .math:not(:has(mjx-container))'
    found = page.locator(broken).evaluate_all("all => all.map(e => e.closest('.math').textContent)")
    assert not found


def test_a_phone_does_not_scroll_sideways(page):
    desktop = page.viewport_size
    page.set_viewport_size({"width": 390, "height": 800})
    page.evaluate(SETTLE)
    width = page.evaluate("document.documentElement.scrollWidth")
    page.set_viewport_size(desktop)
    assert width <= 390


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


# Last, since it takes the formulas apart.
@pytest.mark.parametrize("theme", AXE_RULES)
def test_axe_finds_no_serious_fault(page, theme):
    page.evaluate(THIN_OUT)
    page.evaluate("theme => { document.documentElement.dataset.theme = theme }", theme)
    page.evaluate(SETTLE)
    if not page.evaluate("'axe' in window"):
        page.evaluate(Axe().axe_script)
    page.evaluate(ONE_OF_A_KIND)
    # To preload, axe would seek the theme's @import at a wrong address.
    options = {"resultTypes": ["violations"], "preload": False, **AXE_RULES[theme]}
    run = "async (options) => (await axe.run('article.bd-article', options)).violations"
    faults = [
        f"{violation['id']}: {node['html'][:150]} {node['failureSummary']}"
        for violation in page.evaluate(run, options)
        if violation["impact"] in ("serious", "critical")
        for node in violation["nodes"][:3]
    ]
    assert not faults, "\n".join(faults)


def test_explorers_show_a_frame_without_javascript_and_in_print(visit, site_url, page_path):
    if '<figure class="rrelab-explorer"' not in page_path.read_text("utf-8"):
        return
    with visit(f"{site_url}book/{name_of(page_path)}.html", java_script_enabled=False) as page:
        for media in ("screen", "print"):
            page.emulate_media(media=media)
            for image in page.locator(".rrelab-explorer img").all():
                assert image.is_visible()
                assert image.evaluate("image => image.naturalWidth") > 0


def test_search_finds_breakdown(visit, site_url):
    with visit(f"{site_url}search.html?q=breakdown") as page:
        page.get_by_text("Search finished").or_(page.get_by_text("did not match")).wait_for()
        assert page.locator('#search-results a[href*="breakdown"]').count() > 0
        assert not page.faults
