"""Mend what the stock theme gets wrong for this book."""

import re
from typing import Any

from sphinx.application import Sphinx


def drop_thebe(
    app: Sphinx, pagename: str, template: str, context: dict[str, Any], doctree: object
) -> None:
    """Remove Thebe, which Jupyter Book always loads and whose script raises in the console."""
    for kind in ("script_files", "css_files"):
        context[kind][:] = [
            asset
            for asset in context[kind]
            if "thebe" not in f"{asset.filename} {asset.attributes.get('body')}".lower()
        ]


def mend_citation_roles(
    app: Sphinx, pagename: str, template: str, context: dict[str, Any], doctree: object
) -> None:
    """Docutils fills a list with a retired ARIA role, so screen readers find it empty."""
    if "body" in context:
        context["body"] = context["body"].replace('role="doc-biblioentry"', 'role="listitem"')


def keep_stops_with_formulas(
    app: Sphinx, pagename: str, template: str, context: dict[str, Any], doctree: object
) -> None:
    """Take the punctuation after a formula into its span, so that no line can start with it."""
    if "body" in context:
        context["body"] = re.sub(r"\\\)</span>([.,;:?!)]+|’s)", r"\\)\1</span>", context["body"])
