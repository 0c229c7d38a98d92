"""The frame that ``compare`` returns, which shows itself as a report would."""

import textwrap

import pandas as pd

from rrelab._html import as_html, without_mathematics
from rrelab.inference.interval import numbers_text, p_text

COLUMNS = ["estimate", "low", "high", "length", "method", "note", "pvalue", "df"]
SHOWN = ["estimate", "low", "high", "pvalue"]
WIDTH, LONGEST_LABEL = 96, 36


class Comparison(pd.DataFrame):  # type: ignore[misc]
    """A DataFrame in all but its display: the numbers, and then the methods and notes beneath."""

    @property
    def _constructor(self) -> type["Comparison"]:
        return Comparison

    def _report(self) -> tuple[pd.DataFrame, list[str]] | None:
        """The numbers as text, and the lines under them. None once the frame has been reshaped."""
        numbers = self.select_dtypes(float).columns.tolist()
        if self.empty or list(self) != COLUMNS or numbers != [*COLUMNS[:4], *COLUMNS[-2:]]:
            return None
        shown = self[SHOWN].to_numpy().tolist()
        cells = [[*numbers_text(*found), p_text(p, bare=True)] for *found, p in shown]
        lines = []
        for column in ("method", "note"):
            groups = self[self[column] != ""].groupby(column, sort=False).groups
            lines += [f"{column.title()}s:"] * bool(groups)
            lines += [f"  {', '.join(map(str, rows))}: {text}" for text, rows in groups.items()]
        return pd.DataFrame(cells, self.index, SHOWN), lines

    def __repr__(self) -> str:
        if not (report := self._report()):
            return str(super().__repr__())
        numbers, lines = report
        short = numbers.rename(index=_shortened).rename_axis(None)
        wrapped = (textwrap.fill(line, WIDTH, subsequent_indent=" " * 6) for line in lines)
        return "\n".join([short.to_string(), "", *wrapped])

    def _repr_html_(self) -> str | None:
        numbers, lines = self._report() or (self, [])
        if (table := pd.DataFrame._repr_html_(numbers)) is None:
            return None
        beneath = f"<p>{'<br>'.join(map(as_html, lines))}</p>" if lines else ""
        return without_mathematics(table) + beneath


def _shortened(label: object) -> str:
    text = str(label)
    return text if len(text) <= LONGEST_LABEL else f"{text[: LONGEST_LABEL - 3]}..."
