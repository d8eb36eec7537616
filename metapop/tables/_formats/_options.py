"""What a user may have to say about a file that does not say it itself."""

import codecs
import dataclasses
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self, TypeAlias

import numpy as np
import pandas as pd

from metapop._support import arguments, is_number, is_whole, listing, warn
from metapop.errors import DataError

Columns: TypeAlias = str | Sequence[str]
_CHOICES = {
    "decimal": (".", ","),
    "rows": ("origin", "destination"),
    "combine": ("sum", "last", "count"),
    "unreadable": ("skip", "error"),
}


@dataclass(frozen=True)
class Options:
    """The arguments of the readers. Each is None unless the user has settled it.

    Two come from the caller. `is_place` knows the regions. `where_found` collects the columns of
    `where` that a table had, when one `where` serves tables that need not have them all.
    """

    sheet: str | None = None
    encoding: str | None = None
    decimal: str | None = None
    dayfirst: bool | None = None
    year: int | None = None
    header_row: int | None = None
    combine: str | None = None
    where: Mapping[Any, Any] | None = None
    unreadable: str | None = None
    labels: Any = None
    rows: str | None = None
    per_days: float = 1
    scale: Any = 1
    date: Any = None
    origin: Any = None
    destination: Any = None
    flow: Any = None
    region: Any = None
    value: Any = None
    key: Any = None
    population: Any = None
    columns: Mapping[str, Any] | None = None
    is_place: Callable[[str], bool] | None = None
    where_found: set[Any] | None = None

    @classmethod
    def of(cls, given: Mapping[str, Any], *only: str) -> Self:
        """Pick the options out of a function's arguments or a scenario's keys."""
        names = only or [field.name for field in dataclasses.fields(cls)]
        return cls(**{name: given[name] for name in names if given.get(name) is not None})

    @property
    def skipping(self) -> bool:
        return self.unreadable == "skip"

    def __post_init__(self) -> None:
        for name, choices in _CHOICES.items():
            value = getattr(self, name)
            if value is not None and (not isinstance(value, str) or value not in choices):
                raise DataError(f"{name} is {value!r:.60}. Give {' or '.join(map(repr, choices))}.")
        for name, (fits, advice) in _KINDS.items():
            value = getattr(self, name)
            if value is not None and not fits(value):
                raise DataError(f"{name} is {value!r:.60}. Give {advice}.")
        for name in ("year", "header_row", "per_days", "scale"):
            if is_number(value := getattr(self, name)):
                object.__setattr__(self, name, int(value) if is_whole(value) else float(value))
        if self.encoding is not None and not _is_text_encoding(self.encoding):
            raise DataError(
                f"unknown encoding {self.encoding!r}. Give one such as 'utf-8', 'gbk' or 'cp1252'."
            )


def warn_of_unused(reason: str, **given: Any) -> None:
    """Name those of the arguments that were given, although they do not apply."""
    if unused := [arguments(**{name: ...}) for name in given if given[name] is not None]:
        warn(f"{reason}, so {listing(unused)} {'were' if unused[1:] else 'was'} not used.")


def _is_positive(value: object) -> bool:
    return is_number(value) and 0 < value < math.inf


_KINDS: dict[str, tuple[Callable[[Any], bool], str]] = {
    "sheet": (lambda value: isinstance(value, str), "the name of a sheet, as text"),
    "dayfirst": (lambda value: isinstance(value, bool | np.bool_), "True or False"),
    "year": (lambda value: is_whole(value) and 1700 <= value <= 2200, "one such as 2020"),
    "header_row": (
        lambda value: is_whole(value) and value >= 0,
        "the number of the header's row, from 1, or 0 if there is no header",
    ),
    "where": (lambda value: isinstance(value, Mapping), "values by column, such as {'sex': 'T'}"),
    "columns": (lambda value: isinstance(value, Mapping), "headers by role"),
    "per_days": (_is_positive, "a number above zero"),
    "scale": (
        lambda value: isinstance(value, Mapping | pd.Series) or _is_positive(value),
        "a number above zero, or the origins' populations",
    ),
}


def _is_text_encoding(name: str) -> bool:
    try:
        "a".encode(codecs.lookup(name).name)
    except (LookupError, TypeError, ValueError):
        return False
    return True


DEFAULTS = Options()
