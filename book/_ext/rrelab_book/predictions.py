"""The directives of predict, commit, reveal. `predictions.js` makes the answers wait."""

from string import ascii_uppercase

from docutils import nodes
from docutils.parsers.rst import directives
from sphinx.util.docutils import SphinxDirective


class Predict(SphinxDirective):
    """A question, then a definition list: each answer, and what its chooser is told."""

    has_content = True
    option_spec = {"answer": directives.positive_int}

    def run(self) -> list[nodes.Node]:
        *question, answers = self.parse_content_to_nodes() or [nodes.paragraph()]
        if not question or not isinstance(answers, nodes.definition_list):
            raise self.error("Give a question, then its answers as a definition list.")
        if not 2 <= len(answers) <= 4:
            raise self.error(f"There are {len(answers)} answers. Offer two to four.")
        if not 1 <= self.options.get("answer", 0) <= len(answers):
            raise self.error(f"Say which answer is right, from :answer: 1 to {len(answers)}.")

        options = nodes.enumerated_list(enumtype="upperalpha", classes=["rrelab-options"])
        key = nodes.container(classes=["rrelab-key"])
        for place, (term, why) in enumerate(item.children for item in answers.children):
            right = place + 1 == self.options["answer"]
            verdict = f"{ascii_uppercase[place]} is {'right' if right else 'not it'}."
            why.children[0][:0] = [nodes.strong(text=verdict), nodes.Text(" ")]
            options += nodes.list_item("", nodes.paragraph("", "", *term.children))
            classes = ["rrelab-why", *["rrelab-right"] * right]
            key += nodes.container("", *why.children, classes=classes)
        title = nodes.title(text="Try it")
        return [nodes.admonition("", title, *question, options, key, classes=["rrelab-predict"])]


class Reveal(SphinxDirective):
    """Prose that waits until the nearest question above it has been answered or skipped."""

    has_content = True

    def run(self) -> list[nodes.Node]:
        self.assert_has_content()
        return [nodes.container("", *self.parse_content_to_nodes(), classes=["rrelab-reveal"])]
