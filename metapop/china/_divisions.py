"""The 34 provinces and their city-level units, as the cnmaps-data package lists them."""

import functools
from dataclasses import dataclass
from pathlib import Path

from metapop._support import checked_choice
from metapop.china._source import entries
from metapop.errors import DataError

LEVELS = ("province", "city")

# The source files three municipalities under a second code at city level.
_MUNICIPAL = {"110100": "110000", "120100": "120000", "310100": "310000", "500100": "500000"}
_BEFORE_BECOMING_CITIES = {
    "469003": "460400",
    "522200": "520600",
    "522400": "520500",
    "542100": "540300",
    "542200": "540500",
    "542300": "540200",
    "542400": "540600",
    "542600": "540400",
    "632100": "630200",
    "652100": "650400",
    "652200": "650500",
}
OTHER_CODES = _MUNICIPAL | _BEFORE_BECOMING_CITIES


@dataclass(frozen=True)
class Division:
    """A province or a city. A municipality, Taiwan, Hong Kong and Macao are both."""

    name: str
    levels: frozenset[str]
    boundary_file: Path


@functools.cache
def divisions() -> dict[str, Division]:
    """Return every division by adcode, in order."""
    found: dict[str, Division] = {}
    for listed_as, name, level, path in entries():
        code, levels = OTHER_CODES.get(listed_as, listed_as), {level}
        if code in found:
            levels |= found[code].levels
        found[code] = Division(name, frozenset(levels), path)
    return dict(sorted(found.items()))


def codes_at(level: str) -> list[str]:
    """Return the adcodes that tile the country at this level."""
    return [code for code, division in divisions().items() if level in division.levels]


def is_at(code: str, level: str) -> bool:
    """Tell whether the division is a province, or a city, or both."""
    return level in divisions()[code].levels


def province_of(code: str) -> str:
    """Return the adcode of the province that holds, or is, this division."""
    return code[:2] + "0000"


def cities_of(code: str) -> list[str]:
    """Return the city-level units that make up this division."""
    return [city for city in codes_at("city") if code in (city, province_of(city))]


def checked_level(level: object) -> str:
    return checked_choice(level, "level", LEVELS, DataError)
