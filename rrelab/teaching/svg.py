"""Turn a Matplotlib figure into compact SVG: the same text for the same picture."""

import io
import re
from collections.abc import Hashable
from typing import Any

import matplotlib
from matplotlib.figure import Figure

from rrelab.teaching.phone import on_a_phone, titles_of

ANSWER = "answer"

Layouts = dict[Hashable, list[Any]]


def as_svg(fig: Figure, layouts: Layouts | None = None) -> str:
    """Render a figure. Frames that share `layouts` are laid out once if their margins agree."""
    buffer = io.StringIO()
    engine = fig.get_layout_engine()
    margins = None if layouts is None else _margins(fig)
    if layouts and margins in layouts:
        # Laying out takes twice as long as drawing.
        fig.set_layout_engine(None)
        for ax, position in zip(fig.axes, layouts[margins], strict=True):
            ax.set_position(position)
            ax.set_in_layout(True)
    with matplotlib.rc_context({"svg.hashsalt": "rrelab", "svg.fonttype": "path"}):
        fig.savefig(buffer, format="svg", dpi=150, facecolor="white", metadata={"Date": None})
    if layouts is not None:
        fig.set_layout_engine(engine)
        layouts[margins] = [ax.get_position(original=True).frozen() for ax in fig.axes]
    return _compact(buffer.getvalue())


def both_sizes(fig: Figure, layouts: Layouts | None = None) -> tuple[str, str]:
    """Render a figure as it is, and for a phone."""
    wide = as_svg(fig, layouts)
    with on_a_phone(fig):
        return wide, as_svg(fig, layouts)


def _margins(fig: Figure) -> Hashable:
    """Describe whatever takes up room around the panels."""
    around: list[Hashable] = [tuple(fig.get_size_inches())]
    around += [text.get_text().count("\n") for text in fig.texts]
    around += [text.get_text() for legend in fig.legends for text in legend.get_texts()]
    for ax in fig.axes:
        outside = [text for text in ax.texts if not ax.bbox.contains(*_anchor(text))]
        labels = [ax.xaxis.label, ax.yaxis.label, *ax.get_xticklabels(), *ax.get_yticklabels()]
        around += [ax.get_xlim(), ax.get_ylim(), *(text.get_text() for text in labels + outside)]
        around += [len(title.get_text().splitlines()) for title in titles_of(ax)]
    return tuple(around)


def _anchor(text: Any) -> Any:
    return text.get_transform().transform(text.get_unitless_position())


def _compact(svg: str) -> str:
    svg = re.sub(r"<metadata>.*?</metadata>|<!--.*?-->", "", svg[svg.index("<svg") :], flags=re.S)
    svg = svg.replace(f'<g id="{ANSWER}"', f'<g class="{ANSWER}"')
    # Nothing refers to the numbered groups, and their numbers make equal pieces differ.
    svg = re.sub(r'<g id="[^"]*"', "<g", svg)
    svg = re.sub(r' d="[^"]*"', lambda path: re.sub(r"(\.\d\d)\d+", r"\1", path[0]), svg)
    return re.sub(r"\s+", " ", svg).replace("> <", "><")
