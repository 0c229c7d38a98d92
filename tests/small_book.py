"""Build a copy of the project that has one small page."""

import os
import shutil
import subprocess
import sys

FRONT_MATTER = """---
jupytext: {text_representation: {extension: .md, format_name: myst}}
kernelspec: {display_name: Python 3, language: python, name: python3}
---"""


def make_project(root, project, files):
    for folder in ("rrelab", "book/_ext", "book/_static", "book/_tools"):
        shutil.copytree(root / folder, project / folder)
    for file in ("_config.yml", "requirements.txt", "book/references.bib"):
        shutil.copy(root / file, project / file)
    (project / "book/results").mkdir()
    for file, text in {"_toc.yml": "format: jb-book\nroot: book/welcome\n", **files}.items():
        (project / file).write_text(text)
    return project


def run(project, *arguments):
    return subprocess.run(
        [sys.executable, *arguments],
        cwd=project,
        env=os.environ | {"PYTHONPATH": str(project), "RRELAB_OFFLINE": "1"},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
    )


def build(project, source="."):
    command = "from jupyter_book.cli.main import main; main()"
    return run(project, "-c", command, "build", source, "--all", "-W", "-n", "--keep-going")


def succeed(result):
    assert result.returncode == 0, result.stdout
