"""Reading numbers as people write them: "1.766,07", "$1,200.50", "(3)", "70 kg"."""

import re
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

# Not NFKC, which would turn the footnote in "12.5¹" into a digit.
_PLAINER = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)} | str.maketrans(
    "−–\u00a0\u202f\u2009\u3000’￥", "--    '¥"
)
_SIGNS = "$€£¥₹₩₽₺₪₫₱฿₦"
_CODES = "USD|EUR|GBP|CHF|JPY|CNY|INR|CAD|AUD|NZD|SEK|NOK|DKK|PLN|BRL|MXN|ZAR|KES"
_CURRENCY = rf"[A-Z]{{0,3}}[{_SIGNS}]|{_CODES}|Rs\.?|kr\.?|Fr\."
# It starts with a letter or a symbol, not a footnote or a fraction. Only m2 and m3 have digits.
_UNIT = rf"(?![²³¹⁰-⁹¼-¾⅐-⅞])([^\W\d_]|[%°℃/{_SIGNS}])([^\W\d]|[/ .$]|(?<=m)[23])*"
_NUMBER = re.compile(
    rf"(?P<s1>[-+(]?) ?(?P<currency>{_CURRENCY}|) *(?P<s2>[-+(]?)"
    r"(?P<digits>[.,]?\d([\d.,' ]*\d)?\.?)(?P<exponent>[eE][-+]?\d+|)"
    rf"(?P<s3>[-)]?) ?(?P<unit>{_UNIT}|)(?P<s4>[-)]?)"
)
_LAKHS = r"[1-9]\d?(,\d\d)+,\d{3}"  # as in India: 12,34,567
_FORMS = {
    ".": re.compile(rf"(\d*|[1-9]\d?\d?(?P<group>[,' ])\d{{3}}(\2\d{{3}})*|{_LAKHS})(\.\d*)?"),
    ",": re.compile(r"(\d*|[1-9]\d?\d?(?P<group>[.' ])\d{3}(\2\d{3})*)(,\d*)?"),
}
_SIGN_FORMS = ("", "+", "-", "()")
_LONGEST = 400  # characters; it bounds the search in a cell of free text
# One "3,45" among a hundred like "1.234" is a slip, and no proof that their points are grouping.
_DOUBTS_A_PROOF_SETTLES = 10


class Written(NamedTuple):
    """One cell's number, under each decimal mark that can be meant."""

    values: dict[str, float]
    unit: str
    sign: str

    @property
    def proves(self) -> str | None:
        return next(iter(self.values)) if len(self.values) == 1 else None

    @property
    def is_ambiguous(self) -> bool:
        return len(set(self.values.values())) > 1


def parsed(text: str | float) -> Written | None:
    """None if the text is no number. A workbook's own number has no unit, and no mark to doubt."""
    if not isinstance(text, str):
        return Written(dict.fromkeys(_FORMS, float(text)), "", "-" * bool(text < 0))
    match = len(text) <= _LONGEST and _NUMBER.fullmatch(text.translate(_PLAINER).strip())
    if not match or (sign := "".join(match.group("s1", "s2", "s3", "s4"))) not in _SIGN_FORMS:
        return None
    digits, exponent, values = match["digits"], match["exponent"], {}
    for mark, form in _FORMS.items():
        found = form.fullmatch(digits)
        if found and not (exponent and found["group"]):
            size = float(re.sub(rf"[^\d{mark}]", "", digits).replace(",", ".") + exponent)
            values[mark] = -size if sign in ("-", "()") else size
    unit = " ".join(filter(None, match.group("currency", "unit")))
    return Written(values, unit, sign) if values else None


def proven_marks(cells: Iterable[object]) -> set[str]:
    """The decimal marks that some of these cells could not be read without."""
    written = (parsed(cell) for cell in set(cells) if isinstance(cell, str))
    return {one.proves for one in written if one and one.proves}


def read_texts(
    name: str, rows: Mapping[Any, int], decimal: str | None, point_is_decimal: bool, remedy: str
) -> tuple[dict[Any, float], str | None, str]:
    """The numbers of one column's cells, given with a row of each; its decimal mark; its unit."""

    def holds(*texts: str) -> str:
        places = " and ".join(f"{text!r:.60} in row {rows[text]:,}" for text in texts)
        return f"Column {name!r} holds {places}"

    written: dict[str, Written] = {}
    for text in rows:
        if not (one := parsed(text)):
            # What has a digit, such as "<5" or "1_yes", says something: it is no gap.
            gap = f" Only if it marks a gap, pass na_values={{{name!r}: [{text!r:.60}]}}."
            raise ValueError(
                f"{holds(text)}, which is not a number. Write it as one; or if the row is a note, "
                f"name it in skip_rows.{gap * (not any(map(str.isdigit, text)))}{remedy}"
            )
        written[text] = one
    # A bare zero is zero in any unit, and "1 year" goes with "2 years".
    units = {
        re.sub(r"(?<=[a-z]{3})s$", "", one.unit): text
        for text, one in written.items()
        if one.unit or any(one.values.values())
    }
    if len(units) > 1:
        raise ValueError(
            f"{holds(*list(units.values())[:2])}, which may be in different units. Convert them "
            f"to the same unit, and write it in every cell or in none.{remedy}"
        )
    signs = {one.sign: text for text, one in written.items()}
    if {"-", "()"} <= signs.keys():
        raise ValueError(
            f"{holds(signs['-'], signs['()'])}, so the brackets may not mean a negative number. "
            "Write every negative number in one way."
        )
    proofs = {one.proves: text for text, one in written.items() if one.proves}
    if decimal and (wrong := proofs.keys() - {decimal}):
        raise ValueError(f"{holds(proofs[wrong.pop()])}, which is no number with {decimal=}.")
    if len(proofs) > 1:
        raise ValueError(
            f"{holds(*proofs.values())}, with different decimal marks. Use one mark.{remedy}"
        )
    mark = decimal or next(iter(proofs), None)
    doubts = [text for text, one in written.items() if one.is_ambiguous]
    if doubts and not decimal and not (mark := _settled(written, doubts, mark, point_is_decimal)):
        point, comma = written[doubts[0]].values.values()
        raise ValueError(
            f"{holds(doubts[0])}, which could be {point:g} or {comma:g}. Pass decimal='.' for the "
            "first, or decimal=',' for the second; the other mark then groups the thousands."
        )
    unit = next((one.unit for one in written.values() if one.unit), "")
    return {text: one.values[mark or "."] for text, one in written.items()}, mark, unit


def _settled(
    written: Mapping[str, Written], doubts: list[str], proven: str | None, point_is_decimal: bool
) -> str | None:
    """The decimal mark of cells such as "1.200", if their column or their file leaves no doubt."""
    if proven:
        grouped = sum(proven not in text for text in doubts)
        proofs = sum(bool(one.proves) for one in written.values())
        return proven if grouped <= _DOUBTS_A_PROOF_SETTLES * proofs else None
    # A program that writes 1.2 as "1.200" does not write 950 as "950".
    padded = any(re.search(r"\.\d\d0", text) for text in doubts)
    bare = any("." not in str(text) and any(one.values.values()) for text, one in written.items())
    plain = not any("," in text for text in doubts) and not (padded and bare)
    return "." if point_is_decimal and plain else None
