"""Time a task's verdicts in Chromium, on loopback. Run by `make bench`; not part of the tests."""

import runpy
import sys
import time
from pathlib import Path

from playwright.sync_api import sync_playwright

sys.path.extend(str(Path(__file__).parents[2] / folder) for folder in ("tests", "book/_ext"))

import by_loops
from book_pages import ROOT, SITE
from browsing import served
from rrelab_tasks.checker import judge
from rrelab_tasks.strand import entries, set_tasks
from task_driving import TaskBox

finder = runpy.run_path(str(ROOT / "book" / "_tools" / "chromium.py"))
STOPWATCH = """(root) => new Promise((done) => {
    const verdict = root.querySelector("output"), start = performance.now();
    new MutationObserver(() => {
        if (verdict.dataset.value !== "running") done((performance.now() - start) / 1000);
    }).observe(verdict, { attributes: true });
    [...root.querySelectorAll("button")].find((one) => one.textContent === "Check").click();
})"""


def seconds_to_pass(box, code):
    box.textbox.fill(code)
    seconds = box.root.evaluate(STOPWATCH)
    status, message = box.outcome()
    assert status == "pass", message
    return seconds


def time_tasks(browser, url):
    print("\nFrom Check to the verdict, for solutions in plain loops (limits: 10 s, and then 1 s)")
    print(f"{'':<24}{'first on its page':>20}{'later':>10}{'native Python':>16}")
    # With no cache, so that each page fetches Python afresh, but with the work of earlier pages.
    page = browser.new_page()
    page.route("**/never", lambda way: way.abort())  # any route turns the cache off
    for entry in entries(ROOT):
        if entry.kind != "task":
            continue
        _, task, data = set_tasks(ROOT)[entry.name]
        box, code, first = TaskBox(page, entry.name), by_loops.code_of(task.function), ""
        if page.url != f"{url}{entry.page}.html":
            page.goto(f"{url}{entry.page}.html")
            page.evaluate("async () => { await window.MathJax?.startup?.promise }")
            first = f"{seconds_to_pass(box, code):.1f} s"
        later, start = seconds_to_pass(box, code), time.perf_counter()
        judge(data, dict(vars(by_loops)))
        native = time.perf_counter() - start
        print(f"{entry.name:<24}{first:>20}{later:>8.2f} s{native:>14.3f} s", flush=True)


def main():
    with served(SITE) as url, sync_playwright() as playwright:
        executable = finder["find_chromium"](playwright)
        if executable is None or not (SITE / "_static/tasks/runtime").exists():
            raise SystemExit(f"Timing the tasks needs Node.js, and a browser. {finder['ADVICE']}")
        browser = finder["launch"](playwright, executable)
        time_tasks(browser, url)


if __name__ == "__main__":
    main()
