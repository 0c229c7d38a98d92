"""The book's house style, and plots of the package's tables."""

from typing import Any

import matplotlib
import numpy as np
import pandas as pd
from cycler import cycler
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from rrelab._types import Floats

# Mostly Okabe and Ito's colours. Line and marker differ too, so that no reader needs the colour.
_STYLES = {
    "difference_in_means": ("#D55E00", "--", "s", "Difference in means"),
    "difference_in_medians": ("#009E73", ":", "^", "Difference in medians"),
    "trimmed_difference": ("#CC79A7", "-.", "v", "Trimmed means"),
    "winsorized_difference": ("#C58A00", "--", "D", "Winsorized means"),
    "athey_eif": ("#7B52AB", ":", "P", "Athey et al., EIF"),
    "athey_waq": ("#6B6B6B", "-.", "X", "Athey et al., WAQ"),
    "rosenbaum": ("#0072B2", "-", "o", "Rosenbaum"),
    "ols_adjusted": ("#8C510A", "--", "p", "OLS adjusted"),
    "lin": ("#AA3377", "-.", "d", "Lin"),
    "rosenbaum_adjusted": ("#332288", "-", "*", "Rosenbaum, adjusted"),
    "rosenbaum_huber": ("#3A9BD1", ":", "h", "Rosenbaum, Huber-adjusted"),
    "treated": ("#882255", "-", "o", "Treated"),
    "control": ("#3B9488", "--", "s", "Control"),
    "theory": ("#000000", "--", "", "Theory"),
}
COLORS = {name: style[0] for name, style in _STYLES.items()}
"""The colour of each name that `style_of` knows."""
LABELS = {name: style[3] for name, style in _STYLES.items()}
"""The label of each name that `style_of` knows."""

_HOUSE_STYLE: Any = {
    "axes.prop_cycle": cycler(
        color=["#0072B2", "#D55E00", "#009E73", "#AA3377", "#C58A00", "#6B6B6B"],
        linestyle=["-", "--", "-.", ":", (0, (6, 1.5, 1, 1.5, 1, 1.5)), (0, (8, 3))],
    ),
    "axes.facecolor": "white",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
}


def style_of(name: str) -> dict[str, Any]:
    """Give the colour, line style, marker and label that a name keeps through the book.

    Parameters
    ----------
    name
        An estimator's name, or ``"rosenbaum_huber"``, ``"treated"``, ``"control"``, ``"theory"``.

    Returns
    -------
    dict
        Keywords for ``Axes.plot``: ``color``, ``linestyle``, ``marker`` and ``label``.

    Raises
    ------
    ValueError
        If the name has no style; the message lists those that have one.

    See Also
    --------
    figure : Makes axes to draw on.

    Notes
    -----
    Lines and markers differ as well as colours, so that no reader needs the colour; see the
    figures of :doc:`/book/simulations`. The dictionaries ``COLORS`` and ``LABELS`` hold the
    colours and the labels alone.

    Examples
    --------
    >>> from rrelab.teaching import style_of
    >>> style_of("rosenbaum")
    {'color': '#0072B2', 'linestyle': '-', 'marker': 'o', 'label': 'Rosenbaum'}
    """
    if name not in _STYLES:
        raise ValueError(f"There is no style for {name!r}. Use one of {', '.join(_STYLES)}.")
    return dict(zip(("color", "linestyle", "marker", "label"), _STYLES[name], strict=True))


def figure(
    nrows: int = 1, ncols: int = 1, *, height: float = 3.4, **subplots_kw: Any
) -> tuple[Figure, Any]:
    """Make a figure as wide as the book's column, and its axes.

    Pyplot does not know of the figure, so it appears only through `show` or `explore`.

    Parameters
    ----------
    nrows, ncols
        The grid of axes.
    height
        In inches.
    **subplots_kw
        Passed to ``Figure.subplots``, e.g. ``sharey=True``.

    Returns
    -------
    fig : matplotlib.figure.Figure
        It is 6.6 inches wide.
    ax : matplotlib.axes.Axes or array of them
        An array if the grid has more than one.

    See Also
    --------
    show : Displays it, with a caption.
    style_of : The colour and line of each estimator.

    Notes
    -----
    On the site a figure is drawn again for phones, with its panels stacked; see
    :doc:`/book/reference/contributing`.

    Examples
    --------
    >>> from rrelab.teaching import figure
    >>> fig, (left, right) = figure(1, 2, height=2.5, sharey=True)
    >>> fig.get_size_inches()
    array([6.6, 2.5])
    """
    with matplotlib.rc_context(_HOUSE_STYLE):
        fig = Figure(figsize=(6.6, height), layout="constrained", facecolor="white")
        return fig, fig.subplots(nrows, ncols, **subplots_kw)


