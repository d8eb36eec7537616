"""Every key of a scenario file, and the kind of value that it takes."""

import datetime
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from metapop._support import did_you_mean, listing
from metapop.errors import DataError

# A whole number from here up is a date written without its dashes, not a count of days.
_EARLIEST_PACKED_DATE = 1_000_000


@dataclass(frozen=True)
class Kind:
    """`advice` finishes "Give ...". A table among the values has the keys of `section`."""

    advice: str
    fits: Callable[[Any], bool]
    section: str | None = None


def _is_text(value: Any) -> bool:
    return isinstance(value, str)


def _is_whole(value: Any) -> bool:
    return type(value) is int and abs(value) < 2**63


def _is_number(value: Any) -> bool:
    return _is_whole(value) or type(value) is float


def _is_day(value: Any) -> bool:
    if _is_whole(value):
        return abs(value) < _EARLIEST_PACKED_DATE
    return isinstance(value, str | datetime.date)


def _is_path(value: Any) -> bool:
    return _is_text(value) and value != "" and not re.search(r"[\x00-\x1f]", value)


def _is_table(value: Any) -> bool:
    return isinstance(value, dict)


def _either(*tests: Callable[[Any], bool]) -> Callable[[Any], bool]:
    return lambda value: any(test(value) for test in tests)


def _list_of(test: Callable[[Any], bool]) -> Callable[[Any], bool]:
    return lambda value: isinstance(value, list) and all(map(test, value))


def _table_of(test: Callable[[Any], bool]) -> Callable[[Any], bool]:
    return lambda value: _is_table(value) and all(map(test, value.values()))


def _tables(section: str) -> Kind:
    return Kind(
        f"each under its own [[{section}]], in double brackets", _list_of(_is_table), section
    )


PATH_ADVICE = "a path with forward slashes, or in single quotes if it has backslashes"
_is_region = _either(_is_text, _is_whole)

TEXT = Kind("text in quotes", _is_text)
TEXTS = Kind('a list of texts, such as ["E", "I"]', _list_of(_is_text))
NUMBER = Kind("a number, without quotes", _is_number)
WHOLE = Kind("a whole number, without quotes", _is_whole)
SWITCH = Kind("true or false, without quotes", lambda value: isinstance(value, bool))
DAY = Kind("a date such as 2020-01-23, or a whole number of days", _is_day)
DATE = Kind("a date such as 2020-01-23", lambda value: isinstance(value, str | datetime.date))
PATH = Kind(PATH_ADVICE, _is_path)
REGIONS = Kind('a list such as ["Wuhan", "420900"]', _either(_is_region, _list_of(_is_region)))
PARAMS = Kind(
    "a number for each parameter, as in { beta = 0.4 }, or one for each region, as in "
    "{ beta = { Wuhan = 0.4 } }",
    _table_of(_either(_is_number, _table_of(_is_number))),
)
INITIAL = Kind(
    "people by region and compartment, as in { Wuhan = { I = 10 } }",
    _table_of(_table_of(_is_number)),
)
COLUMNS = Kind("a header in quotes, or a list of them", _either(_is_text, TEXTS.fits))
_is_cell = _either(_is_text, _is_number, lambda value: isinstance(value, bool | datetime.date))
READING = {
    **dict.fromkeys(("sheet", "encoding", "decimal", "combine", "unreadable"), TEXT),
    **dict.fromkeys(("year", "header_row"), WHOLE),
    "dayfirst": SWITCH,
    "date": Kind(
        f"{COLUMNS.advice}, or false", _either(COLUMNS.fits, lambda value: value is False)
    ),
    "where": Kind(
        'values by column, as in { sex = "T", age = ["0-4", "5-9"] }',
        _table_of(_either(_is_cell, _list_of(_is_cell))),
    ),
}

