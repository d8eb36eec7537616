"""What a user may have to say about a file that does not say it itself."""

import codecs
from dataclasses import dataclass

from metapop.errors import DataError


@dataclass(frozen=True)
class Options:
    """Each is None unless the user has settled it."""

    sheet: str | None = None
    encoding: str | None = None
    decimal: str | None = None
    dayfirst: bool | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.sheet, str | None):
            raise DataError(f"sheet is {self.sheet!r}. Give the name of a sheet, as text.")
        if self.decimal not in (None, ".", ","):
            raise DataError(f"decimal is {self.decimal!r}. Give '.' or ','.")
        if not isinstance(self.dayfirst, bool | None):
            raise DataError(f"dayfirst is {self.dayfirst!r}. Give True or False.")
        if self.encoding is not None and not _is_text_encoding(self.encoding):
            raise DataError(
                f"unknown encoding {self.encoding!r}. Give one such as 'utf-8', 'gbk' or 'cp1252'."
            )


def _is_text_encoding(name: str) -> bool:
    try:
        "a".encode(codecs.lookup(name).name)
    except (LookupError, TypeError, ValueError):
        return False
    return True


DEFAULTS = Options()
