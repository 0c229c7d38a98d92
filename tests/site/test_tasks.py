"""Tasks in Chromium, against the real Python. Starting it is slow, so most tests share one."""

import json
import re
import zipfile

import by_loops
import numpy as np
import pytest
from axe_playwright_python.sync_playwright import Axe
from book_pages import ROOT, SOURCES, built
from browsing import unavailable
from playwright.sync_api import expect
from rrelab_tasks.checker import judge
from rrelab_tasks.strand import entries, set_tasks
from task_driving import ESTIMATE, MEDIANS, RIGHT, TaskBox

CHAPTER = "book/test-to-estimator.html"
PHONE = {"viewport": {"width": 390, "height": 800}, "has_touch": True, "is_mobile": True}


@pytest.fixture(scope="module")
def runtime(site):
    folder = site / "_static/tasks/runtime"
    if not folder.exists():
        unavailable("The site has no Python for its tasks. Install Node.js, and run 'make book'.")
    return folder


@pytest.fixture(scope="module")
def page(visit, site_url, runtime):
    with visit(site_url + CHAPTER) as page:
        yield page
        assert not page.faults


@pytest.fixture
def task(page):
    task = TaskBox(page, "rank-estimate")
    task.await_editor()
    return task


def fetched(page):
    return page.evaluate("performance.getEntriesByType('resource').map((one) => one.name)")


def test_only_a_page_with_a_task_or_a_sum_has_their_script(site):
    having = {name for name in SOURCES if "tasks/tasks.js" in built(name).read_text("utf-8")}
    setting = {one.page.removeprefix("book/") for one in entries(ROOT)}
    assert having == setting | {"reference/your-work"}


def test_the_runtime_comes_with_its_bytecode(runtime):
    assert "typing.pyc" in zipfile.ZipFile(runtime / "python_stdlib.zip").namelist()
    assert any(name.endswith(".pyc") for name in zipfile.ZipFile(runtime / "numpy.zip").namelist())


# First, while the page is fresh.
def test_nothing_is_fetched_until_it_is_needed(page):
    assert [url for url in fetched(page) if "/tasks/" in url and "tasks.js" not in url] == []
    task = TaskBox(page, "rank-estimate")
    task.await_editor()
    task.textbox.fill(RIGHT)
    assert not [url for url in fetched(page) if "/runtime/" in url or ".json" in url]


@pytest.mark.parametrize(
    ("file", "answer"),
    [
        ("files.json", {"body": "<p>Sign in to the network"}),
        ("numpy.zip", None),
        ("pyodide.asm.wasm", {"status": 503}),
        ("python_stdlib.zip", {"body": "cut short"}),
        ("rank-estimate.json", {"body": "<p>Sign in to the network"}),
    ],
)
def test_a_failed_download_is_named_and_the_code_survives(page, task, file, answer):
    page.route(f"**/{file}", lambda way: way.fulfill(**answer) if answer else way.abort(), times=1)
    status, message = task.submit(MEDIANS)
    page.faults[:] = [fault for fault in page.faults if file not in fault]
    assert status == "error" and f"download of {file} failed" in message
    assert task.code() == MEDIANS


def test_a_wrong_answer_is_named_and_then_a_right_one_passes(task):
    task.start(MEDIANS)
    assert task.verdict.get_attribute("data-value") == "running"
    status, message = task.outcome()
    assert status == "fail" and "difference of the medians" in message
    assert not task.done.is_visible()
    assert task.submit(RIGHT)[0] == "pass" and task.done.is_visible()


def test_the_page_says_what_a_notebook_says(task):
    namespace = {"np": np}
    exec(MEDIANS, namespace)
    assert task.submit(MEDIANS) == judge(set_tasks(ROOT)["rank-estimate"].data, namespace)


@pytest.mark.parametrize(
    ("code", "words"),
    [
        (ESTIMATE + "return (1", "Python cannot read line 2"),
        (ESTIMATE + "return 1 / 0", "error on line 2"),
        (ESTIMATE + "return rank_estimate(treated, control)", "keeps calling itself"),
        ("from scipy import stats", "scipy is not in this page"),
        ("x = [0] * 10**9", "MemoryError"),
        ("exit()", "SystemExit"),
    ],
)
def test_an_error_gets_plain_words_and_the_code_survives(task, code, words):
    status, message = task.submit(code)
    assert status == "error" and words in message and "Traceback" not in message
    assert task.code() == code


def test_output_is_text_and_a_flood_is_cut(task):
    code = "for i in range(10**5): print('<b>x</b>')\n" + ESTIMATE + "return '<i>y</i>'"
    status, message = task.submit(code, "Run")
    printed = task.printed.text_content()
    assert status is None and "'<i>y</i>'" in message and task.root.locator("b, i").count() == 0
    assert printed.startswith("<b>x</b>\n") and printed.index("\n… The output is cut") == 10_000


def test_the_keyboard_alone_writes_checks_and_leaves(page, task):
    task.textbox.focus()
    page.keyboard.press("ControlOrMeta+a")
    page.keyboard.type("def rank_estimate(t, c):\nreturn 2 * np.median(t[:, None] - c) / 2")
    assert task.code().splitlines()[1].startswith("    return")  # and "/" opened no search
    assert task.root.locator(".tok-keyword").first.inner_text() == "def"
    page.keyboard.press("Shift+Enter")
    assert task.outcome()[0] == "pass"
    for name in "Run", "Check", "Start again":
        page.keyboard.press("Tab")
        expect(task.button(name)).to_be_focused()