def forest_plot(
    table: pd.DataFrame, *, xlabel: str = "Effect (treated minus control)", ax: Axes | None = None
) -> Figure:
    """Draw each estimate with its interval. An arrow marks an end that is infinite.

    Parameters
    ----------
    table
        The result of ``rrelab.compare``: a row for each estimator, and the columns
        ``estimate``, ``low`` and ``high``.
    xlabel
        The label of the axis, in plain text.
    ax
        The axes to draw on; by default those of a new figure.

    Returns
    -------
    matplotlib.figure.Figure
        The figure that holds the axes, for `show` or ``savefig``.

    Raises
    ------
    ValueError
        If the table is empty, or lacks one of the columns ``estimate``, ``low`` and ``high``.

    See Also
    --------
    rrelab.compare : Makes the table.
    show_table : Shows its numbers.

    Notes
    -----
    :doc:`/book/own-trial` draws one for a report.

    Examples
    --------
    >>> import rrelab as rr
    >>> from rrelab.teaching import forest_plot
    >>> trial = rr.Trial([9, 12, 14, 17, 21, 23, 2, 4, 7, 8, 11, 15], [1] * 6 + [0] * 6)
    >>> table = rr.compare(trial, estimators=[rr.difference_in_means, rr.rosenbaum], rng=0)
    >>> fig = forest_plot(table, xlabel="Days gained")
    >>> [label.get_text() for label in fig.axes[0].get_yticklabels()]
    ['Difference in means', 'Rosenbaum']
    """
    values = _numbers(table, ["estimate", "low", "high"], "compare")
    fig, ax = _given_or_new(ax, height=0.9 + 0.32 * len(table))
    left, right = _limits(values)

    ax.axvline(0, color="0.6", linewidth=0.8)
    for row, (name, (estimate, low, high)) in enumerate(zip(table.index, values, strict=True)):
        color, _, marker, _ = _STYLES.get(name, ("#333333", "-", "o", ""))
        ends = np.clip([low, high], left, right)
        ax.plot(ends, [row, row], color=color, linestyle="-", linewidth=2)
        ax.plot(estimate, row, color=color, marker=marker, markersize=8, linestyle="")
        for end, edge, arrow in zip((low, high), ends, "<>", strict=True):
            if np.isinf(end):
                ax.plot(edge, row, color=color, marker=arrow, linestyle="", clip_on=False)
        if np.isnan([estimate, low, high]).any():
            missing = "no estimate" if np.isnan(estimate) else "no interval"
            ax.text(right, row, missing, color="0.35", ha="right", va="center", style="italic")
    labels = [LABELS.get(name, str(name)) for name in table.index]
    ax.set_yticks(range(len(table)), labels, parse_math=False)
    ax.set_xlabel(xlabel, parse_math=False)
    ax.set(xlim=(left, right), ylim=(len(table) - 0.5, -0.5))
    return fig


def shift_plot(
    table: pd.DataFrame, *, ylabel: str = "Treated minus control", ax: Axes | None = None
) -> Figure:
    """Draw the quantile gaps in their band, with a horizontal line if one fits inside it.

    An end of the band that is infinite, or very far out, runs off the plot. The title says at how
    many levels the band is unbounded. If it could not have rejected any line, none is drawn.

    Parameters
    ----------
    table
        The result of ``rrelab.shift_function``.
    ylabel
        The label of the axis, in plain text.
    ax
        The axes to draw on; by default those of a new figure.

    Returns
    -------
    matplotlib.figure.Figure
        The figure that holds the axes, for `show` or ``savefig``.

    Raises
    ------
    ValueError
        If the table is empty, or lacks one of the columns ``gap``, ``low`` and ``high``.

    See Also
    --------
    rrelab.shift_function : Makes the table.

    Notes
    -----
    If no horizontal line fits, a constant effect is rejected; one that fits proves nothing. See
    :doc:`/book/own-trial`.

    Examples
    --------
    >>> import numpy as np
    >>> import rrelab as rr
    >>> from rrelab.teaching import shift_plot
    >>> z = np.repeat([1, 0], 100)
    >>> trial = rr.Trial(np.random.default_rng(0).normal(size=200) + 2 * z, z)
    >>> shift_plot(rr.shift_function(trial)).axes[0].get_title()
    'A constant effect fits in the band'
    """
    values = _numbers(table, ["gap", "low", "high"], "shift_function")
    fig, ax = _given_or_new(ax, height=3.1)
    margins = np.abs(values[:, 1:] - values[:, :1])
    # One wild record can be an end of the band, and must not flatten the rest.
    reach = 4 * np.median(margins[np.isfinite(margins)]) if np.isfinite(margins).any() else 0
    bottom, top = _limits(np.clip(values, values[:, :1] - reach, values[:, :1] + reach))
    gap, low, high = np.clip(values, 2 * bottom - top, 2 * top - bottom).T
    ax.fill_between(table.index, low, high, color="0.88", label="Band")
    ax.plot(table.index, gap, "o-", color=COLORS["treated"], label="Gaps")
    title, draws_line = _verdict(*values[:, 1:].T)
    if draws_line:
        constant = np.clip(np.median(gap), low.max(), high.min())
        ax.axhline(constant, color=COLORS["theory"], linestyle="--", linewidth=1, label="Constant")
    ax.set_title(title, fontsize=10)
    ax.set_ylabel(ylabel, parse_math=False)
    ax.set(xlabel="Quantile level", xlim=(0, 1), ylim=(bottom, top))
    return fig


