"""Predict, commit, reveal, and the folded checks, on a page built for the purpose."""

from urllib.parse import unquote

import nbformat
import pytest
from axe_playwright_python.sync_playwright import Axe
from browsing import served
from lab_driving import FORBID_STORAGE
from small_book import FRONT_MATTER, build, make_project, succeed

QUESTION = """
:::{predict}
:answer: 2

Which way?

Up
: Tempting, since it began to rise.

Down
: It falls.

Nowhere
: Tempting, since it is flat at first.
:::
"""
PAGE = f"""{FRONT_MATTER}
# Questions
{QUESTION}
```{{code-cell}} ipython3
:tags: [hide-input]
import sympy
from rrelab.teaching import Slider, check, explore, figure

def draw(slope):
    fig, ax = figure()
    ax.plot([0, 1], [0, slope])
    ax.plot([0, 1], [1, 0], gid="answer")
    return fig

explore(draw, slope=Slider("Slope", [1, 2]), caption="A line.", alt="A line.")
```

```{{code-cell}} ipython3
:tags: [hide-input]
def plain(height):
    fig, ax = figure(height=1)
    ax.plot([0, height])
    return fig

explore(plain, height=Slider("Height", [1, 2]), caption="Unmarked.", alt="Unmarked.")
```

```{{code-cell}} ipython3
:tags: [hide-input]
from rrelab.teaching import labs
labs.Differences()
```

:::{{reveal}}
(inside)=
Because of gravity, $g$.
:::

```{{code-cell}} ipython3
:tags: [reveal]
check("It ends lower", 0, 1, relation="<")
```

```{{code-cell}} ipython3
x = sympy.Symbol("x")
check("The square expands", (x + 1) ** 2, x**2 + 2 * x + 1)
```

```{{code-cell}} ipython3
check("The mean is near", 1.23, 1.25, se=0.01)
```

```{{code-cell}} ipython3
:tags: [hide-input]
explore(plain, height=Slider("Later", [1, 2]), caption="Another matter.", alt="Another matter.")
```
"""


@pytest.fixture(scope="module")
def project(root, tmp_path_factory):
    project = make_project(root, tmp_path_factory.mktemp("project"), {"book/welcome.md": PAGE})
    succeed(build(project))
    return project


@pytest.fixture
def url(project):
    return (project / "_build/html/book/welcome.html").as_uri()


def text_of(page):
    return page.locator("article").inner_text()


def answer_is_drawn(page):
    return '<g display="none"' not in unquote(page.locator("figure img").first.get_attribute("src"))


def test_the_picture_moves_at_once_but_keeps_its_answer_back(visit, url):
    with visit(url) as page:
        page.get_by_label("Slope").first.press("End")
        assert "Slope: 2" in page.locator("figure img").first.get_attribute("alt")
        assert not answer_is_drawn(page)
        for secret in ("Tempting", "It falls", "gravity", "It ends lower"):
            assert secret not in text_of(page)
        report = Axe().run(page, context="article").response
        assert not [each for each in report["violations"] if each["impact"] != "moderate"]


def test_a_wrong_answer_is_told_why_it_was_tempting_and_cannot_be_changed(visit, url):
    with visit(url) as page:
        page.get_by_role("button", name="Nowhere").click()
        page.get_by_role("button", name="Up").first.click(force=True)
        text = text_of(page)
        assert text.index("C is not it. Tempting, since it is flat") < text.index("B is right.")
        assert "began to rise" not in text
        assert "gravity" in text and "It ends lower" in text and answer_is_drawn(page)


@pytest.mark.parametrize("way", ["Down", "Skip, and show me", "Show it now", "Use them now"])
def test_the_right_answer_or_a_skip_reveals_the_explanation(visit, url, way):
    with visit(url) as page:
        page.locator("article").get_by_role("button", name=way).press("Enter")
        text = text_of(page)
        assert "B is right." in text and "gravity" in text and "Tempting" not in text


