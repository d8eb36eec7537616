"""Dates as people write them, in cells and in the names of files."""

import datetime
import re
import unicodedata
from collections.abc import Sequence

import numpy as np

from metapop.errors import DataError
from metapop.tables._cells._numbers import BadValue

_MONTHS = "january february march april may june july august september october november december"
_MONTH_NUMBERS = {"sept": 9} | {
    spelling: number
    for number, name in enumerate(_MONTHS.split(), start=1)
    for spelling in (name, name[:3])
}
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? |\s*\(?(星期|周).\)?$")
_TIME = re.compile(
    r"(t|,? +)\d{1,2}:\d\d(:\d\d([.,]\d+)?)? ?([ap]m)? ?(z|utc|gmt|[-+]\d\d:?(\d\d)?)?$"
)
_YEAR_FIRST = re.compile(
    r"(\d{4}) ?[-/._年] ?(\d\d?) ?[-/._月] ?(\d\d?) ?[日号.]?|(\d{4})(\d\d)(\d\d)(?:\.0+)?"
)
_YEAR_LAST = re.compile(r"(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d)")
_DAY_MONTH_NAME = re.compile(
    r"(?P<d>\d\d?)(st|nd|rd|th)?[-/. ]*(?P<m>[a-z]+)[-/., ]*(?P<y>\d{4}|\d\d)"
)
_MONTH_NAME_DAY = re.compile(r"(?P<m>[a-z]+)[-/. ]*(?P<d>\d\d?)(st|nd|rd|th)?[-/, ]+(?P<y>\d{4})")
_NO_YEAR = re.compile(r"(\d\d?)月(\d\d?)[日号]?|(\d\d?)[-/](\d\d?)")
_SERIAL = re.compile(r"([1-6]\d{4})(\.\d+)?")
_IN_NAME = re.compile(
    r"(?<!\d)((?:19|20)\d\d)(?:[-_.年](\d\d?)[-_.月](\d\d?)|(\d\d)(\d\d))(?!\d)"
    r"|(?<!\d)(\d\d?[-_.]\d\d?[-_.](?:19|20)\d\d)(?!\d)"
)
_SERIAL_ZERO, _EPOCH = datetime.date(1899, 12, 30), datetime.date(1970, 1, 1)
_DAY_MS = 86_400_000

# Any version of pandas holds these years, and one outside them is more likely a slip or a code.
FIRST_YEAR, LAST_YEAR = 1700, 2200
IN_YEARS = f"in the years {FIRST_YEAR} to {LAST_YEAR}"

Readings = tuple[datetime.date | None, datetime.date | None]


def is_date(text: str, *, serials: bool = False) -> bool:
    """Tell whether the text is a date. A serial such as 43852 might as well be a code."""
    if not serials and _SERIAL.fullmatch(_normal(text)):
        return False
    return any(_readings(text, 2000))


def parse_dates(
    texts: Sequence[str], *, dayfirst: bool | None = None, year: int | None = None
) -> np.ndarray:
    """Return the days as datetime64. All the texts together settle day-first or month-first."""
    readings = [_readings(text, year) for text in texts]
    for position, pair in enumerate(readings):
        if not any(pair):
            raise BadValue(position, _why_no_date(texts[position]))
    if dayfirst is None:
        dayfirst = _order_shown(readings)
    days = [pair[0 if dayfirst else 1] for pair in readings]
    if None in days:
        order = "day" if dayfirst else "month"
        raise BadValue(
            days.index(None),
            f"is not a date with the {order} first, as the others are taken to be. "
            "Write all dates one way, such as 2020-01-22.",
        )
    parsed = np.array(days, dtype="datetime64[D]")
    _refuse_short_year_first(texts, parsed)
    return parsed.astype("datetime64[ns]")


