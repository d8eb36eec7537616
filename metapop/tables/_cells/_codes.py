"""Codes and names of regions, after a spreadsheet or a database has had them."""

import re
import unicodedata
from collections.abc import Iterable

from metapop._support import did_you_mean
from metapop.tables._formats import cell_text

_WHOLE = re.compile(r"(\d+)(?:[.,]0{1,2}|\.0{4,}|(?<=\d{4})\.000)?")  # 1.000 may be a thousand
_LETTER_CODE = re.compile(r"[A-Z]{1,3}([-_.][A-Z]{1,3})?")


def as_code(text: str) -> str:
    """Undo what a spreadsheet, a web page or an input method did to a code or name."""
    if whole := _WHOLE.fullmatch(text if text.isascii() else unicodedata.normalize("NFKC", text)):
        return whole[1]
    return unicodedata.normalize("NFC", text).replace("\xa0", " ")


def code_number(label: object) -> str | None:
    """Return the digits that 01001, 1001 and 1001.0 share, or None if the label is no number."""
    code = as_code(cell_text(label).strip())
    return (code.lstrip("0") or "0") if code.isdigit() else None


def near_name(label: object, known: Iterable[str]) -> str:
    """Offer the near miss of a name. That of a code, as 10001 is of 1001, is another place."""
    text = as_code(cell_text(label))
    if _LETTER_CODE.fullmatch(text):
        return ""
    if re.fullmatch(r"[\w .-]+", text):
        known = (name for name in known if _numbers_in(name) == _numbers_in(text))
    return did_you_mean(text, known)


def _numbers_in(text: str) -> list[str]:
    return [digits.lstrip("0") for digits in re.findall(r"\d+", as_code(text))]
