"""The Sphinx extension that puts tasks and sums in the site."""

import json
import re
import shutil
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

from sphinx.application import Sphinx
from sphinx.errors import SphinxError
from sphinx.util import logging
from sphinx.util.typing import ExtensionMetadata

from rrelab_tasks import directives, runtime
from rrelab_tasks.answers import TaskFailed
from rrelab_tasks.strand import entries, set_tasks

logger = logging.getLogger(__name__)


def prove_tasks(app: Sphinx) -> None:
    """Before the pages execute, so that a faulty task fails the build at once."""
    try:
        set_tasks(Path(app.srcdir))
    except (TaskFailed, ValueError, FileNotFoundError) as error:
        raise SphinxError(str(error)) from error


def start_fetching(app: Sphinx, env: Any, docnames: list[str]) -> None:
    """Fetch the runtime while Sphinx reads the pages, which keeps only one core busy."""
    project, caches = Path(app.srcdir), Path(app.outdir).parent / ".runtime"
    if app.builder.format == "html" and entries(project):
        pool = ThreadPoolExecutor(1)
        fetching = pool.submit(runtime.fetch, project, caches)
        pool.shutdown(wait=False)
        app.connect("env-updated", lambda app, env: write_files(app, env, fetching.result))


def write_files(app: Sphinx, env: Any, fetched: Callable[[], Path]) -> None:
    """Write the script, each task's checks and, if it can be had, the runtime."""
    from rrelab.teaching.labs.scripts import joined  # here, since it brings matplotlib

    project, folder = Path(app.srcdir), Path(app.outdir, "_static/tasks")
    env.tasks_lacking = ()
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    script = joined("main.js", folder=runtime.HERE / "js")
    (folder / "tasks.js").write_text(f'(() => {{\n"use strict";\n{script}}})();\n', "utf-8")
    for name, one in set_tasks(project).items():
        (folder / f"{name}.json").write_text(json.dumps(one.data), "utf-8")
    try:
        runtime.install(fetched(), folder)
    except runtime.Lacking as error:
        env.tasks_lacking = error.args


def add_script(
    app: Sphinx, pagename: str, template: str, context: dict[str, Any], doctree: object
) -> None:
    """Load the script only on a page that needs it."""
    if re.search(r'<div class="[^"]*rrelab-(task|sum|your-work)"', context.get("body", "")):
        strand = [[name, one.task.function] for name, one in set_tasks(Path(app.srcdir)).items()]
        attributes: dict[str, Any] = {"data-strand": json.dumps(strand), "defer": "defer"}
        if lacking := getattr(app.env, "tasks_lacking", ()):
            attributes["data-lacking"] = lacking[0]
        app.add_js_file("tasks/tasks.js", **attributes)


def say_what_is_lacking(app: Sphinx, error: Exception | None) -> None:
    """Last, where it will be seen. It is no warning, since that would fail the build."""
    if error is None and (lacking := getattr(app.env, "tasks_lacking", ())):
        logger.info(
            "\nThe site was built without %s, so its tasks cannot run Python in the page. They "
            "still work in the notebooks, and all else is complete.\n%s",
            *lacking,
            color="yellow",
        )


def setup(app: Sphinx) -> ExtensionMetadata:
    """Connect each part to the build."""
    app.add_config_value("tasks_show_solutions", True, "env")
    app.add_node(directives.element, html=(directives.open_element, directives.close_element))
    app.add_directive("task", directives.TaskDirective)
    app.add_directive("sum", directives.SumDirective)
    app.add_directive("your-work", directives.YourWork)
    app.connect("builder-inited", prove_tasks)
    # After the pages have executed, at 500.
    app.connect("env-before-read-docs", start_fetching, priority=600)
    app.connect("html-page-context", add_script)
    app.connect("build-finished", say_what_is_lacking, priority=900)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
