import itertools
import json

import numpy as np
import pytest
from bs4 import BeautifulSoup

from rrelab.teaching import Choice, Slider, explore, figure
from rrelab.teaching.output import as_svg


def draw(slope, power=1):
    fig, ax = figure(height=1.5)
    ax.plot([0, 1, 2], slope * np.arange(3) ** power)
    ax.set(title=f"Ends at {slope * 2**power}", ylim=(0, 12))
    return fig


def make(drawing=draw, **controls):
    controls = controls or {
        "slope": Slider("Slope", [1, 2, 3], start=2),
        "power": Choice("Shape", {"line": 1, "curve</script>": 2}),
    }
    return explore(drawing, caption="A caption.", alt="A graph.", **controls)


def image(markup):
    return BeautifulSoup(markup, "html.parser").img


def test_moving_a_live_control_redraws_the_picture():
    slider, menu, picture = make().widget().children
    first = image(picture.value)
    assert first["alt"] == "A graph. Slope: 2. Shape: line. Ends at 4."
    slider.index, menu.index = 2, 1
    assert image(picture.value)["alt"].endswith("Ends at 12.")
    assert image(picture.value)["src"] != first["src"]


def test_a_live_error_replaces_the_stale_picture():
    slider, picture = make(lambda n: draw(1 / n), n=Slider("n", [1, 0])).widget().children
    with pytest.raises(ZeroDivisionError):
        slider.index = 1
    assert "ZeroDivisionError" in picture.value


def test_the_environment_chooses_between_widget_and_html(monkeypatch):
    monkeypatch.delenv("RRELAB_STATIC", raising=False)
    assert "application/vnd.jupyter.widget-view+json" in make()._repr_mimebundle_()
    monkeypatch.setenv("RRELAB_STATIC", "1")
    assert set(make()._repr_mimebundle_()) == {"text/html", "text/plain"}


def test_the_stored_pieces_rebuild_every_frame_in_less_space():
    page = BeautifulSoup(make().html(), "html.parser")
    data = json.loads(page.select_one('script[type="application/json"]').string)
    frames = ["".join(data["pieces"][i] for i in recipe) for recipe in data["frames"]]
    assert frames == [as_svg(draw(*each)) for each in itertools.product([1, 2, 3], [1, 2])]
    assert sum(map(len, data["pieces"])) < sum(map(len, frames)) / 2
    assert page.img["alt"] == data["alts"][2]


def test_two_builds_give_the_same_html():
    assert make().html() == make().html()


def test_a_control_that_changes_nothing_is_refused():
    explorer = make(lambda a, b: draw(a), a=Slider("A", [1, 2]), b=Slider("Idle", [1, 2]))
    with pytest.raises(ValueError, match="'Idle' changes no frame"):
        explorer.html()


def test_too_many_frames_are_refused():
    with pytest.raises(ValueError, match="144 frames"):
        make(slope=Slider("A", range(12)), power=Slider("B", range(12)))


def test_a_drawing_function_must_return_its_figure():
    with pytest.raises(TypeError, match="return fig"):
        make(lambda a: None, a=Slider("A", [1, 2]))


def test_a_start_is_found_despite_rounding_and_by_text_or_value():
    assert Slider("A", np.linspace(0, 1, 11), start=0.3).start == 3
    assert Choice("B", {"x": 5, "y": 6}, start="y").start == 1
    assert Choice("B", {"x": 5, "y": 6}, start=6).start == 1


@pytest.mark.parametrize(
    ("values", "options", "message"),
    [
        ([1], {}, "at least two"),
        ([1, 2], {"start": 3}, "cannot start at 3"),
        ([1.01, 1.02], {"format": "{:.1f}"}, "read alike"),
    ],
)
def test_a_slider_that_cannot_work_is_refused(values, options, message):
    with pytest.raises(ValueError, match=message):
        Slider("A", values, **options)


def test_a_slider_starts_at_a_zero_that_a_wide_grid_has_rounded():
    assert Slider("Shift", [-3000, 4.5e-13, 3000], start=0).start == 1
