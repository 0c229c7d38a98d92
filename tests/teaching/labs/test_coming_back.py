"""What the reader has done outlasts a visit to another page, and never leaves the tab."""

import os

import pytest
from lab_driving import FORBID_STORAGE, LABS, PAGE, button, outputs, without_posters
from playwright.sync_api import expect

from rrelab.teaching import Slider, explore, figure, labs

SHOWN = """() => [...document.querySelectorAll("figure")].map((figure) =>
    [...figure.querySelectorAll("output, [role=slider], p, input, textarea, picture img")]
        .map((one) => [one.value, one.checked, one.ariaValueNow, one.alt, one.textContent]))"""
FILL = """() => {
    for (let size = 2 ** 23, k = 0; size >= 1; k++) {
        try { sessionStorage.setItem(k, "x".repeat(size)) } catch { size /= 2 }
    }
}"""


def draw(slope):
    fig, ax = figure(height=1)
    ax.plot([0, slope])
    return fig


@pytest.fixture(scope="module")
def html():
    """Every lab, a twin of the first, and an explorer."""
    shown = [*(kind() for kind in LABS), labs.Lottery(design="strata")]
    shown += [shown[0], explore(draw, slope=Slider("Slope", [1, 2]), caption="Line.", alt="Line.")]
    with without_posters():
        figures = "".join(one.html() for one in shown)
    return PAGE.format(f'<a href="glossary.html">Away</a>{figures}')


@pytest.fixture
def page(visit, html, tmp_path, tmp_url):
    (tmp_path / "glossary.html").write_text("<title>Glossary</title>")
    (tmp_path / "chapter.html").write_text(html, "utf-8")
    with visit(f"{tmp_url}chapter.html", reduced_motion="reduce") as page:
        yield page
        assert page.faults == []


def use_everything(page):
    """Move every figure but the twin."""
    *figures, _twin, explorer = page.locator("figure").all()
    for one in [*figures, explorer]:
        one.locator("[role=slider], input").first.press("ArrowRight")
    for draws in button(page, "Draw 100").all():
        draws.dispatch_event("click")
    page.fill("[name=treated]", "Weight\n1,250\n0,980")
    page.fill("[name=control]", "1,010 1,120")


def leave_and_return(page):
    page.get_by_role("link").dispatch_event("click")
    page.wait_for_url("**/glossary.html")
    page.go_back()


def test_every_figure_comes_back_as_it_was_left_and_nothing_is_sent(page):
    opening, requests = page.evaluate(SHOWN), []
    page.on("request", lambda request: requests.append(request.url))
    use_everything(page)
    left = page.evaluate(SHOWN)
    moved = [before != after for before, after in zip(opening, left, strict=True)]
    assert moved == [True] * (len(LABS) + 1) + [False, True]
    leave_and_return(page)
    assert page.evaluate(SHOWN) == left
    assert [url.rsplit("/")[-1] for url in requests] == ["glossary.html", "chapter.html"]
    assert page.evaluate("[localStorage.length, document.cookie]") == [0, ""]

    # Text that cannot be read comes back too, and Reset still knows the opening data.
    lab = page.locator("[data-lab=differences]")
    lab.locator("[name=control]").fill("1 2 three")
    page.reload()
    expect(lab.locator("[aria-invalid=true]")).to_have_value("1 2 three")
    button(lab, "Reset").click()
    assert outputs(lab)["rosenbaum"] == 8
    assert "Weight" not in page.evaluate("JSON.stringify(sessionStorage)")


@pytest.mark.usefixtures("tmp_url")
def test_what_was_kept_does_not_override_a_page_whose_data_have_changed(open_lab, tmp_path):
    page = open_lab(labs.Staircase())
    page.get_by_role("slider", name="Hypothesized effect").press("End")
    moved = outputs(page)["tau0"]
    page.reload()
    assert outputs(page)["tau0"] == moved != 0
    [path] = tmp_path.glob("*.html")
    path.write_text(path.read_text("utf-8").replace('"tau0":0.0', '"tau0":2.0'), "utf-8")
    os.utime(path, (0, path.stat().st_mtime + 1))  # the server dates a file by whole seconds
    page.reload()
    assert outputs(page)["tau0"] == 2


@pytest.mark.parametrize("storage", ["forbidden", "full"])
def test_without_storage_nothing_on_the_screen_is_lost(page, storage):
    if storage == "forbidden":
        page.add_init_script(FORBID_STORAGE)
        page.reload()
    else:
        page.evaluate(FILL)
    opening = page.evaluate(SHOWN)
    use_everything(page)
    assert sum(a != b for a, b in zip(opening, page.evaluate(SHOWN), strict=True)) == len(LABS) + 2
    assert outputs(page.locator("[data-lab=differences]"))["rosenbaum"] == pytest.approx(0.05)
