"""The site holds all of MathJax that a reader can ask for, and little else."""

import pytest

# A use of each extension that MathJax fetches by itself.
USES = {
    "action": r"\texttip{a}{b}",
    "amscd": r"\begin{CD} a @>>> b \end{CD}",
    "bbox": r"\bbox[2px]{a}",
    "boldsymbol": r"\boldsymbol\beta",
    "braket": r"\set{a}",
    "bussproofs": r"\begin{prooftree} \AxiomC{a} \UnaryInfC{b} \end{prooftree}",
    "cancel": r"\cancel{a}",
    "color": r"\textcolor{blue}{a}",
    "enclose": r"\enclose{circle}{a}",
    "extpfeil": r"\xmapsto{a}",
    "html": r"\class{a}{b}",
    "mhchem": r"\ce{H2O}",
    "newcommand": r"\def\a{b} \a",
    "unicode": r"\unicode{65}",
    "verb": r"\verb|a|",
}


@pytest.fixture
def page(visit, site_url):
    """A short page with formulas. A file that it asks for in vain is a fault."""
    with visit(f"{site_url}book/errata/ranks.html") as page:
        page.set_default_timeout(30_000)
        page.evaluate("() => MathJax.startup.promise")
        yield page
        assert not page.faults


def choose(page, **settings):
    """Come back to the page, having made these choices in the menu."""
    page.evaluate("s => localStorage.setItem('MathJax-Menu-Settings', JSON.stringify(s))", settings)
    page.reload()
    page.evaluate("() => MathJax.startup.promise")


def test_it_is_under_five_megabytes(site):
    assert sum(path.stat().st_size for path in site.glob("_static/mathjax/**/*")) < 5e6


def test_every_extension_that_a_formula_can_call_for_loads(page):
    offered = "MathJax._.input.tex.autoload.AutoloadConfiguration.AutoloadConfiguration.options"
    assert set(page.evaluate(f"Object.keys({offered}.autoload)")) == set(USES)
    for tex in USES.values():
        markup = page.evaluate("tex => MathJax.tex2mmlPromise(tex)", tex)
        assert "merror" not in markup and '"red"' not in markup, markup


def test_the_menu_can_draw_the_formulas_as_svg(page):
    choose(page, renderer="SVG")
    page.locator("mjx-container[jax=SVG] svg").first.wait_for(state="attached")


def test_the_menu_can_collapse_speak_and_braille_the_formulas(page):
    choose(page, explorer=True, collapsible=True, braille=True, viewBraille=True)
    page.locator("mjx-container[sre-explorer-id]:visible").first.press("Enter")
    page.wait_for_function(
        """() => {
            const regions = document.querySelectorAll(".MJX_LiveRegion");
            const said = [...regions].map((region) => region.textContent).join();
            return /[a-z]/i.test(said) && /[\\u2800-\\u28ff]/.test(said);
        }"""
    )
