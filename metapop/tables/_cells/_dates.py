"""Dates as people write them, in cells and in the names of files."""

import datetime
import functools
import re
import unicodedata
from collections.abc import Sequence

import numpy as np

from metapop._support import arguments, warn
from metapop.errors import DataError
from metapop.tables._cells._numbers import BadValue

# English, Spanish, Portuguese, French, German, Italian, Dutch and Russian, without accents.
_MONTHS = (
    "january enero janeiro janvier januar gennaio januari января",
    "february febrero fevereiro fevrier februar febbraio februari февраля",
    "march marzo marco mars marz maart mrt марта",
    "april abril avril aprile апреля",
    "may mayo maio mai maggio mei мая",
    "june junio junho juin juni giugno июня",
    "july julio julho juillet juli luglio июля",
    "august agosto aout augustus августа",
    "september septiembre setembro septembre settembre сентября",
    "october octubre outubro octobre oktober ottobre октября",
    "november noviembre novembro novembre ноября",
    "december diciembre dezembro decembre dezember dicembre декабря",
)
MONTH_NUMBERS = {
    name[:length]: number
    for number, names in enumerate(_MONTHS, start=1)
    for name in names.split()
    for length in (3, 4, 20)
    if name[:length] != "jui"
}
_WEEKDAY = re.compile(
    r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? |\s*\(?(星期|周).\)?$|\s*\([月火水木金土日]\)$"
)
_TIME = re.compile(
    r"(?:t|,? +|(?<=日))(\d{1,2})(?:[:时]|(?= ?[ap]m))(\d\d)?分?(?::(\d\d(?:[.,]\d+)?))? ?([ap]m)?"
    r" ?(?:z|[a-z]{2,3}t|utc)? ?(?:[-+]\d\d:?(?:\d\d)?)?(?:\[[\w/+-]+\])?$"
)
# ISO 8601 also has an offset with no time, and a time with no colons.
_ISO_TAIL = re.compile(
    r"(?<=^\d{4}-\d\d-\d\d)(z|[-+]\d\d:\d\d)$|(?<=^\d{8})t\d{4,6}(z|[-+]\d{2,4})?$"
)
_YEAR_FIRST = re.compile(
    r"(\d{4}) ?[-/._年년] ?(\d\d?) ?[-/._月월] ?(\d\d?) ?[日号일.]?|(\d{4})(\d\d)(\d\d)(?:\.0+)?"
)
_YEAR_LAST = re.compile(r"(\d\d?)([-/._]) ?(\d\d?)\2 ?(\d{4}|\d\d)")
_DAY, _MONTH = r"(?P<d>\d\d?)(st|nd|rd|th|er)?", r"(?P<m>[a-zа-я]+)"
_WITH_MONTH_NAME = [
    re.compile(pattern)
    for pattern in (
        rf"{_DAY}[-/. ]*(de |of )?{_MONTH}([-/., ]*(del? )?(?P<y>\d{{4}}|\d\d))?",
        rf"{_MONTH}[-/. ]*{_DAY}([-/,. ]+(?P<y>\d{{4}}))?",
        rf"(?P<y>\d{{4}})[-/. ]*{_MONTH}[-/. ]*{_DAY}",
    )
]
_NO_YEAR = re.compile(r"(\d\d?)[月월] ?(\d\d?)[日号일]?|(\d\d?) ?[-/] ?(\d\d?)")
# In a column that is known to hold dates, more spellings are safe.
_DIGITS_WITHOUT_YEAR = re.compile(r"(\d\d?)\.(\d\d?)\.?|(\d\d?)(\d\d)")
_WITH_HOUR = re.compile(r"((?:19|20)\d{6})(\d\d)(\d\d)?(\d\d)?")
_UNIX_TIME = re.compile(r"(1\d{9})(\d{3})?")
_SERIAL = re.compile(r"([1-6]\d{4})(\.\d+)?")
_IN_NAME = re.compile(
    r"(?<!\d)((?:19|20)\d\d)(?:[-_.年](\d\d?)[-_.月](\d\d?)|(\d\d)(\d\d))(?!\d)"
    r"|(?<!\d)(\d\d?[-_.]\d\d?[-_.](?:19|20)\d\d)(?!\d)"
)
_ACCENTS = str.maketrans("éûçä", "euca")
_SERIAL_ZERO, _EPOCH = datetime.date(1899, 12, 30), datetime.date(1970, 1, 1)
_DAY_MS = 86_400_000

# Any version of pandas holds these years, and one outside them is more likely a slip or a code.
FIRST_YEAR, LAST_YEAR = 1700, 2200
IN_YEARS = f"in the years {FIRST_YEAR} to {LAST_YEAR}"

Readings = tuple[datetime.date | None, datetime.date | None]


@functools.lru_cache(maxsize=2**16)
def is_date(text: str, *, serials: bool = False) -> bool:
    """Tell whether the text is a date. A serial such as 43852 might as well be a code."""
    if not serials and _SERIAL.fullmatch(_normal(text)):
        return False
    return any(_readings(text, 2000))


def could_be_date(text: str) -> bool:
    """Tell whether the text reads as a date where one is expected, as 1.22 and Unix times do."""
    return any(_expected_readings(text, 2000))


def seconds_into_day(text: str) -> float:
    """Return the time of day that follows a date or stands alone, or 0 if there is none."""
    text = unicodedata.normalize("NFKC", text[:100]).casefold()
    if found := _TIME.search(f" {text}"):
        hour = int(found[1]) % 12 + 12 * (found[4] == "pm") if found[4] else int(found[1])
        return 3600 * hour + 60 * int(found[2] or 0) + float((found[3] or "0").replace(",", "."))
    if found := _WITH_HOUR.fullmatch(text):
        return 3600 * int(found[2]) + 60 * int(found[3] or 0) + int(found[4] or 0)
    if found := _UNIX_TIME.fullmatch(text):
        return int(found[1]) % 86_400
    return float(found[2] or 0) * 86_400 if (found := _SERIAL.fullmatch(text)) else 0


