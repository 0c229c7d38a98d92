"""Lay a figure out again for a phone: narrower, so that its text stays large, and stacked."""

import re
import textwrap
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.gridspec import GridSpec
from matplotlib.text import Text

# In a column of 358 px, 7-point text is then 9 px tall.
WIDTH_INCHES = 3.85
_LETTERS_ACROSS, _LETTERS_AN_INCH = 46, 11
_LEGEND_ROW_INCHES = 0.22
# A stacked panel is narrower than the whole figure was, so it can be a little shorter too.
_STACKED_HEIGHT = 0.85


@contextmanager
def on_a_phone(fig: Figure) -> Iterator[None]:
    """Rearrange a figure within the block, and put it back afterwards."""
    with ExitStack() as undo:
        panel_height = _stack_panels(fig, undo)
        legend_height = _narrow_legends(fig, undo)
        for ax in fig.axes:
            margin = max((_letters(label.get_text()) for label in ax.get_yticklabels()), default=0)
            across = max(_LETTERS_ACROSS - margin - 3 * bool(ax.get_ylabel()), 16)
            for text in (*titles_of(ax), ax.xaxis.label):
                _wrap(text, across, undo)
            _wrap(ax.yaxis.label, int(_LETTERS_AN_INCH * (panel_height - 0.3)), undo)
        for text in fig.texts:
            _wrap(text, _LETTERS_ACROSS, undo)
        rows = max((spec.get_gridspec().nrows for spec in _places(fig)), default=1)
        _change(fig, "size_inches", (WIDTH_INCHES, rows * panel_height + legend_height), undo)
        yield


def titles_of(ax: Axes) -> list[Text]:
    """Give the left, centre and right titles, which Matplotlib hands out only as strings."""
    return [getattr(ax, name) for name in ("_left_title", "title", "_right_title")]


def _change(artist: Any, name: str, value: Any, undo: ExitStack) -> None:
    setter = getattr(artist, f"set_{name}")
    undo.callback(setter, getattr(artist, f"get_{name}")())
    setter(value)


def _places(fig: Figure) -> list[Any]:
    return list(dict.fromkeys(spec for ax in fig.axes if (spec := ax.get_subplotspec())))


def _stack_panels(fig: Figure, undo: ExitStack) -> float:
    """Put the panels in one column, and return the height of each."""
    places = _places(fig)
    rows, columns = places[0].get_gridspec().get_geometry() if places else (1, 1)
    height = float(fig.get_figheight() / rows)
    if columns == 1:
        return height
    column = GridSpec(len(places), 1, figure=fig, hspace=0.08)
    for ax in fig.axes:
        if place := ax.get_subplotspec():
            _change(ax, "subplotspec", column[places.index(place)], undo)
            _label_shared_axes(ax, undo)
    return _STACKED_HEIGHT * height


def _label_shared_axes(ax: Axes, undo: ExitStack) -> None:
    """A panel that leaned on its neighbour's labels now needs its own."""
    for name, side in [("x", "labelbottom"), ("y", "labelleft")]:
        axis = getattr(ax, f"{name}axis")
        siblings = getattr(ax, f"get_shared_{name}_axes")().get_siblings(ax)
        if len(siblings) > 1 and not axis.get_tick_params().get(side, True):
            axis.set_tick_params(**{side: True})
            undo.callback(axis.set_tick_params, **{side: False})
            labels = [getattr(each, f"get_{name}label")() for each in (ax, *siblings)]
            _change(axis.label, "text", next(filter(None, labels), ""), undo)


def _narrow_legends(fig: Figure, undo: ExitStack) -> float:
    """Replace each legend of the whole figure by one that fits, and return the height added."""
    added = 0.0
    for wide in list(fig.legends):
        labels = [text.get_text() for text in wide.get_texts()]
        # A legend's key takes the room of about seven letters.
        columns = max(1, (_LETTERS_ACROSS + 6) // (max(map(_letters, labels), default=0) + 7))
        narrow = fig.legend(
            [handle for handle in wide.legend_handles if handle],
            labels,
            loc="outside lower center",
            ncols=columns,
            fontsize=9,
            columnspacing=1,
            frameon=False,
        )
        for old, new in zip(wide.get_texts(), narrow.get_texts(), strict=True):
            new.set(gid=old.get_gid(), parse_math=old.get_parse_math())
        narrow.set_gid(wide.get_gid() or "")
        fig.legends.remove(wide)
        undo.callback(fig.legends.append, wide)
        undo.callback(narrow.remove)
        added += _LEGEND_ROW_INCHES * -(-len(labels) // columns)
    return added


def _letters(text: str) -> int:
    return max(map(len, re.sub(r"\\mathdefault|[${}^_]|\\[a-z]+(?=[a-z])", "", text).split("\n")))


def _wrap(text: Text, letters: int, undo: ExitStack) -> None:
    if not (whole := text.get_text()):
        return
    # Spaces mean nothing inside a formula, and a break there would spoil it.
    if text.get_parse_math():
        whole = re.sub(r"(?<!\\)\$.*?(?<!\\)\$", lambda tex: tex[0].replace(" ", "\0"), whole)
    fill = partial(textwrap.fill, break_long_words=False, break_on_hyphens=False)
    lines = [fill(one, max(letters, 12) + len(one) - _letters(one)) for one in whole.split("\n")]
    _change(text, "text", "\n".join(lines).replace("\0", " "), undo)
    _change(text, "fontsize", min(float(text.get_fontsize()), 10), undo)
