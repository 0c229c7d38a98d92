"""A reader's work: kept, shared between tabs, exported and imported. No test here starts Python.

tests/data/work-1.json is version 1 of the format, as a reader may have saved it. Never edit it.
"""

import json
import re

import pytest
from book_pages import ROOT, SOURCES
from playwright.sync_api import expect
from rrelab_tasks.strand import entries
from task_driving import MEDIANS, RIGHT, TaskBox

VERSION_1 = json.loads((ROOT / "tests/data/work-1.json").read_text("utf-8"))
FORBIDDEN = """Object.defineProperty(window, "localStorage", {
    get() { throw new DOMException("Forbidden", "SecurityError") } })"""
FILL = """() => {
    for (let size = 2 ** 22, key = 0; size >= 1; key++) {
        try { localStorage.setItem(key, "x".repeat(size)) } catch { size /= 2 }
    }
}"""


@pytest.fixture(scope="module")
def tabs(visit, site_url):
    with visit(f"{site_url}book/reference/your-work.html") as listing:
        chapter = listing.context.new_page()
        chapter.goto(f"{site_url}book/randomization-test.html")
        yield listing, chapter
        assert not listing.faults


@pytest.fixture
def listing(tabs):
    """The page "Your work", with none done."""
    tabs[0].evaluate("localStorage.clear()")
    tabs[0].reload()
    return tabs[0]


@pytest.fixture
def chapter(tabs, listing):
    return tabs[1]


def export(listing):
    with listing.expect_download() as download:
        listing.get_by_role("button", name="Export").click()
    return json.loads(download.value.path().read_text("utf-8"))


def import_(listing, work):
    """Give the status and the words of the report."""
    report = listing.locator("output[name=report]")
    report.evaluate("report => report.replaceChildren()")
    text = work if isinstance(work, str) else json.dumps(work)
    with listing.expect_file_chooser() as chooser:
        listing.get_by_role("button", name="Import").click()
    chooser.value.set_files({"name": "a.json", "mimeType": "text/plain", "buffer": text.encode()})
    expect(report).not_to_be_empty()
    return report.get_attribute("data-value"), report.inner_text()


def line_of(listing, label):
    return listing.locator(f'.rrelab-your-work li:has([href$="#{label}"])')


def test_the_page_lists_every_task_and_sum_in_the_books_order(listing):
    links = listing.locator(".rrelab-your-work li a").all_inner_texts()
    numbered = [f"{one.kind.title()} {one.number}" for one in entries(ROOT)]
    assert [text.partition(".")[0] for text in links] == numbered


def test_code_follows_from_tab_to_tab_and_outlasts_a_reload(listing, chapter):
    other = chapter.context.new_page()
    other.goto(chapter.url)
    TaskBox(chapter, "average-ranks").textbox.fill("first = 1")
    TaskBox(other, "exact-pvalue").textbox.fill("second = 2")
    expect(line_of(listing, "task-exact-pvalue")).to_contain_text("Begun")
    chapter.reload()
    for tab in chapter, other:
        assert TaskBox(tab, "average-ranks").code() == "first = 1"
        assert TaskBox(tab, "exact-pvalue").code() == "second = 2"
    other.close()


def test_a_file_of_version_1_opens_whole_and_is_exported_again(listing, chapter):
    for _ in range(2):
        assert import_(listing, VERSION_1)[0] == "pass"
        assert export(listing) == VERSION_1
    expect(
        listing.get_by_text(re.compile(r"done 1 of \d+ tasks, and 1 of \d+ sums"))
    ).to_be_visible()
    task = TaskBox(chapter, "average-ranks")
    expect(task.verdict).to_have_attribute("data-value", "fail")
    assert task.code() == VERSION_1["tasks"]["average-ranks"]["code"]
    assert "<b>No.</b>" in task.verdict.inner_text()


def test_storage_of_version_1_opens_whole_and_a_damaged_record_spoils_no_other(listing):
    stored = {
        f"rrelab-work/1/{kind}/{name}": json.dumps(record)
        for kind in ("tasks", "sums")
        for name, record in VERSION_1[kind].items()
    }
    listing.evaluate("stored => { Object.assign(localStorage, stored) }", stored)
    assert export(listing) == VERSION_1
    listing.evaluate("localStorage.setItem('rrelab-work/1/tasks/average-ranks', '{')")
    listing.reload()
    expect(line_of(listing, "task-rank-estimate")).to_contain_text("Done")


def test_the_format_as_the_page_states_it_can_be_imported(listing):
    stated = json.loads(re.search("```json\n(.*?)```", SOURCES["reference/your-work"], re.S)[1])
    import_(listing, stated)
    assert export(listing) == stated


def test_an_import_replaces_code_only_when_asked(listing, chapter):
    task = TaskBox(chapter, "average-ranks")
    task.textbox.fill("mine = 1")
    expect(line_of(listing, "task-average-ranks")).to_contain_text("Begun")
    assert "other code for Task 2" in import_(listing, VERSION_1)[1]
    assert export(listing)["tasks"]["average-ranks"]["code"] == "mine = 1"
    listing.get_by_role("button", name="Use the file's code").click()
    assert export(listing) == VERSION_1


