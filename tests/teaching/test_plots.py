import numpy as np
import pandas as pd
import pytest

import rrelab as rr
from rrelab.teaching import COLORS, bounds_plot, figure, forest_plot, shift_plot, style_of
from rrelab.teaching.output import as_svg


def table(**rows):
    return pd.DataFrame(rows, index=["estimate", "low", "high"]).T


def test_every_estimator_can_be_told_apart_with_and_without_colour():
    styles = [style_of(name) for name in rr.ESTIMATORS]
    assert len({style["color"] for style in styles}) == len(styles)
    assert len({style["marker"] for style in styles}) == len(styles)


def test_lines_differ_in_style_by_default():
    _, ax = figure()
    assert len({ax.plot([0, 1])[0].get_linestyle() for _ in range(4)}) == 4


def test_the_forest_plot_draws_each_row_where_the_table_says():
    [ax] = forest_plot(table(lin=[5, 4, 7], rosenbaum=[1, -1, 2])).axes
    drawn = [line.get_xydata().tolist() for line in ax.lines if line.get_color() == COLORS["lin"]]
    assert drawn == [[[4, 0], [7, 0]], [[5, 0]]]
    assert [label.get_text() for label in ax.get_yticklabels()] == ["Lin", "Rosenbaum"]


def test_an_infinite_end_is_an_arrow_and_a_missing_row_says_so():
    [ax] = forest_plot(table(rosenbaum=[1, 0.5, np.inf], lin=[np.nan] * 3)).axes
    [arrow] = [line for line in ax.lines if line.get_marker() == ">" and line.get_ydata()[0] == 0]
    assert arrow.get_xdata()[0] == ax.get_xlim()[1]
    assert [text.get_text() for text in ax.texts] == ["no estimate"]


def test_a_users_text_is_not_read_as_maths():
    name = r"<b>$\nonsense{$"
    fig = forest_plot(table(**{name: [1, 0, 2]}), xlabel=name)
    as_svg(fig)  # Would raise if either label were parsed.
    assert fig.axes[0].get_yticklabels()[0].get_text() == name


def test_the_forest_plot_can_share_a_figure():
    fig, (left, right) = figure(1, 2)
    assert forest_plot(table(lin=[1, 0, 2]), ax=right) is fig
    assert right.lines
    assert not left.lines


def test_the_wrong_table_is_refused():
    with pytest.raises(ValueError, match="rrelab.compare"):
        forest_plot(pd.DataFrame({"effect": [1.0]}))


@pytest.mark.parametrize(
    ("last_low", "lines"), [(2.5, [[1, 2, 4], [2.5, 2.5]]), (3.5, [[1, 2, 4]])]
)
def test_the_shift_plot_draws_a_level_line_only_if_one_fits(last_low, lines):
    band = {"gap": [1, 2, 4], "low": [-np.inf, 1, last_low], "high": [3, 3, np.inf]}
    [ax] = shift_plot(pd.DataFrame(band, index=[0.1, 0.5, 0.9])).axes
    assert [list(line.get_ydata()) for line in ax.lines] == lines
    assert ax.get_title().startswith("A " if len(lines) == 2 else "No ")
    heights = ax.collections[0].get_paths()[0].vertices[:, 1]
    assert heights.min() < ax.get_ylim()[0] and ax.get_ylim()[1] < heights.max() < np.inf


@pytest.mark.parametrize(
    ("per_arm", "title", "lines"),
    [
        (4, "The band is unbounded, so it cannot test a constant effect", 1),
        (55, "A constant effect fits, but the band is unbounded at 2 of 9 levels", 2),
        (56, "A constant effect fits in the band", 2),
    ],
)
def test_the_shift_plot_says_where_the_band_is_unbounded(per_arm, title, lines):
    trial = rr.Trial(np.tile(np.arange(per_arm), 2), np.repeat([1, 0], per_arm))
    [ax] = shift_plot(rr.shift_function(trial)).axes
    assert (ax.get_title(), len(ax.lines)) == (title, lines)


def test_a_band_that_is_finite_at_one_level_alone_tests_nothing():
    band = {"gap": [1, 2, 4], "low": [-np.inf, 1, -np.inf], "high": [np.inf, 3, np.inf]}
    assert "cannot test" in shift_plot(pd.DataFrame(band)).axes[0].get_title()


def test_the_bounds_plot_counts_the_units_at_or_above_each_gain():
    low = [5, 2, 2, -1, -np.inf, -np.inf]
    [ax] = bounds_plot(pd.DataFrame({"low": low}), xlabel="$1 and $2").axes
    counts, edges, _ = ax.patches[0].get_data()
    for gain in -1.2, 0, 3, 5.2:
        assert counts[np.sum(edges > gain) - 1] == np.sum(np.greater_equal(low, gain))
    assert ax.get_title() == "At least 3 of 6 units gained something"
    assert not ax.xaxis.label.get_parse_math()
    [ax] = bounds_plot(pd.DataFrame({"low": [-np.inf] * 3})).axes
    assert ax.get_title() == "No gain can be shown"