def bounds_plot(table: pd.DataFrame, *, xlabel: str = "Effect", ax: Axes | None = None) -> Figure:
    """Draw how many units, at least, gained each amount.

    Parameters
    ----------
    table
        The result of ``rrelab.effect_bounds``.
    xlabel
        The label of the axis, in plain text.
    ax
        The axes to draw on; by default those of a new figure.

    Returns
    -------
    matplotlib.figure.Figure
        The figure that holds the axes, for `show` or ``savefig``.

    Raises
    ------
    ValueError
        If the table is empty, or lacks the column ``low``.

    See Also
    --------
    rrelab.effect_bounds : Makes the table.

    Notes
    -----
    Every point on the line or under it is a claim, and all of them hold together. See
    :doc:`/book/few-respond`.

    Examples
    --------
    >>> import rrelab as rr
    >>> from rrelab.teaching import bounds_plot
    >>> bounds = rr.effect_bounds(rr.Trial(range(20), [0] * 10 + [1] * 10))
    >>> bounds_plot(bounds).axes[0].get_title()
    'At least 3 of 20 units gained something'
    """
    low = _numbers(table, ["low"], "effect_bounds")[:, 0]
    fig, ax = _given_or_new(ax, height=3.1)
    finite, (left, right) = low[np.isfinite(low)], _limits(low)
    edges, counts = np.r_[right, finite, left], np.arange(len(finite) + 1)
    ax.stairs(counts, edges, fill=True, color=COLORS["rosenbaum"], alpha=0.25, linewidth=0)
    ax.stairs(counts, edges, baseline=None, color=COLORS["rosenbaum"], linestyle="-")
    ax.axvline(0, color="0.6", linewidth=0.8, linestyle="-")
    gainers = f"At least {np.sum(low > 0):,} of {len(low):,} units gained something"
    ax.set_title(gainers if low[0] > 0 else "No gain can be shown", fontsize=10)
    ax.set_xlabel(xlabel, parse_math=False)
    ax.set(ylabel="Units that gained\nthis much, at least", xlim=(left, right))
    ax.locator_params(axis="y", integer=True)
    return fig


def _verdict(low: Floats, high: Floats) -> tuple[str, bool]:
    """What a band says of a constant effect, and whether there is one to draw."""
    if low.max() > high.min():
        return "No constant effect fits in the band", False
    if not (unbounded := np.isinf(high - low).sum()):
        return "A constant effect fits in the band", True
    # To reject, the low end at one level must pass the high end at another.
    if not np.isfinite(low[:, None] - high)[~np.eye(len(low), dtype=bool)].any():
        return "The band is unbounded, so it cannot test a constant effect", False
    where = f"{unbounded} of {len(low)} levels"
    return f"A constant effect fits, but the band is unbounded at {where}", True


def _numbers(table: pd.DataFrame, columns: list[str], source: str) -> Floats:
    if table.empty or not set(columns) <= set(table.columns):
        raise ValueError(
            f"The table has {len(table)} rows and the columns {list(table.columns)}. "
            f"It needs a row or more, with {columns}: pass the result of rrelab.{source}."
        )
    return np.asarray(table[columns].to_numpy(dtype=float, na_value=np.nan))


def _limits(values: Floats) -> tuple[float, float]:
    """A little beyond zero and every finite value."""
    finite = np.append(values[np.isfinite(values)], 0.0)
    margin = 0.08 * (np.ptp(finite) or 1.0)
    return finite.min() - margin, finite.max() + margin


def _given_or_new(ax: Axes | None, height: float) -> tuple[Figure, Axes]:
    """The axes to draw on, and the whole figure, even if they lie in a subfigure."""
    return figure(height=height) if ax is None else (ax.figure.figure, ax)
