"""Serve MathJax with the site, but only the files that a page can ask for."""

import shutil
from importlib.resources import files
from pathlib import Path

from sphinx.application import Sphinx

# TeX extensions that are fetched when a formula first uses one of their macros.
AUTOLOADED = (
    "action amscd bbox boldsymbol braket bussproofs cancel color enclose extpfeil html mhchem "
    "unicode verb"
)
NEEDED = [
    "tex-chtml.js",
    "output/chtml/fonts/woff-v2/*.woff",
    *(f"input/tex/extensions/{name}.js" for name in AUTOLOADED.split()),
    # A formula's context menu offers SVG, collapsing, and speech (English only) and braille.
    "output/svg.js",
    "output/svg/fonts/tex.js",
    "input/mml.js",
    *(f"a11y/{name}.js" for name in ("complexity", "explorer", "semantic-enrich", "sre")),
    *(f"sre/mathmaps/{name}.json" for name in ("base", "en", "nemeth")),
]


def copy_needed(app: Sphinx, error: Exception | None) -> None:
    """Replace the site's copy of MathJax."""
    if error is not None or app.builder.format != "html":
        return
    source = Path(str(files("sphinx-mathjax-offline")), "static", "mathjax")
    folder = Path(app.outdir, "_static", "mathjax")
    shutil.rmtree(folder, ignore_errors=True)
    for pattern in NEEDED:
        for path in source.glob(pattern):
            target = folder / path.relative_to(source)
            target.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(path, target)
