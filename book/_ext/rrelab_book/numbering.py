"""Number figures and boxes, so that no number of the book is mistaken for one of the paper."""

from collections import Counter
from typing import Any

from bs4 import BeautifulSoup
from sphinx.application import Sphinx
from sphinx_proof.nodes import NODE_TYPES  # type: ignore[import-untyped]


def number_boxes_plainly(app: Sphinx, env: Any) -> list[str]:
    """Count theorems through the book. Numbered by chapter, ours would share the paper's."""
    counts: Counter[str] = Counter()
    for docname in env.collect_relations():
        for kind, numbers in env.toc_fignumbers.get(docname, {}).items():
            if kind in NODE_TYPES:
                for label in numbers:
                    counts[kind] += 1
                    numbers[label] = (counts[kind],)
    return []


def number_figures(page: BeautifulSoup) -> None:
    """Start each caption of a numbered chapter with the chapter's number and its own."""
    chapter = page.select_one("h1 .section-number")
    if chapter is None:
        return
    captions = page.select("figure > figcaption")
    for count, caption in enumerate(captions, start=1):
        label = f"Figure {chapter.get_text().strip()}{count}. "
        caption.insert(0, page.new_tag("span", string=label, attrs={"class": "caption-number"}))


def mark_sources(page: BeautifulSoup) -> None:
    """Set apart what follows the semicolon in a box's title: its number in the paper."""
    for title in page.select(".proof > .admonition-title"):
        ending = title.contents[-1]
        name, semicolon, source = ending.get_text().rpartition("; ")
        if semicolon:
            ending.replace_with(f"{name}) ")
            attributes = {"class": "rrelab-source"}
            title.append(page.new_tag("span", string=source.removesuffix(")"), attrs=attributes))
