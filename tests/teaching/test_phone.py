import numpy as np
import pytest

from rrelab.teaching import figure
from rrelab.teaching.phone import on_a_phone
from rrelab.teaching.svg import as_svg, both_sizes


def crowded(top=1):
    fig, axes = figure(1, 3, sharey=True)
    for ax in axes:
        ax.plot([0, 1], [0, top], label="A rather long name for a line")
        ax.set(title=r"A title far too long for one line of a phone, with $\alpha + \beta$ in it")
    axes[0].set_ylabel("Height")
    fig.legend(loc="outside lower center", ncols=3)
    return fig


def test_panels_stack_with_their_own_labels_and_nothing_leaves_the_picture():
    fig = crowded()
    with on_a_phone(fig):
        fig.draw_without_rendering()
        boxes = [ax.get_tightbbox() for ax in fig.axes]
        boxes += [legend.get_window_extent() for legend in fig.legends]
        assert all(above.y0 >= below.y1 for above, below in zip(boxes, boxes[1:], strict=False))
        assert all(box.x0 >= 0 and box.x1 <= fig.bbox.x1 for box in boxes)
        assert all(ax.get_ylabel() == "Height" and ax.get_yticklabels() for ax in fig.axes)
        assert all(r"$\alpha + \beta$" in ax.get_title() for ax in fig.axes)


def test_the_figure_is_put_back_as_it_was():
    fig, untouched = crowded(), crowded()
    wide, narrow = both_sizes(fig)
    assert wide == as_svg(untouched) != narrow
    assert [ax.get_subplotspec().colspan.start for ax in fig.axes] == [0, 1, 2]
    assert [ax.get_ylabel() for ax in fig.axes] == ["Height", "", ""]
    assert fig.axes[1].get_title() == untouched.axes[1].get_title()
    assert np.array_equal(fig.get_size_inches(), untouched.get_size_inches())
    assert len(fig.legends) == 1 and not fig.axes[1].get_yticklabels()


@pytest.mark.parametrize(("top", "n_layouts"), [(1, 1), (100_000, 2)])
def test_frames_share_a_layout_only_when_their_margins_agree(top, n_layouts):
    layouts = {}
    as_svg(crowded(), layouts)
    assert as_svg(crowded(top), layouts) == as_svg(crowded(top))
    assert len(layouts) == n_layouts
