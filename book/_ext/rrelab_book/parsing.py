"""Parse a built page without its highlighted code, whose tokens are half of its elements."""

import re

from bs4 import BeautifulSoup

_CODE = re.compile(r'(?<=<div class="highlight"><pre>).*?(?=</pre>)', re.S)


def with_plain_code(body: str) -> BeautifulSoup:
    """Parse a page, with each block of code as one string."""
    plain = _CODE.sub(lambda code: re.sub("</?span[^>]*>", "", code[0]), body)
    return BeautifulSoup(plain, "html.parser")


def set_code_aside(body: str) -> tuple[BeautifulSoup, list[str]]:
    """Parse a page, with a number in place of each block of code. Give the blocks too."""
    blocks: list[str] = []

    def number(code: re.Match[str]) -> str:
        blocks.append(code[0])
        return str(len(blocks) - 1)

    return BeautifulSoup(_CODE.sub(number, body), "html.parser"), blocks


def put_code_back(page: BeautifulSoup, blocks: list[str]) -> str:
    """Undo `set_code_aside`, wherever the blocks have moved."""
    return _CODE.sub(lambda number: blocks[int(number[0])], str(page))
