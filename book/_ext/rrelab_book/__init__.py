"""The book's own Sphinx extension."""

from typing import Any

from bs4 import BeautifulSoup
from sphinx.application import Sphinx
from sphinx.util.typing import ExtensionMetadata

from rrelab_book import downloads, execution, folds, numbering, paper_map, predictions, theme


def dress_page(
    app: Sphinx, pagename: str, template: str, context: dict[str, Any], doctree: object
) -> None:
    """Give a built page the book's folds and numbers."""
    if 'class="cell' in context.get("body", ""):
        page = BeautifulSoup(context["body"], "html.parser")
        folds.fold_cells(page)
        numbering.number_figures(page)
        numbering.mark_sources(page)
        context["body"] = str(page)


def setup(app: Sphinx) -> ExtensionMetadata:
    """Connect each part to the build."""
    app.add_directive("predict", predictions.Predict)
    app.add_directive("reveal", predictions.Reveal)
    app.connect("config-inited", execution.choose_cache)
    app.connect("env-before-read-docs", execution.execute_pages)
    app.connect("source-read", paper_map.fill_in)
    app.connect("doctree-read", downloads.number_cells)
    # After Sphinx, at 500, has numbered them by chapter.
    app.connect("env-get-updated", numbering.number_boxes_plainly, priority=600)
    # Before any cell is folded, and before the theme, at 501, lists the downloads.
    app.connect("html-page-context", downloads.write_notebook, priority=400)
    app.connect("html-page-context", dress_page)
    app.connect("html-page-context", theme.drop_thebe, priority=900)
    app.connect("html-page-context", theme.mend_citation_roles)
    app.connect("html-page-context", theme.keep_stops_with_formulas)
    app.connect("build-finished", downloads.keep_old_addresses)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