def test_start_again_can_be_undone(task):
    task.textbox.fill(MEDIANS)
    task.button("Start again").click()
    assert task.code() == set_tasks(ROOT)["rank-estimate"].task.starter
    task.button("Bring my code back").click()
    assert task.code() == MEDIANS


@pytest.mark.parametrize("theme", ["dark", "light"])
def test_axe_finds_no_fault_in_a_task_in_use(page, task, theme):
    page.add_style_tag(content="* { transition: none !important }")
    page.evaluate("theme => { document.documentElement.dataset.theme = theme }", theme)
    task.submit("print('x')  # a comment\n" + ESTIMATE + "return 3")
    page.evaluate(Axe().axe_script)
    run = "async (root) => (await axe.run(root, {preload: false})).violations"
    assert [one["id"] for one in task.root.evaluate(run)] == []


def test_an_endless_loop_is_stopped_while_another_task_waits_its_turn(page, task):
    code = "print('here')\nwhile True: pass"
    task.start(code)
    other = TaskBox(page, "exact-interval")
    other.start(by_loops.code_of("exact_interval"))
    assert task.outcome() == ("error", set_tasks(ROOT)["rank-estimate"].data["too_slow"])
    assert task.printed.text_content() == "here\n" and task.code() == code
    assert other.outcome()[0] == "pass"


def test_stop_ends_a_loop_at_once_and_python_comes_back_without_the_network(page, task):
    task.start("print('here')\nwhile True: pass")
    task.printed.wait_for()
    before = fetched(page)
    task.button("Stop").press("Enter")
    assert task.outcome()[1].startswith("Stopped")
    expect(task.button("Check")).to_be_focused()
    assert task.submit(RIGHT)[0] == "pass" and fetched(page) == before


def test_on_a_phone_every_task_passes_by_plain_loops_and_the_last_uses_the_rest(
    visit, site_url, runtime
):
    """Every task's box is put in the last one's page, so that Python starts once."""
    book = set_tasks(ROOT)
    boxes = "".join(
        f'<div class="admonition rrelab-task" data-task="{name}"><p class="admonition-title">'
        f'{title}</p><div class="rrelab-starter"><pre>{task.starter}</pre></div></div>'
        for name, (title, task, _) in list(book.items())[:-1]
    )
    html = built("problems/practice").read_text("utf-8").replace("</article>", boxes + "</article>")
    with visit(f"{site_url}book/reference/your-work.html", **PHONE) as page:
        page.route("**/practice.html", lambda way: way.fulfill(body=html, content_type="text/html"))
        page.goto(f"{site_url}book/problems/practice.html")
        last = TaskBox(page, "nsw-report")
        status, message = last.submit(by_loops.code_of("report"))
        assert status == "pass" and message.count("stood in") == 5
        for name, (_, task, _) in book.items():
            box = TaskBox(page, name)
            box.textbox.fill(by_loops.code_of(task.function))
            box.button("Check").tap()
            status, message = box.outcome()
            assert status == "pass", message
        assert "Every number came from your own code" in message
        assert re.search("estimate = 0.5908", message) and "high = 1.471" in message
        assert page.evaluate("document.documentElement.scrollWidth") <= 390

        page.goto(f"{site_url}book/reference/your-work.html")
        expect(page.get_by_text(f"You have done {len(book)} of {len(book)} tasks")).to_be_visible()
        with page.expect_download() as download:
            page.get_by_role("button", name="Download my functions").tap()
        module = {}
        exec(download.value.path().read_text("utf-8"), module)
        assert all(judge(data, module).status == "pass" for _, _, data in book.values())
        assert not page.faults


def test_from_disk_a_task_gives_the_remedy_and_a_sum_still_works(visit, runtime):
    with visit(built("test-to-estimator").as_uri()) as page:
        task = TaskBox(page, "rank-estimate")
        task.await_editor()
        assert "make serve" in task.root.inner_text()
        status, message = task.submit(RIGHT)
        assert status == "error" and "make serve" in message and "notebook" in message
        box = page.locator('[data-sum="pairs-won"]')
        box.get_by_role("textbox").fill("99")
        box.get_by_role("button", name="Check").click()
        assert box.locator("output").get_attribute("data-value") == "fail"
        assert not page.faults


def test_print_and_a_page_without_javascript_show_a_task_as_an_exercise(
    page, task, visit, site_url
):
    page.emulate_media(media="print")
    printed = task.root.inner_text()
    page.emulate_media(media="screen")
    assert "null mean" in printed and "def rank_estimate" in printed and "Check" not in printed
    with visit(site_url + CHAPTER, java_script_enabled=False) as plain:
        box = TaskBox(plain, "rank-estimate").root
        assert set_tasks(ROOT)["rank-estimate"].task.starter in box.inner_text()
        assert box.get_by_role("button").count() == 0


def test_the_site_serves_the_checks_that_were_proved(site):
    for name, one in set_tasks(ROOT).items():
        served = json.loads((site / f"_static/tasks/{name}.json").read_text("utf-8"))
        assert judge(served, dict(vars(by_loops))).status == "pass"
        assert len(served["mistakes"]) == len(one.task.mistakes) >= 3
