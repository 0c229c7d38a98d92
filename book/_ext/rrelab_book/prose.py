"""Turn a built page back into Markdown that Jupyter can show.

Starting from the HTML, and not from MyST, means that every quoted number, citation, theorem
number and cross reference is already filled in.
"""

import re
import textwrap
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from bs4.element import Comment, PageElement, Tag

CELL_CLASS = "rrelab-cell-"
_INLINE = {"a", "abbr", "b", "br", "cite", "code", "em", "i", "img", "kbd", "span", "strong"}
_INLINE |= {"sub", "sup"}


@dataclass
class TaskPlace:
    """Where a page sets a task."""

    name: str


# Markdown; a code cell's index and whether to fold it; or a task.
Piece = str | tuple[int, bool] | TaskPlace


def split_at_cells(parent: Tag) -> Iterator[Piece]:
    """Yield blocks of Markdown, and the code cells and tasks between them."""
    for node in parent.find_all(recursive=False):
        classes = node.get_attribute_list("class")
        if index := next((c for c in classes if c and c.startswith(CELL_CLASS)), None):
            yield int(index.removeprefix(CELL_CLASS)), bool(node.find_parent(class_="solution"))
        elif node.has_attr("data-task"):
            yield TaskPlace(str(node["data-task"]))
        elif "solution" in classes or "hint" in classes:
            title = node.select(".admonition-title")[0].extract().get_text().strip()
            for piece in join_prose(split_at_cells(node)):
                yield _folded(title, piece) if isinstance(piece, str) else piece
        elif node.name == "section" or node.select_one(f'[class*="{CELL_CLASS}"]'):
            yield from split_at_cells(node)
        elif text := _block(node):
            yield text


def join_prose(pieces: Iterable[Piece]) -> list[Piece]:
    """Join neighbouring blocks, starting afresh at each heading."""
    joined: list[Piece] = []
    for piece in pieces:
        if isinstance(piece, str) and joined and isinstance(joined[-1], str) and piece[0] != "#":
            joined[-1] += f"\n\n{piece}"
        else:
            joined.append(piece)
    return joined


def _folded(title: str, text: str) -> str:
    return f"<details><summary>{_escape(title)}</summary>\n\n{text}\n\n</details>"


def _blocks(parent: Tag) -> str:
    blocks = [""]
    for node in parent.children:
        if isinstance(node, Tag) and node.name not in _INLINE:
            blocks += [_block(node), ""]
        else:
            blocks[-1] += _inline(node)
    return "\n\n".join(block.strip() for block in blocks if block.strip())


def _block(node: Tag) -> str:
    classes = node.get_attribute_list("class")
    if node.name in ("script", "style") or {"toctree-wrapper", "rrelab-sum"} & set(classes):
        return ""
    if "math" in classes:
        return _display_math(node)
    if "rrelab-options" in classes:
        answers = zip("ABCD", node.find_all("li"), strict=False)
        return "\n".join(f"- **{letter}.** {_blocks(answer)}" for letter, answer in answers)
    if "rrelab-key" in classes:
        return _folded("Choose, then open the answer", _blocks(node))
    if "rrelab-reveal" in classes:
        return _folded("After your prediction, open the explanation", _blocks(node))
    if "admonition-title" in classes or node.name in ("dt", "summary"):
        return f"**{' '.join(_contents(node).split())}**"
    if "admonition" in classes or node.name == "blockquote":
        return textwrap.indent(_blocks(node), "> ", lambda line: True)
    if re.fullmatch("h[1-6]", node.name):
        return f"{'#' * int(node.name[1])} {_contents(node).strip()}"
    if node.name == "pre":
        return f"```\n{node.get_text().rstrip()}\n```"
    if node.name in ("ul", "ol"):
        first = int(str(node.get("start", "1")))
        return "\n".join(
            (f"{number}." if node.name == "ol" else "-").ljust(4)
            + textwrap.indent(_blocks(item), "    ").lstrip()
            for number, item in enumerate(node.find_all("li", recursive=False), first)
        )
    if node.name == "table":
        rows = [
            [_contents(cell).strip().replace("|", r"\|") for cell in row.select("th, td")]
            for row in node.select("tr")
        ]
        rows.insert(1, ["---"] * len(rows[0]))
        return "\n".join(f"| {' | '.join(row)} |" for row in rows)
    return _blocks(node)


def _display_math(node: Tag) -> str:
    tex = "".join(node.find_all(string=True, recursive=False)).strip()
    tex = " ".join(re.sub(r"^\\\[|\\\]$", "", tex).split())
    number = node.select_one(".eqno")
    if number and not re.match(r"\\begin\{(align|gather|equation|multline)\*?\}", tex):
        tex += rf" \tag{{{number.get_text().strip('()#¶')}}}"
    # On one line, so that the ">" of an enclosing quotation cannot land inside the formula.
    return f"$${tex}$$"


def _contents(node: Tag) -> str:
    return "".join(_inline(child) for child in node.children)


def _inline(node: PageElement) -> str:
    if not isinstance(node, Tag):
        return "" if isinstance(node, Comment) else _escape(re.sub(r"\s+", " ", str(node)))
    classes = node.get_attribute_list("class")
    if "headerlink" in classes:
        return ""
    if "math" in classes:
        tex = " ".join(node.get_text()[2:-2].split())
        if node.find_parent("table"):
            tex = tex.replace(r"\|", r"\Vert ").replace("|", r"\vert ")
        return f"${tex}$"
    if node.name == "code":
        return f"`{node.get_text()}`"
    if node.name == "img":
        return f"(Picture: {_escape(str(node.get('alt', '')))})"
    text = _contents(node)
    if node.name == "a" and str(node.get("href")).startswith("http"):
        return f"[{text}]({node['href']})"
    if node.name in ("sub", "sup"):
        return f"<{node.name}>{text}</{node.name}>"
    mark = {"em": "*", "strong": "**", "br": " "}.get(node.name, "")
    return f"{mark}{text}{mark}"


def _escape(text: str) -> str:
    # Jupyter's front ends disagree about "\$". None takes an entity for the start of maths.
    text = re.sub(r"([\\*_`])", r"\\\1", text).replace("<", "&lt;")
    return text.replace("$", "<span>&#36;</span>")
