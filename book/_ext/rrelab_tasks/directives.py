"""The directives `task`, `sum` and `your-work`. What they write reads without JavaScript."""

from itertools import groupby
from pathlib import Path
from typing import Any

from docutils import nodes
from sphinx.util.docutils import SphinxDirective

from rrelab_tasks.answers import example_of
from rrelab_tasks.notebook import hint_titles
from rrelab_tasks.strand import Entry, entries, set_tasks, source_of


class element(nodes.General, nodes.Element):  # type: ignore[misc]
    """Any HTML element. Docutils has no `details`, and no way to write `data-task`."""


def open_element(writer: Any, node: element) -> None:
    """Write the opening tag."""
    writer.body.append(writer.starttag(node, node["tag"], "", **node.get("data", {})))


def close_element(writer: Any, node: element) -> None:
    """Write the closing tag."""
    writer.body.append(f"</{node['tag']}>\n")


def _line(tag: str, text: str, *classes: str) -> element:
    return element("", nodes.Text(text), tag=tag, classes=list(classes))


def _listing(code: str, *classes: str) -> nodes.literal_block:
    return nodes.literal_block(code, code, language="python", classes=list(classes))


def _fold(title: str, *content: nodes.Node) -> element:
    return element("", _line("summary", title), *content, tag="details")


class _Box(SphinxDirective):
    required_arguments = 1

    def entry(self) -> Entry:
        for entry in entries(Path(self.env.srcdir)):
            if (entry.kind, entry.name) == (self.name, self.arguments[0]):
                return entry
        raise self.error(f"Write ```{{{self.name}}} a-name on a line of its own, in lower case.")

    def box(self, title: str, *content: nodes.Node) -> list[nodes.Node]:
        kind, name = self.name, self.arguments[0]
        label = f"{kind}-{name}"
        labels: Any = self.env.get_domain("std")
        labels.note_hyperlink_target(label, self.env.docname, label, title)
        attributes = {"ids": [label], "classes": ["admonition", f"rrelab-{kind}"]}
        heading = _line("p", title, "admonition-title")
        return [
            element("", heading, *content, tag="div", data={f"data-{kind}": name}, **attributes)
        ]


class TaskDirective(_Box):
    """Set the task that `book/tasks` declares under this name."""

    def run(self) -> list[nodes.Node]:
        project, name = Path(self.env.srcdir), self.entry().name
        self.env.note_dependency(str(source_of(project, name)))
        title, task, data = set_tasks(project)[name]
        folds = [
            _fold(words, *self.parse_text_to_nodes(hint))
            for words, hint in zip(hint_titles(task), task.hints, strict=True)
        ]
        if self.config.tasks_show_solutions:
            folds.append(_fold("Solution", _listing(task.solution)))
        return self.box(
            title,
            *self.parse_text_to_nodes(f"{task.prompt}\n\n{example_of(data)}"),
            _listing(task.starter, "rrelab-starter"),
            element("", *folds, tag="div", classes=["rrelab-help"]),
        )


class SumDirective(_Box):
    """Set the sum that `js/sums.js` draws under this name. The content is its title."""

    has_content = True

    def run(self) -> list[nodes.Node]:
        self.assert_has_content()
        title = f"Sum {self.entry().number}. {' '.join(self.content)}"
        return self.box(title, _line("p", "Its numbers are drawn by JavaScript.", "rrelab-notice"))


class YourWork(SphinxDirective):
    """List every task and sum, under its chapter."""

    def run(self) -> list[nodes.Node]:
        self.env.note_reread()
        lines = []
        for page, its in groupby(entries(Path(self.env.srcdir)), lambda entry: entry.page):
            links = "\n  ".join(f"- {{ref}}`{entry.kind}-{entry.name}`" for entry in its)
            lines.append(f"{{doc}}`/{page}`\n: {links}")
        listing = self.parse_text_to_nodes("\n\n".join(lines))
        return [element("", *listing, tag="div", classes=["rrelab-your-work"])]
