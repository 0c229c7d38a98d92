"""Time each lab's repaint in Chromium. Run by `make bench`; not part of the tests."""

import runpy
import tempfile
from pathlib import Path

import numpy as np
from playwright.sync_api import sync_playwright

import rrelab as rr
from rrelab.teaching import labs

ROOT = Path(__file__).parents[2]
driving = runpy.run_path(str(ROOT / "tests" / "lab_driving.py"))
finder = runpy.run_path(str(ROOT / "book" / "_tools" / "chromium.py"))

BUDGET_MS = 16
# A lab repaints in an animation frame. To its script's time are added that of the pointer event
# that asked for the frame, and of the style and layout that the frame leaves to be done.
STOPWATCH = """() => {
    window.times = [];
    let [began, owed] = [0, 0];
    addEventListener("pointermove", () => { began = performance.now() }, true);
    addEventListener("pointermove", () => { owed += performance.now() - began });
    const request = requestAnimationFrame;
    window.requestAnimationFrame = (paint) => request((time) => {
        const start = performance.now();
        paint(time);
        document.body.getBoundingClientRect();
        times.push(performance.now() - start + owed);
        owed = 0;
    });
}"""


def processor_ms(session):
    """The page's own time so far. Unlike the clock's, it does not grow on a busy machine."""
    parts = {"ScriptDuration", "RecalcStyleDuration", "LayoutDuration"}
    metrics = session.send("Performance.getMetrics")["metrics"]
    return 1e3 * sum(metric["value"] for metric in metrics if metric["name"] in parts)


def repaint_times(browser, lab, folder):
    """Each frame's milliseconds, and their mean on the processor, during a drag or 100 draws."""
    page = browser.new_page(viewport={"width": 1280, "height": 900})
    page.goto(driving["write_page"](Path(folder) / "lab.html", lab))
    session = page.context.new_cdp_session(page)
    session.send("Performance.enable", {"timeDomain": "threadTicks"})
    if not (draw := driving["button"](page, "Draw 100")).count():
        handles = page.locator("[role=slider]")
        handles = handles if handles.count() else page.locator("[type=range]")
        x, y = driving["centre"](handles.nth(handles.count() // 2))
        page.mouse.move(x, y)
        page.mouse.down()
        page.evaluate(STOPWATCH)
        for angle in np.linspace(0, 6 * np.pi, 150):
            page.mouse.move(x + 60 * np.sin(angle), y + 40 * np.sin(2 * angle))
    else:
        page.evaluate(STOPWATCH)
        draw.dispatch_event("click")
        page.wait_for_timeout(7_000)
    times, used = page.evaluate("times"), processor_ms(session)
    page.close()
    return times, used / len(times)


def main():
    rng = np.random.default_rng(0)
    largest = rr.Trial(rng.standard_t(3, 4_000), np.arange(4_000) % 2)
    cases = {kind.__name__: kind() for kind in driving["LABS"]}
    cases["Differences, 2,000 an arm"] = labs.Differences(largest)
    for design in ("strata", "pairs", "clusters"):
        cases[f"Lottery, {design}"] = labs.Lottery(design=design)
    print(f"\nRepaint of a lab: script, style and layout (budget at default size: {BUDGET_MS} ms)")
    print(f"{'':<28}{'frames':>8}{'median':>12}{'95th pct.':>12}{'mean CPU':>12}")
    with sync_playwright() as playwright, tempfile.TemporaryDirectory() as folder:
        executable = finder["find_chromium"](playwright)
        if executable is None:
            raise SystemExit(f"Timing the labs needs a browser. {finder['ADVICE']}")
        browser = finder["launch"](playwright, executable)
        for name, lab in cases.items():
            times, mean = repaint_times(browser, lab, folder)
            median, slow = np.percentile(times, [50, 95])
            verdict = "within" if slow < BUDGET_MS else "over"
            columns = "".join(f"{ms:>9.1f} ms" for ms in (median, slow, mean))
            print(f"{name:<28}{len(times):>8}{columns}   {verdict}", flush=True)


if __name__ == "__main__":
    main()