KEYS: dict[str, dict[str, Kind]] = {
    "": {
        "graph": Kind(f"a [graph] table, or {PATH_ADVICE}", _either(_is_path, _is_table), "graph"),
        "model": Kind(
            'a name such as "SIR", or a [model] table', _either(_is_text, _is_table), "model"
        ),
        "params": PARAMS,
        "initial": INITIAL,
        "start": DAY,
        "end": DAY,
        "days": WHOLE,
        "extend": TEXT,
        "method": TEXT,
        "rtol": NUMBER,
        "steps_per_day": WHOLE,
        "runs": WHOLE,
        "seed": WHOLE,
        "workers": WHOLE,
        "threshold": NUMBER,
        "by": TEXT,
        "title": TEXT,
        "language": TEXT,
        "name": TEXT,
        "interventions": _tables("interventions"),
        "alternatives": _tables("alternatives"),
        "fit": Kind("a [fit] table", _is_table, "fit"),
    },
    "graph": {
        "folder": PATH,
        "regions": PATH,
        "flows": Kind(f"{PATH_ADVICE}, or a list of them", _either(_is_path, _list_of(_is_path))),
        "geometry": PATH,
        "coupling": TEXT,
        "time_away": NUMBER,
        "per_days": NUMBER,
        "scale": Kind(
            'a number, or "population"', _either(_is_number, lambda v: v == "population")
        ),
        "labels": Kind(
            f"a list of regions, or {PATH_ADVICE}", _either(_is_path, _list_of(_is_region))
        ),
        "regions_header_row": WHOLE,
        **dict.fromkeys(("fill", "rows", "regions_sheet"), TEXT),
        **dict.fromkeys(("key", "population", "origin", "destination", "flow"), COLUMNS),
        **READING,
    },
    "model": {
        "transitions": Kind('a list such as ["I -> R: gamma * I"]', _either(_is_text, TEXTS.fits)),
        "params": PARAMS,
        "infected": TEXTS,
        "travel": Kind(
            'a list such as ["S", "E"], or weights such as { S = 1, I = 0.5 }',
            _either(TEXTS.fits, _table_of(_is_number)),
        ),
        "define": Kind(
            'expressions by name, as in { N = "S + I" }', _table_of(_either(_is_text, _is_number))
        ),
        "name": TEXT,
    },
    "interventions": {
        "start": DAY,
        "end": DAY,
        "regions": REGIONS,
        "params": PARAMS,
        "scale": PARAMS,
        "travel": NUMBER,
        "direction": TEXT,
        "name": TEXT,
    },
    "alternatives": {
        "name": TEXT,
        "params": PARAMS,
        "initial": INITIAL,
        "interventions": _tables("interventions"),
    },
    "fit": {
        "observed": PATH,
        "quantity": TEXT,
        "free": _tables("fit.free"),
        "loss": TEXT,
        "regions": REGIONS,
        "since": DATE,
        "until": DATE,
        "total": SWITCH,
        "cumulative": SWITCH,
        "period": Kind('a number of days, or "since_previous"', _either(_is_whole, _is_text)),
        "robust": SWITCH,
        "starts": WHOLE,
        "max_steps": WHOLE,
        **dict.fromkeys(("region", "value"), COLUMNS),
        **READING,
    },
    "fit.free": {
        "name": TEXT,
        "low": NUMBER,
        "high": NUMBER,
        "regions": REGIONS,
        "per_region": SWITCH,
        "stages": Kind("a list of dates, such as [2020-01-24]", _list_of(_is_day)),
        "log": SWITCH,
    },
}
REQUIRED = {
    "": ("graph", "model"),
    "model": ("transitions",),
    "interventions": ("start",),
    "alternatives": ("name",),
    "fit": ("observed", "quantity", "free"),
    "fit.free": ("name", "low", "high"),
}


def check_keys(table: Mapping[str, Any], section: str = "", where: str = "") -> None:
    """Refuse the first key that is unknown, missing, or has the wrong kind of value."""
    known = KEYS[section]
    for key, value in table.items():
        if key not in known:
            hint = misplaced(key) or did_you_mean(key, known)
            raise DataError(
                f"unknown key {key!r:.80}{where}.{hint or f' The keys are {listing(known, 30)}.'}"
            )
        kind = known[key]
        if not kind.fits(value):
            raise _wrong_kind(key, value, kind, where)
        if kind.section is not None and _is_table(value):
            check_keys(value, kind.section, f" in [{kind.section}]")
        elif kind.section is not None and isinstance(value, list):
            for number, entry in enumerate(value, 1):
                check_keys(entry, kind.section, f" in [[{kind.section}]] number {number}{where}")
    for key in REQUIRED.get(section, ()):
        if key not in table:
            raise DataError(f"{key} is missing{where}. {_needed(key, section)}")


def misplaced(key: str) -> str:
    """Explain the commonest slip in TOML: a key typed below a heading belongs to that heading."""
    return f" Move {key} to the top, above the first [heading]." if key in KEYS[""] else ""


def _needed(key: str, section: str) -> str:
    place = "" if section else " It goes at the top, above the first [heading]."
    return f"Give {KEYS[section][key].advice}.{place}"


def _wrong_kind(key: str, value: Any, kind: Kind, where: str) -> DataError:
    hint = ""
    if kind in (PARAMS, INITIAL) and _is_table(value):
        name = next(name for name in value if not kind.fits({name: value[name]}))
        key, value, hint = f"{key}.{name}", value[name], misplaced(name)
    return DataError(f"{key}{where} is {_shown(value):.80}.{hint or f' Give {kind.advice}.'}")


def _shown(value: Any) -> str:
    try:
        return str(value) if isinstance(value, datetime.date | datetime.time) else repr(value)
    except (ValueError, RecursionError):
        return "too large to show"
