"""Finding the encoding of a text file."""

import codecs
import re
from itertools import islice

from charset_normalizer import from_bytes

from rrelab._input.columns import tidy_text
from rrelab._input.files.request import Request
from rrelab._input.files.source import Source

# UTF-32 comes first, since its little-endian mark starts with that of UTF-16.
_UNICODE = "utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be", "utf-8"
# What spreadsheets and statistics programs write, the commonest first. Given a free choice, the
# detector reads a few Western names as Baltic DOS.
_LEGACY = [
    *("cp1252", "cp1250", "cp1251", "gb18030", "cp932", "cp949", "cp950", "cp1253", "cp1254"),
    *("cp1255", "cp1256", "cp1257", "cp874", "euc_jp", "koi8_r", "mac_roman", "cp850", "cp866"),
]
_FOREIGN_LINE = re.compile(rb"(?<![^\r\n])[^\r\n\x80-\xff]*+[\x80-\xff][^\r\n]*")
_SAMPLE = 300  # lines


def as_utf8(source: Source, request: Request) -> tuple[bytes, str]:
    """The text without byte-order marks or NULs, and the encoding that it was in."""
    data = source.data
    encoding = request.encoding or _unicode_form(data) or _legacy_encoding(source, request)
    if encoding != "utf-8" or not data.isascii():
        try:
            data = data.decode(encoding).replace("\ufeff", "").encode()
        except UnicodeError as error:
            raise ValueError(
                f"{source.name} is not all {encoding} text ({error}). Pass its encoding, e.g. "
                "encoding='cp1252', or save it again as CSV UTF-8."
            ) from None
    return data.replace(b"\0", b""), encoding  # fixed-width exports pad with NULs


def _unicode_form(data: bytes) -> str | None:
    for form in _UNICODE:
        if data.startswith("\ufeff".encode(form)):
            return re.sub("-[lb]e", "", form)  # the mark itself gives the order of the bytes
    # Without a mark, UTF-16 shows by the zero byte beside each digit and separator.
    even, odd = data[:4096:2].count(0), data[1:4096:2].count(0)
    if max(even, odd) > min(len(data), 4096) / 16 + 8 * min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    return "utf-8" if data.isascii() or _decodes(data, "utf-8") else None


def _legacy_encoding(source: Source, request: Request) -> str:
    """The code page in which most of the caller's own words appear; of those, the most legible."""
    lines = [line[0][:4096] for line in islice(_FOREIGN_LINE.finditer(source.data), _SAMPLE)]
    sample = b"\n".join(lines)
    chaos = {
        codecs.lookup(name).name: match.chaos
        for match in from_bytes(sample, cp_isolation=_LEGACY)
        for name in match.could_be_from_charset
    }
    words = [tidy_text(word).casefold() for word in (*request.names, *request.arms)]

    def rank(encoding: str) -> tuple[int, int, float]:
        text = tidy_text(sample.decode(encoding, "replace")).casefold()
        found = sum(word in text for word in words if not word.isascii())
        widths = _n_widths(source.data[:8192].decode(encoding, "replace"))
        return -found, widths, chaos.get(codecs.lookup(encoding).name, 1)

    # The last two give every byte a letter, so one of them always serves.
    encoding = next(name for name in sorted(_LEGACY, key=rank) if _decodes(source.data, name))
    if twice := _words(sample, "utf-8") & (_words(sample, "cp1252") | _words(sample, encoding)):
        raise ValueError(
            f"{source.name} has {min(twice)!r} both in UTF-8 and in another encoding, so one label "
            "could be read as two. Save its parts in one encoding, or pass encoding='cp1252' if "
            "the columns that you need have no such word."
        )
    return encoding


def _n_widths(head: str) -> int:
    """How ragged a table parted by "|" is. In some code pages half of a letter looks like that."""
    lines = re.sub(r'"[^"]*"', "", head).splitlines()[:-1]
    counts = [line.count("|") for line in lines if "|" in line]
    return len(set(counts)) if 2 * len(counts) > len(lines) else 1


def _words(sample: bytes, encoding: str) -> set[str]:
    """The words with a foreign letter that this encoding can read."""
    words = set(re.findall(rb"[\w\x80-\xff]+", sample))
    return {one.decode(encoding) for one in words if not one.isascii() and _decodes(one, encoding)}


def _decodes(data: bytes, encoding: str) -> bool:
    try:
        data.decode(encoding)
    except UnicodeError:
        return False
    return True