def test_an_unmarked_explorer_and_a_labs_result_wait_but_a_later_picture_does_not(visit, url):
    with visit(url) as page:
        height, median = page.get_by_role("slider", name="Height"), page.locator("[name=rosenbaum]")
        assert height.is_disabled() and median.is_hidden()
        assert page.get_by_role("slider", name="Later").is_enabled()
        page.locator(".rrelab-lab").get_by_role("button", name="Show them now").click()
        assert height.is_enabled() and median.is_visible()
        assert page.locator(".rrelab-placeholder:visible").count() == 0


def test_an_answer_outlasts_a_visit_to_another_page_until_it_is_asked_again(visit, project):
    # Served, since a busy Chromium often loses session storage between file:// pages.
    with served(project / "_build/html") as url, visit(f"{url}book/welcome.html") as page:
        page.get_by_role("button", name="Nowhere").click()
        page.get_by_role("slider", name="Height").press("End")
        page.goto("about:blank")
        page.go_back()
        assert page.get_by_role("button", pressed=True).all_inner_texts() == ["Nowhere"]
        assert "C is not it" in text_of(page) and answer_is_drawn(page)
        assert page.get_by_role("slider", name="Height").input_value() == "1"
        page.get_by_role("button", name="Ask me again").click()
        assert page.get_by_role("slider", name="Height").input_value() == "0"
        page.reload()
        assert "is right" not in text_of(page) and not answer_is_drawn(page)


def test_a_question_is_answered_where_storage_is_forbidden(visit, url):
    with visit(url) as page:
        page.add_init_script(FORBID_STORAGE)
        page.reload()
        page.locator("article").get_by_role("button", name="Down").click()
        assert "gravity" in text_of(page) and answer_is_drawn(page)


def test_a_link_into_an_explanation_arrives(visit, url):
    with visit(f"{url}#inside") as page:
        assert "gravity" in text_of(page)


@pytest.mark.parametrize(("scripts", "media"), [(False, "screen"), (True, "print")])
def test_print_and_a_page_without_javascript_show_everything(visit, url, scripts, media):
    with visit(url, java_script_enabled=scripts) as page:
        page.emulate_media(media=media)
        if scripts:
            page.evaluate("dispatchEvent(new Event('beforeprint'))")
        text = text_of(page)
        for part in ("Nowhere", "began to rise", "It falls", "gravity", "It ends lower"):
            assert part in text
        assert "Skip" not in text and answer_is_drawn(page)


def test_neighbouring_checks_share_a_fold_that_opens_on_values_tolerance_and_code(visit, url):
    with visit(url) as page:
        page.evaluate("() => MathJax.startup.promise")
        [fold] = page.locator(".rrelab-check:visible").all()
        assert fold.inner_text().split() == ["✓", "The", "square", "expands", "and", "1", "more"]
        fold.locator("summary").click()
        text = fold.inner_text()
        assert "Found 1.23, expected 1.25, to within 0.04" in text
        assert 'check("The square expands"' in text and "se=0.01" in text
        assert fold.locator("mjx-container").count() == 2


def test_the_notebook_asks_the_question_and_folds_its_answers(project):
    cells = nbformat.read(project / "_build/html/_sources/book/welcome.ipynb", as_version=4).cells
    prose = "\n".join(cell.source for cell in cells if cell.cell_type == "markdown")
    asked, key, explanation = prose.split("<details>")
    assert "- **C.** Nowhere" in asked and "falls" not in asked
    assert "**B is right.** It falls." in key and "gravity" in explanation
    checks = [cell for cell in cells if "check(" in cell.source]
    assert ["jupyter" in cell.metadata for cell in checks] == [True, False, False]


def test_a_question_with_no_right_answer_fails_the_build(root, tmp_path):
    page = "# Questions\n" + QUESTION.replace(":answer: 2", ":answer: 4")
    result = build(make_project(root, tmp_path, {"book/welcome.md": page}))
    assert result.returncode != 0
    assert "Say which answer is right" in result.stdout
