"""Send text and figures to the page, in a form that suits both the site and Jupyter."""

import base64
import html
import os
from typing import Any

from matplotlib.figure import Figure

from rrelab._html import as_html
from rrelab.teaching.console import one_line, printable
from rrelab.teaching.svg import as_svg, both_sizes

_GLUE_PREFIX = "application/papermill.record/"


class _Bundle(dict[str, Any]):
    """A MIME bundle that prints as text, since `display` prints it where IPython is not running."""

    text: str

    def __str__(self) -> str:
        return self.text


def publish(
    bundle: dict[str, Any], metadata: dict[str, Any] | None = None, *, text: str | None = None
) -> None:
    """Display a MIME bundle. A script prints `text`, or else the bundle's plain text as a line."""
    shown = _Bundle(bundle)
    shown.text = one_line(bundle.get("text/plain", "")) if text is None else printable(text)
    if "text/plain" in bundle:  # which IPython in a terminal prints
        shown["text/plain"] = printable(bundle["text/plain"])
    try:
        from IPython.display import display
    except ImportError:
        print(shown)
    else:
        display(shown, raw=True, metadata=metadata)  # type: ignore[no-untyped-call]


def is_static() -> bool:
    """Say whether output goes to the built site, which has no kernel."""
    return os.environ.get("RRELAB_STATIC") == "1"


def image_html(svg: str, alt: str, phone_svg: str | None = None) -> str:
    """Wrap SVG in an image element, where it cannot clash with the page's styles or ids."""
    image = (
        f'<img src="{_data_url(svg)}" alt="{html.escape(alt)}" '
        'style="max-width:100%;height:auto;background:#fff">'
    )
    if phone_svg is None:
        return image
    source = f'<source media="screen and (max-width: 540px)" srcset="{_data_url(phone_svg)}">'
    return f"<picture>{source}{image}</picture>"


def picture_html(fig: Figure, alt: str) -> str:
    """Render a figure as an image that has a second layout for phones."""
    wide, narrow = both_sizes(fig)
    return image_html(wide, alt, narrow)


def figcaption(text: str) -> str:
    return f"<figcaption>{as_html(text)}</figcaption>"


def _data_url(svg: str) -> str:
    return f"data:image/svg+xml;base64,{base64.b64encode(svg.encode()).decode()}"


def require_text(**texts: str) -> None:
    """Refuse a caption, label or alt text that says nothing."""
    for name, text in texts.items():
        if not isinstance(text, str) or not text.strip():
            raise ValueError(f"{name} is {text!r}. Give it some words for the reader.")


def show(fig: Figure, *, caption: str, alt: str) -> None:
    """Display a figure with its caption.

    Parameters
    ----------
    fig
        A Matplotlib figure, usually from `figure`.
    caption
        What the reader should see in it. Plain text: neither Markdown nor TeX.
    alt
        What it shows, for a reader who cannot see it.

    Raises
    ------
    ValueError
        If the caption or the alt text is blank.

    See Also
    --------
    figure : Makes a figure in the book's style.
    explore : For a figure with controls.

    Notes
    -----
    :doc:`/book/reference/contributing` has the rules for the book's figures. A script prints only
    the caption; keep the picture with ``fig.savefig``.

    Examples
    --------
    >>> from rrelab.teaching import figure, show
    >>> fig, ax = figure()
    >>> _ = ax.plot([1, 2, 3], [1, 4, 9])
    >>> show(fig, caption="The squares grow ever faster.", alt="A rising curve.")
    Figure: The squares grow ever faster.
    """
    require_text(caption=caption, alt=alt)
    image = picture_html(fig, alt) if is_static() else image_html(as_svg(fig), alt)
    markup = f'<figure class="rrelab-figure">{image}{figcaption(caption)}</figure>'
    publish({"text/html": markup, "text/plain": f"Figure: {caption}"})


def quote(**texts: str) -> None:
    """Hand formatted values to the prose, which reads them with the ``glue:text`` role.

    Parameters
    ----------
    **texts
        The strings, each under a name that is used once on its page.

    Raises
    ------
    TypeError
        If a value is not yet a string.

    See Also
    --------
    check : Holds a claim in the prose to a computation.

    Notes
    -----
    The prose of :doc:`/book/two-answers` gets its numbers this way. A notebook shows nothing,
    and a script prints a line for each name.

    Examples
    --------
    >>> from rrelab.teaching import quote
    >>> quote(coverage=f"{0.9472:.1%}")
    coverage: 94.7%
    """
    for name, text in texts.items():
        if not isinstance(text, str):
            raise TypeError(
                f"{name} is of type {type(text).__name__}. Format it as the prose should show "
                f'it, e.g. {name}=f"{{value:.2f}}".'
            )
        # MyST-NB's own convention, written out so that a notebook runs without MyST-NB.
        metadata = {"scrapbook": {"name": name, "mime_prefix": _GLUE_PREFIX}}
        bundle = {f"{_GLUE_PREFIX}text/plain": repr(str(text))}
        publish(bundle, metadata, text=one_line(f"{name}: {text}"))
