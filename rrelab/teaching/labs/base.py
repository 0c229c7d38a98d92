"""What every lab shares: a live widget in Jupyter, and self-contained HTML on the static site."""

import inspect
import json
from collections.abc import Callable
from functools import partial
from types import GenericAlias
from typing import TYPE_CHECKING, Any, ClassVar, TypeAlias, TypeVar

import anywidget
import numpy as np
import traitlets
from matplotlib.figure import Figure

from rrelab._input.columns import read_values
from rrelab._input.options import generator, require_number, require_proportion
from rrelab._types import Seed
from rrelab.teaching.console import one_line, printable
from rrelab.teaching.labs.scripts import joined, source
from rrelab.teaching.labs.units import require_one_each, require_size
from rrelab.teaching.live import view_of
from rrelab.teaching.output import figcaption, is_static, picture_html, require_text

if TYPE_CHECKING:
    from traitlets import TraitType
else:

    class TraitType(traitlets.TraitType):
        """Takes type arguments also in traitlets 5.7, which Colab ships."""

        __class_getitem__ = classmethod(GenericAlias)


Value = TypeVar("Value")
Proposal: TypeAlias = dict[str, Any]
"""What traitlets hands to a validator."""


class Lab(anywidget.AnyWidget):
    """A picture that computes in the browser. Leave one as a cell's last expression.

    A subclass names its script, declares its state as traits tagged ``sync=True``, passes their
    opening values to this constructor as its own last step, and draws a poster.

    Parameters
    ----------
    caption
        Plain text for under the lab, or None for the subclass's own.
    **state
        The opening value of each trait, to which the Reset button returns.

    See Also
    --------
    Staircase : A short subclass to copy.
    rrelab.teaching.explore : For a picture that Python must draw.

    Notes
    -----
    Its method ``html()`` gives a lab as a piece of HTML that needs no kernel and no network.
    :doc:`/book/reference/contributing` has the steps for adding one.

    Examples
    --------
    >>> from rrelab.teaching import labs
    >>> lab = labs.Staircase(caption="Slide the effect.")
    >>> isinstance(lab, labs.Lab), lab
    (True, Lab: Slide the effect.)
    """

    _script: str
    """The module whose default export is the lab, such as "close_pairs.js"."""
    _styles: tuple[str, ...] = ()
    """Style sheets of its own."""
    _default_caption: str
    __signature__: ClassVar[inspect.Signature]

    _esm = traitlets.Unicode().tag(sync=True)
    _css = traitlets.Unicode().tag(sync=True)
    _name = traitlets.Unicode().tag(sync=True)
    _caption = traitlets.Unicode().tag(sync=True)
    _opening: "traitlets.Dict[str, Any]" = traitlets.Dict().tag(sync=True)

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        # Traitlets' __new__ would make help() and the reference say (*args, **kwargs).
        _self, *parameters = inspect.signature(cls.__init__).parameters.values()
        cls.__signature__ = inspect.Signature(parameters)

    def __init__(self, caption: str | None, **state: Any) -> None:
        caption = self._default_caption if caption is None else caption
        require_text(caption=caption)
        self._static = is_static()
        super().__init__(
            _esm=f'{joined(self._script)}export default modules["{self._script}"].default;\n',
            _css="".join(map(source, ("kit/lab.css", *self._styles))),
            _name=self._script.removesuffix(".js").replace("_", "-"),
            _caption=caption,
            **state,
        )
        self._opening = json.loads(json.dumps({name: getattr(self, name) for name in state}))
        self._posters: dict[str, str] = {}
        if self._static:
            # IPython would prefer this hook of ipywidgets 7, which shows only live widgets.
            self._ipython_display_ = None
            # Drawn now, because IPython carries on after an error inside a display hook.
            self.html()

    def _poster(self) -> tuple[Figure, str]:
        """The picture for print and for a page without JavaScript, and its alt text."""
        raise NotImplementedError

    def html(self) -> str:
        """Make the static form, which opens on the lab's present state and needs no kernel."""
        state = {name: getattr(self, name) for name in self._opening}
        data = json.dumps(state, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")
        if data not in self._posters:
            self._posters = {data: picture_html(*self._poster())}
        script = (
            f'(() => {{\n"use strict";\n{joined("kit/static.js", self._script)}'
            f'modules["kit/static.js"].mount(modules["{self._script}"].default);\n}})();'
        )
        return (
            f'<figure class="rrelab-lab" data-lab="{self._name}"><style>{self._css}</style>'
            f'<div class="lab-poster">{self._posters[data]}</div>'
            '<div class="lab-body"></div>'
            f'<script type="application/json">{data}</script><script>{script}</script>'
            f"{figcaption(self._caption)}</figure>"
        )

    def open(self) -> None:
        """Connect to the front end, unless the lab is static and must leave no widget state."""
        if not self._static:
            super().open()

    def __repr__(self) -> str:
        return one_line(f"Lab: {self._caption}")

    def _repr_mimebundle_(self, **options: Any) -> Any:
        plain = {"text/plain": printable(f"Lab: {self._caption}")}
        if self._static:
            return {"text/html": self.html()} | plain
        # Beside ipywidgets 7, early releases of anywidget have no such method.
        inherited: Any = getattr(super(), "_repr_mimebundle_", lambda **_: (view_of(self), {}))
        data, metadata = inherited(**options) or ({}, {})
        return data | plain, metadata


class Checked(TraitType[Value, Any]):
    """A synced trait whose values must pass ``require``, and are then made of one ``kind``."""

    def __init__(self, require: Callable[..., None], kind: Callable[[Any], Value]) -> None:
        super().__init__(default_value=None)
        self._require, self._kind = require, kind
        self.tag(sync=True)

    def validate(self, _lab: object, value: Any) -> Value:
        self._require(**{str(self.name): value})
        return self._kind(value)


class Numbers(TraitType[list[float], Any]):
    """A synced trait that takes any sequence of finite numbers, and holds a list of floats.

    Parameters
    ----------
    least, most
        The limits on its length.
    """

    def __init__(self, least: int, most: int, *, one_each: bool = False) -> None:
        super().__init__(default_value=[])
        self._least, self._most, self._one_each = least, most, one_each
        self.tag(sync=True)

    def validate(self, lab: Any, value: Any) -> list[float]:
        numbers = read_values(value, str(self.name))
        require_size(len(numbers), self._least, self._most, str(self.name), "values")
        if self._one_each:
            require_one_each(lab._given.n_units, str(self.name), numbers)
        return [float(number) for number in numbers]


Words = partial(Checked[str], require_text, str)
Number = partial(Checked[float], require_number, float)
Level = partial(Checked[float], require_proportion, float)


def seed_from(rng: Seed) -> int:
    """A seed for the browser's generator. None gives a fixed one, so that builds agree."""
    return int(generator(0 if rng is None else rng).integers(np.iinfo(np.uint32).max))
