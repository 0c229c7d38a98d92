"""Show a data frame as a table for readers."""

import re
from collections.abc import Mapping
from numbers import Integral, Real
from typing import Any

import pandas as pd

from rrelab.teaching.output import as_html, publish
from rrelab.teaching.plots import LABELS

_WORDS = ' class="rrelab-words"'


def show_table(
    table: pd.DataFrame, *, formats: str | Mapping[Any, str] = "{:.3g}", caption: str = ""
) -> None:
    """Display a table, with each estimator under its label in the book.

    Parameters
    ----------
    table
        Its index heads the rows, unless that only numbers them. Text stays plain text.
    formats
        A template for every number that is not an integer, or a template for each column named.
    caption
        What the table holds, in plain text.
    """
    templates = dict.fromkeys(table.columns, "{:.3g}") | (
        dict.fromkeys(table.columns, formats) if isinstance(formats, str) else dict(formats)
    )
    if unknown := [name for name in templates if name not in table.columns]:
        raise ValueError(f"formats names {unknown}. The columns are {list(table.columns)}.")
    named = set() if isinstance(formats, str) else set(formats)
    texts = pd.DataFrame(
        {
            place: [_cell(value, templates[name], name in named) for value in column]
            for place, (name, column) in enumerate(table.items())
        },
        index=table.index,
    ).set_axis(table.columns, axis=1)
    texts = texts.rename(index=LABELS, columns=LABELS)
    headed = not isinstance(table.index, pd.RangeIndex) or table.index.name is not None
    corners = [name or "" for name in texts.index.names] if headed else []
    # Words are set flush left, and numbers flush right.
    kinds = [_WORDS * pd.api.types.is_string_dtype(column) for _, column in table.items()]
    head = "".join(_tag("th" if words else "td", words, _WORDS) for words in corners) + "".join(
        _tag("th", ", ".join(map(str, _parts(name))), kind)
        for name, kind in zip(texts.columns, kinds, strict=True)
    )
    body = "".join(
        "<tr>"
        + "".join(_tag("th", part, ' scope="row"') for part in _parts(name) if headed)
        + "".join(_tag("td", text, kind) for text, kind in zip(row, kinds, strict=True))
        + "</tr>"
        for name, row in texts.iterrows()
    )
    markup = (
        f'<table class="rrelab-table">{_tag("caption", caption) if caption else ""}'
        f"<thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>"
    )
    publish({"text/html": markup, "text/plain": texts.to_string(index=headed)})


def _parts(name: Any) -> tuple[Any, ...]:
    return name if isinstance(name, tuple) else (name,)


def _tag(name: str, text: Any, attributes: str = "") -> str:
    return f"<{name}{attributes}>{as_html(str(text))}</{name}>"


def _cell(value: Any, template: str, asked_for: bool) -> str:
    if pd.isna(value):
        return "–"
    if pd.api.types.is_bool(value):
        return "yes" if value else "no"
    if not isinstance(value, Real):
        return str(value)
    text = (template if asked_for or not isinstance(value, Integral) else "{:,}").format(value)
    text = text if re.search("[1-9]|inf", text) else text.replace("-", "")
    return text.replace("-", "−").replace("inf", "∞")