def date_in_name(
    name: str, *, dayfirst: bool | None = None, year: int | None = None
) -> datetime.date | None:
    """Return the date in the name of a file, folder or sheet, if it has exactly one."""
    name = unicodedata.normalize("NFKC", name)
    texts = [
        found[6].replace("_", "-") if found[6] else "-".join(filter(None, found.groups()))
        for found in _IN_NAME.finditer(name)
    ]
    if not texts and year is not None:
        short = re.findall(r"(?<!\d)(?:(\d\d?)[-_.月](\d\d?)|(\d\d)(\d\d))(?!\d)", name)
        texts = ["-".join([str(year), *filter(None, parts)]) for parts in short]
    texts = [text for text in dict.fromkeys(texts) if is_date(text)]
    if len(texts) != 1:
        return None
    try:
        return parse_dates(texts, dayfirst=dayfirst).astype("datetime64[D]")[0].item()
    except BadValue as bad:
        raise DataError(f"{texts[0]!r} in the name {name!r} {bad}") from None


def _normal(text: str) -> str:
    text = unicodedata.normalize("NFKC", text[:100]).casefold()
    # R puts an X before a header that begins with a digit.
    return re.sub(r"^x(?=\d+[./])|^x(?=\d{8})", "", _TIME.sub("", _WEEKDAY.sub("", text))).strip()


def _readings(text: str, year: int | None) -> Readings:
    """Return the date with the day first, and with the month first."""
    text = _normal(text)
    if found := _YEAR_LAST.fullmatch(text):
        first, second, full = int(found[1]), int(found[3]), _full_year(found[4])
        return _date(full, second, first), _date(full, first, second)
    day = None
    if found := _YEAR_FIRST.fullmatch(text):
        day = _date(*(int(part) for part in found.groups() if part))
    elif found := _DAY_MONTH_NAME.fullmatch(text) or _MONTH_NAME_DAY.fullmatch(text):
        day = _date(_full_year(found["y"]), _MONTH_NUMBERS.get(found["m"], 0), int(found["d"]))
    elif found := _SERIAL.fullmatch(text):
        day = _SERIAL_ZERO + datetime.timedelta(int(found[1]))
    elif re.fullmatch(r"\d{12,13}", text) and int(text) % _DAY_MS == 0:  # as pandas writes JSON
        day = _date(*(_EPOCH + datetime.timedelta(int(text) // _DAY_MS)).timetuple()[:3])
    elif year is not None and (found := _NO_YEAR.fullmatch(text)):
        first, second = (int(part) for part in found.groups() if part)
        day = _date(year, first, second)
        if found[3]:
            return _date(year, second, first), day
    return day, day


def _date(year: int, month: int, day: int) -> datetime.date | None:
    try:
        return datetime.date(year, month, day) if FIRST_YEAR <= year <= LAST_YEAR else None
    except ValueError:
        return None


def _full_year(digits: str) -> int:
    year = int(digits)
    return year if len(digits) == 4 else year + (2000 if year < 69 else 1900)


def _order_shown(readings: list[Readings]) -> bool:
    for day_first, month_first in readings:
        if day_first is None or month_first is None:
            return month_first is None
    for position, (day_first, month_first) in enumerate(readings):
        if day_first != month_first:
            raise BadValue(
                position,
                f"could be {day_first} or {month_first}, and no other date settles it. "
                "Give dayfirst=True or dayfirst=False (--dayfirst or --monthfirst).",
            )
    return True


def _refuse_short_year_first(texts: Sequence[str], parsed: np.ndarray) -> None:
    """20/01/22 and 20/01/23 are more likely two days running than a year apart."""
    found = [_YEAR_LAST.fullmatch(_normal(text)) for text in texts]
    parts = [match for match in found if match and len(match[4]) == 2]
    if len(parts) < max(len(texts), 2):
        return
    other = [_date(_full_year(part[1]), int(part[3]), int(part[4])) for part in parts]
    if all(other) and np.ptp(np.array(other, dtype="datetime64[D]")) < np.ptp(parsed):
        raise BadValue(0, f"could be {parsed[0]} or {other[0]}. Write years with four digits.")


def _why_no_date(text: str) -> str:
    if any(_readings(text, 2000)):
        return "has no year. Write dates in full, such as 2020-01-22, or give the year."
    return f"is not a date {IN_YEARS}. Write it like 2020-01-22."
