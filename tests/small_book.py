"""Build a copy of the project that has one small page."""

import os
import shutil
import subprocess
import sys

NPM_FILES = "package.json", "package-lock.json"
FRONT_MATTER = """---
jupytext: {text_representation: {extension: .md, format_name: myst}}
kernelspec: {display_name: Python 3, language: python, name: python3}
---"""


def page(code):
    return f"{FRONT_MATTER}\n# A page\n\n```{{code-cell}} ipython3\n{code}\n```\n"


def make_project(root, project, files):
    for folder in ("rrelab", "book/_ext", "book/_static", "book/_tools"):
        shutil.copytree(root / folder, project / folder)
    for file in ("_config.yml", "requirements.txt", "book/references.bib", *NPM_FILES):
        shutil.copy(root / file, project / file)
    (project / "book/results").mkdir()
    for file, text in {"_toc.yml": "format: jb-book\nroot: book/welcome\n", **files}.items():
        (project / file).write_text(text, "utf-8")
    return project


def start(project, *arguments, **environment):
    """Start Python in the project, in a process group of its own."""
    defaults = {"PYTHONPATH": str(project), "PYTHONIOENCODING": "utf-8", "RRELAB_OFFLINE": "1"}
    defaults["PROJECT"] = str(project)  # for a page's log, since it runs in a folder of its own
    return subprocess.Popen(
        [sys.executable, *arguments],
        cwd=project,
        env=os.environ | defaults | environment,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        start_new_session=True,
    )


def run(project, *arguments, **environment):
    with start(project, *arguments, **environment) as process:
        try:
            printed, _ = process.communicate()
        finally:
            process.kill()  # Ctrl-C in the tests does not reach its group
    return subprocess.CompletedProcess(process.args, process.returncode, printed)


def build_command(source="."):
    # A test run that a script put in the background hands down an ignored Ctrl-C.
    code = "import signal; signal.signal(signal.SIGINT, signal.default_int_handler)\n"
    code += "from jupyter_book.cli.main import main; main()"
    return "-c", code, "build", source, "--all", "-W", "-n", "--keep-going"


def build(project, source=".", **environment):
    return run(project, *build_command(source), **environment)


def succeed(result):
    assert result.returncode == 0, result.stdout