@pytest.mark.parametrize(
    ("work", "words"),
    [
        (json.dumps(VERSION_1)[:-9], "cut short"),
        ("null", "does not hold work"),
        ({"cells": []}, "does not hold work"),
        (VERSION_1 | {"version": 2}, "version 2"),
        (VERSION_1 | {"sums": []}, "lists no sums"),
        (VERSION_1 | {"sums": {"rank-sum": {"right": "1", "wrong": 0}}}, '"rank-sum" is damaged'),
        (VERSION_1 | {"sums": {"rank-sum": None}}, '"rank-sum" is damaged'),
        (VERSION_1 | {"notes": "x" * 5_000_000}, "over 5 MB"),
    ],
    ids=range(8),
)
def test_a_bad_file_is_refused_and_changes_nothing(listing, work, words):
    status, message = import_(listing, work)
    assert status == "error" and words in message
    assert listing.evaluate("Object.keys(localStorage).filter((k) => /rrelab/.test(k))") == []


def test_two_tasks_helpers_of_one_name_both_work_in_the_downloaded_module(listing):
    codes = {
        "differences": "def helper(): return 1\ndef difference_table():\n    return helper()",
        "average-ranks": "helper = 2\ndef average_ranks():\n    return helper + difference_table()",
        "rank-estimate": "def rank_estimate():\n    return np.sqrt(average_ranks() + 1)",
    }
    tasks = {name: {"code": None, "passed": code, "verdict": None} for name, code in codes.items()}
    import_(listing, VERSION_1 | {"tasks": tasks})
    with listing.expect_download() as download:
        listing.get_by_role("button", name="Download my functions").click()
    module = {}
    exec(download.value.path().read_text("utf-8"), module)
    assert module["rank_estimate"]() == 2


def test_clear_asks_first_and_spares_what_else_the_site_stores(listing):
    listing.evaluate("localStorage.setItem('another', 'page')")
    import_(listing, VERSION_1)
    listing.get_by_role("button", name="Clear").click()  # Playwright says no
    assert export(listing) == VERSION_1
    listing.once("dialog", lambda dialog: dialog.accept())
    listing.get_by_role("button", name="Clear").click()
    assert export(listing) == VERSION_1 | {"tasks": {}, "sums": {}}
    assert listing.evaluate("localStorage.another") == "page"


def test_full_storage_is_told_and_loses_nothing_on_screen(listing, chapter):
    chapter.evaluate(FILL)
    task = TaskBox(chapter, "average-ranks")
    task.textbox.fill(MEDIANS)
    expect(task.root).to_contain_text("not keeping your work")
    listing.evaluate("localStorage.clear()")
    assert "full or forbidden" not in import_(listing, VERSION_1)[1]
    expect(chapter.locator('[data-sum="rank-sum"]').get_by_text("✓ Done")).to_be_visible()
    assert task.code() == MEDIANS
    task.textbox.fill(RIGHT)
    expect(task.root).not_to_contain_text("not keeping your work")


def test_forbidden_storage_is_told_and_loses_nothing_on_screen(listing, site_url):
    page = listing.context.new_page()
    page.add_init_script(FORBIDDEN)
    page.goto(f"{site_url}book/test-to-estimator.html")
    task = TaskBox(page, "rank-estimate")
    task.textbox.fill(RIGHT)
    expect(task.root).to_contain_text("not keeping your work")
    assert task.code() == RIGHT
    page.goto(listing.url)
    assert "full or forbidden" in import_(page, VERSION_1)[1] and export(page) == VERSION_1
    page.close()


def test_a_sum_shows_its_working_and_counts_only_a_first_try(listing, chapter):
    box = chapter.locator('[data-sum="rank-sum"]')
    verdict = box.locator("output[name=verdict]")

    def answer(text):
        box.get_by_role("textbox").fill(str(text))
        box.get_by_role("textbox").press("Enter")
        return verdict.get_attribute("data-value")

    def rank_sums():
        question = box.get_by_text("The treated have").inner_text()
        arms = [[*map(int, re.findall(r"\d+", part))] for part in question.split("controls")]
        return [sum(sorted(arms[0] + arms[1]).index(y) + 1 for y in arm) for arm in arms], question

    (right, _), first = rank_sums()
    assert answer("six") == "error"
    assert answer(right + 0.5) == "fail"
    assert verdict.inner_text().endswith(f"= {right}.")
    assert answer(right) == "pass" and not box.get_by_text("✓ Done").is_visible()
    box.get_by_role("button", name="New numbers").click()
    (right, _), second = rank_sums()
    assert second != first and answer(f"{2 * right}/2") == "pass"
    expect(line_of(listing, "sum-rank-sum")).to_contain_text("Done")
    assert export(listing)["sums"] == {"rank-sum": {"right": 1, "wrong": 1}}
