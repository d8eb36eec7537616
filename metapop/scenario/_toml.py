"""Read TOML as people save it, and explain the slips that they make in it."""

import re
import tomllib
import warnings
from pathlib import Path
from typing import Any

from metapop._support import warn
from metapop.errors import DataError
from metapop.scenario._schema import PATH_ADVICE
from metapop.tables import read_bytes, to_utf8

MAX_BYTES = 2**20
MAX_DOTS = 100
_PLACE = re.compile(r"\s*\(at (?:line (\d+), column (\d+)|end of document)\)")
_DOTTED = re.compile(rf"""(?:\.[ \t]*+(?:[\w-]++|"[^"\n]*+"|'[^'\n]*+')[ \t]*+){{{MAX_DOTS}}}""")
# The first pattern that is found from the place of the fault onwards gives the advice.
_SLIPS = {
    r"[“”‘’]": "Use straight quotes, \" or '.",
    r"^[，＝：；（）［］【】｛｝＃]": "Type this mark in its plain form.",
    r"^[\xa0\u3000\u200b]": "The line has a special space, as web pages do. Type it again.",
    r"^[^\x00-\x7f][^=]*=": 'Put a name with letters beyond English in quotes: "武汉" = ...',
    r"^%": "Write a share as a number: 0.2 for 20%.",
    r"^/\d+/": "Write a date as 2020-01-23.",
    r"^-\d+-": "Write a date as 2020-01-23, with two digits for the month and the day.",
    r"^,\d": "Write a number with a decimal point and no commas: 1250.5.",
    r"^ */": "Work the fraction out: 0.2 for 1/5.",
    r"^(True|False)\b": "Write true and false in small letters.",
    r"^[^\W\d]": "Put text in quotes, and also a name that has a space in it.",
}


def read_toml(path: Path) -> dict[str, Any]:
    """Return the file's tables, whatever its encoding and its line ends."""
    data = read_bytes(path)
    if len(data) > MAX_BYTES:
        raise DataError(
            f"{path} holds more than {MAX_BYTES // 2**20} MiB, which is the limit for a scenario. "
            "Check that it is one, and put values for many regions in the graph."
        )
    text = re.sub(r"\r+\n?", "\n", _decoded(data, path))
    try:
        if _DOTTED.search(text):  # the parser's time grows with the square of a key's parts
            raise RecursionError
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise DataError(_explained(str(error), text, path)) from None
    except (RecursionError, ValueError):
        raise DataError(
            f"{path} has a value that is nested too deeply, or a number that is too long. "
            "Check that it is a scenario."
        ) from None


def _decoded(data: bytes, path: Path) -> str:
    """The table reader finds the encoding, but its advice is about tables."""
    try:
        with warnings.catch_warnings(record=True) as doubts:
            warnings.simplefilter("always")
            text, encoding = to_utf8(data, path)
    except DataError as error:
        row = re.search(r", row (\d+): ", str(error))
        raise DataError(
            f"{path}{f', line {row[1]},' if row else ''} is not plain text in a known encoding. "
            "Save it from a text editor, as UTF-8."
        ) from None
    if doubts:
        warn(f"{path} was read as {encoding}. If its names come out wrong, save it as UTF-8.")
    return text.decode("utf-8")


def _explained(fault: str, text: str, path: Path) -> str:
    place, lines = _PLACE.search(fault), text.split("\n")
    cause = _PLACE.sub("", fault)[:200]
    cause = cause[:1].lower() + cause[1:]
    if place is None or place[1] is None:
        return f"{path} is not valid TOML: {cause} at its end. Check its quotes and brackets."
    line, column = lines[int(place[1]) - 1], int(place[2]) - 1
    shown = f"{path}, line {place[1]}: {cause}\n    {line.strip()[:200]}"
    return f"{shown}\n{_advice(cause, line, column)}"


def _advice(cause: str, line: str, column: int) -> str:
    if "\\" in line[: column + 1]:
        return f"Give {PATH_ADVICE}."
    if "overwrite" in cause or "twice" in cause:
        return "Give each key once. Several interventions each go under [[interventions]]."
    slips = (advice for slip, advice in _SLIPS.items() if re.search(slip, line[column:][:200]))
    return next(slips, 'A line reads key = value, as in days = 120 or model = "SIR".')
