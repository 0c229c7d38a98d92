"""Join a lab's ES modules into one script, since a page on ``file://`` cannot import any."""

import posixpath
import re
from functools import cache
from importlib.resources import files
from importlib.resources.abc import Traversable

_IMPORT = re.compile(r'^import\s+(?:\{([^}]*)\}|\* as (\w+))\s+from\s+"(\.[^"]+)";$', re.M)
_EXPORT = re.compile(r"^export ((?:async )?(?:function\*?|class|const) (\w+))", re.M)
_COMMENT_LINES = re.compile(r"^ *(?://.*|/\*(?:(?!\*/)[\s\S])*\*/)\n", re.M)
_LABS = files(__package__)


def source(path: str, folder: Traversable = _LABS) -> str:
    """The text of a file, without the lines that hold only a comment."""
    return _COMMENT_LINES.sub("", folder.joinpath(path).read_text("utf-8"))


@cache
def joined(*paths: str, folder: Traversable = _LABS) -> str:
    """A script that leaves the exports of these modules, and of their imports, in ``modules``.

    Each module keeps a scope of its own. It may use ``import { a, b as c } from "./x.js"``,
    ``import * as x from "./x.js"``, ``export default``, and ``export`` before a declaration.

    Examples
    --------
    >>> joined("kit/dom.js").splitlines()[:2]
    ['const modules = {};', 'modules["kit/dom.js"] = (() => {']
    """
    done: dict[str, str] = {}
    for path in paths:
        _add(path, folder, done, ())
    return "const modules = {};\n" + "".join(done.values())


def _add(path: str, folder: Traversable, done: dict[str, str], importers: tuple[str, ...]) -> None:
    if path in importers:
        raise ValueError(f"These modules import each other: {' → '.join((*importers, path))}.")
    if path in done:
        return

    def link(statement: re.Match[str]) -> str:
        names, namespace, relative = statement.groups()
        target = posixpath.normpath(posixpath.join(posixpath.dirname(path), relative))
        _add(target, folder, done, (*importers, path))
        pattern = namespace or "{" + names.replace(" as ", ": ") + "}"
        return f'const {pattern} = modules["{target}"];'

    text = _IMPORT.sub(link, source(path, folder))
    exported = [name for _, name in _EXPORT.findall(text)]
    text, has_default = re.subn(
        r"^export default ", "const widget = ", _EXPORT.sub(r"\1", text), flags=re.M
    )
    if left := re.search(r"^(?:import|export)\b.*|</script|<!--", text, re.M | re.I):
        raise ValueError(f"{path} cannot be put in an inline script, because of {left[0]!r}.")
    exported += ["default: widget"] * has_default
    done[path] = (
        f'modules["{path}"] = (() => {{\n{text}return {{ {", ".join(exported)} }};\n}})();\n'
    )