def parse_dates(
    texts: Sequence[str], *, dayfirst: bool | None = None, year: int | None = None
) -> np.ndarray:
    """Return the days as datetime64. All the texts together settle day-first or month-first."""
    texts = _with_lost_zeros(texts)
    readings = list(map(_expected_readings, texts, _years(texts, year, dayfirst)))
    for position, pair in enumerate(readings):
        if not any(pair):
            raise _no_date(position, texts[position])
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
    text = _ISO_TAIL.sub("", text.translate(_ACCENTS))
    # R puts an X before a header that begins with a digit.
    return re.sub(r"^x(?=\d+[./])|^x(?=\d{8})", "", _TIME.sub("", _WEEKDAY.sub("", text))).strip()


def _readings(text: str, year: int | None) -> Readings:
    """Return the date with the day first, and with the month first."""
    text = _normal(text)
    if found := _YEAR_LAST.fullmatch(text):
        first, second, full = int(found[1]), int(found[3]), full_year(found[4])
        return _date(full, second, first), _date(full, first, second)
    day = None
    if found := _YEAR_FIRST.fullmatch(text):
        day = _date(*(int(part) for part in found.groups() if part))
    elif found := next(filter(None, (one.fullmatch(text) for one in _WITH_MONTH_NAME)), None):
        full = full_year(found["y"]) if found["y"] else year or 0
        day = _date(full, MONTH_NUMBERS.get(found["m"], 0), int(found["d"]))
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


def _expected_readings(text: str, year: int | None) -> Readings:
    if any(readings := _readings(text, year)):
        return readings
    text = _normal(text)
    if found := _WITH_HOUR.fullmatch(text):
        return _readings(found[1], year)
    if found := _UNIX_TIME.fullmatch(text):
        return (_EPOCH + datetime.timedelta(seconds=int(found[1])),) * 2
    if found := re.fullmatch(r"(\d?\d)(\d\d)((?:19|20)\d\d)", text):
        return _readings("/".join(found.groups()), year)
    if found := _DIGITS_WITHOUT_YEAR.fullmatch(text):
        return _readings("/".join(filter(None, found.groups())), year)
    return None, None


def _with_lost_zeros(texts: Sequence[str]) -> list[str]:
    """A spreadsheet takes 1.30 for a number, and saves it as 1.3 between 1.29 and 1.31."""
    mended = list(texts)
    for i, text in enumerate(texts):
        if found := re.fullmatch(r"(\d\d?\.)([123])", text):
            beside = {f"{found[1]}{10 * int(found[2]) + step}" for step in (-1, 1)}
            mended[i] += "0" * bool(beside & set(texts[max(i - 1, 0) : i + 2]))
    return mended


def _years(texts: Sequence[str], year: int | None, dayfirst: bool | None) -> list[int | None]:
    """Dates with no year that run on from December to January have entered the next one."""
    if year is None or any(any(_expected_readings(text, None)) for text in texts):
        return [year] * len(texts)
    pairs = [_expected_readings(text, 2000) for text in texts]
    if dayfirst is None:
        dayfirst = not any(first is None and second for first, second in pairs)
    months = np.array([getattr(pair[0 if dayfirst else 1], "month", 0) for pair in pairs])
    turns = np.cumsum(np.r_[False, (months[:-1] == 12) & (months[1:] == 1)])
    if turns[-1]:
        warn(f"dates with no year pass a New Year, so {texts[-1]!r} is in {year + turns[-1]}.")
    return (year + turns).tolist()


def _date(year: int, month: int, day: int) -> datetime.date | None:
    try:
        return datetime.date(year, month, day) if FIRST_YEAR <= year <= LAST_YEAR else None
    except ValueError:
        return None


def full_year(digits: str) -> int:
    year = int(digits)
    return year if len(digits) == 4 else year + (2000 if year < 69 else 1900)


def _order_shown(readings: list[Readings]) -> bool:
    for day_first, month_first in readings:
        if day_first is None or month_first is None:
            return month_first is None
    for position, (day_first, month_first) in enumerate(readings):
        if day_first != month_first:
            # The reading in which the dates lie closer together is offered first.
            spans = np.ptp(np.array(readings, dtype="datetime64[D]"), axis=0)
            likelier = bool(spans[0] <= spans[1])
            raise BadValue(
                position,
                f"could be {day_first} or {month_first}, and no other date settles it. "
                f"Give {arguments(dayfirst=likelier)} or {arguments(dayfirst=not likelier)}.",
                dayfirst=likelier,
            )
    return True


def _refuse_short_year_first(texts: Sequence[str], parsed: np.ndarray) -> None:
    """20/01/22 and 20/01/23 are more likely two days running than a year apart."""
    found = [_YEAR_LAST.fullmatch(_normal(text)) for text in texts]
    parts = [match for match in found if match and len(match[4]) == 2]
    if len(parts) < max(len(texts), 2):
        return
    other = [_date(full_year(part[1]), int(part[3]), int(part[4])) for part in parts]
    if all(other) and np.ptp(np.array(other, dtype="datetime64[D]")) < np.ptp(parsed):
        raise BadValue(0, f"could be {parsed[0]} or {other[0]}. Write years with four digits.")


def _no_date(position: int, text: str) -> BadValue:
    if could_be_date(text):
        problem = f"has no year. Give that of the first date, such as {arguments(year=2020)}."
        return BadValue(position, problem, year=2020)
    return BadValue(position, f"is not a date {IN_YEARS}. Write it like 2020-01-22.")
