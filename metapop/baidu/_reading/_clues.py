"""What the name of a file, folder or sheet says about the figures under it."""

import dataclasses
import functools
import re
from dataclasses import dataclass
from typing import Any, Self

from metapop.baidu import _figures
from metapop.china import candidates, off_the_map, province_of, without_rare_meaning
from metapop.tables import date_in_name

FACTS = ("area", "direction", "day")

_COUNTRY = re.compile(r"全国|\b(national|nationwide|country)\b")
_FILLER = re.compile(r"百度|迁徙|数据|[城省]?[市份级]|\b(baidu|data|migration|city|province)\b")
_WITHIN_CITY_FOLDER = re.compile(r"[城市]内\w{0,6}|internal ?flow.*|(intra|inner) ?city.*")
_SOME_DATE = re.compile(
    r"\d月\d|(?<!\d)(20\d\d)?(0[1-9]|1[0-2])[-_.]?[0-3]\d(?!\d)|^\d\d?[-_.]\d\d?(\.[a-z]+)*$"
)


@dataclass(frozen=True)
class Clues:
    """A place, a direction and a day number. Each is None where nothing says it.

    `unclear` pairs a fact with a name that speaks of it, but not plainly: "Suzhou" or 1月22日.
    """

    area: int | None = None
    direction: int | None = None
    day: int | None = None
    within_city: bool = False
    unclear: tuple[tuple[str, str], ...] = ()

    def otherwise(self, weaker: "Clues") -> Self:
        """Take from `weaker` whatever is not known yet, unless an unclear name is against it."""
        found: dict[str, Any] = {"within_city": self.within_city or weaker.within_city}
        unclear = dict(self.unclear)
        for fact in FACTS:
            if getattr(self, fact) is None and (outer := getattr(weaker, fact)) is not None:
                settle = _day_within if fact == "day" else _area_within
                found[fact] = settle(unclear[fact], outer) if fact in unclear else outer
        unclear = dict(weaker.unclear) | unclear
        return dataclasses.replace(self, **found, unclear=tuple(unclear.items()))

    def answered(self, given: "Clues") -> Self:
        """Take from the caller's arguments whatever is not known yet."""
        gaps = {fact: getattr(given, fact) for fact in FACTS if getattr(self, fact) is None}
        return dataclasses.replace(self, **gaps)


@functools.lru_cache(maxsize=4096)
def clues_in(name: str, dayfirst: bool | None = None, year: int | None = None) -> Clues:
    """Return what a name such as "武汉_迁出_20200122" or "HubeiOutbound" says."""
    area, date = _area_in(name), date_in_name(name, dayfirst=dayfirst, year=year)
    doubts = {
        "area": area is None and (_mentions(name) or _codes_in(name)),
        "day": date is None and _SOME_DATE.search(name),
    }
    return Clues(
        area,
        _figures.direction_in(name),
        int(_figures.day_numbers(date)) if date else None,
        within_city=_figures.says_within_city(name) and len(_figures.directions_in(name)) < 2,
        unclear=tuple((fact, name) for fact, doubt in doubts.items() if doubt),
    )


@functools.lru_cache(maxsize=4096)
def clues_in_folder(name: str, dayfirst: bool | None, year: int | None) -> Clues:
    """Return what a folder's name says. It may be about anything, so chance words do not count."""
    clues, words = clues_in(name, dayfirst, year), _figures.words_of(name)
    rest = re.sub(r"\b(in|out)\b", " ", _figures.without_directions(words))
    rest = re.sub(r"\b\d{1,4}\b|\d{8}|[年月日]", " ", _FILLER.sub(" ", rest)).strip()
    if not rest or candidates(rest) or candidates(name) or off_the_map(rest):
        return clues
    within_city = _WITHIN_CITY_FOLDER.fullmatch(words) is not None
    return Clues(direction=_figures.direction_in(name, bare=False), within_city=within_city)


def _day_within(name: str, outer: int) -> int | None:
    """An outer date that differs is that of the download, as a rule, and not of the travel."""
    date = date_in_name(name, dayfirst=False, year=int(_figures.date_text(outer)[:4]))
    return outer if date and _figures.day_numbers(date) == outer else None


def _area_within(name: str, outer: int) -> int | None:
    """A province's folder tells which Suzhou is meant, but does not own that city's figures."""
    code, mentions = "" if outer == _figures.COUNTRY else _figures.adcodes()[outer], _mentions(name)
    if (code,) in mentions:
        return outer
    if not mentions:  # six digits may be a time of day, unless they begin as the province's do
        return None if code in map(province_of, _codes_in(name)) else outer
    inside = [one for one in mentions[0] if code in (one, province_of(one))]
    return _figures.place_of(inside[0]) if len(mentions) == len(inside) == 1 else None


def _area_in(name: str) -> int | None:
    found = _mentions(name)
    if not found:
        return _figures.COUNTRY if _COUNTRY.search(_figures.words_of(name)) else None
    # A city may come with its province, or with its code.
    codes = {code for options in found for code in options}
    fitting = tuple(
        code
        for code in sorted(codes)
        if all(code in options or province_of(code) in options for options in found)
    )
    fitting = without_rare_meaning(fitting)
    return _figures.place_of(fitting[0]) if len(fitting) == 1 else None


def _codes_in(name: str) -> list[str]:
    return re.findall(r"(?<!\d)\d{6}(?!\d)", name)


def _mentions(name: str) -> list[tuple[str, ...]]:
    """Return what each place in the name could be. A city that is off the map can be nothing."""
    # Without this, 市 of 城市 and 省 of 省份 would pass for the end of the name before them.
    words = _figures.without_directions(re.sub("省份|[省市]级", " ", _figures.words_of(name)))
    found = _places_in([word for word in words.split() if word.isascii() or "ü" in word], " ", 4)
    for run in re.findall("[一-鿿]+", words):
        found += _places_in(list(run), "", 12)
    return found


def _places_in(pieces: list[str], glue: str, longest: int) -> list[tuple[str, ...]]:
    found, start = [], 0
    while start < len(pieces):
        for stop in range(min(start + longest, len(pieces)), start, -1):
            text = glue.join(pieces[start:stop])
            # A code stands alone.
            plausible = stop == start + 1 or not any(map(str.isdigit, text))
            if plausible and len(text) > 1 and (candidates(text) or off_the_map(text)):
                found.append(candidates(text))
                start = stop - 1
                break
        start += 1
    return found
