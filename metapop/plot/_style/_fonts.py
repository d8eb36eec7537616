"""Find fonts that have every character of a text, so that no picture shows boxes."""

import functools
import re

from matplotlib import font_manager
from matplotlib.ft2font import FT2Font

# Tried first, so that Chinese is set in a simplified sans face where there is one.
_PREFERRED = re.compile(
    r"Noto Sans (CJK )?SC|Source Han Sans|PingFang|YaHei|Hiragino Sans GB|SimHei|Heiti|WenQuanYi"
)
_HAN = re.compile(r"[\u3400-\u9fff]+")


def families_for(text: str) -> list[str] | None:
    """Return font families that between them can draw the text, or None if there are none."""
    usual = font_manager.FontProperties()
    families = list(usual.get_family())
    if text.isascii():
        return families
    missing = {ord(letter) for letter in text if not letter.isspace()}
    missing -= _characters(font_manager.findfont(usual))
    for family, path in installed_fonts():
        if not missing:
            break
        if missing & _characters(path):
            families.append(family)
            missing -= _characters(path)
    return None if missing else families


def romanised(text: str) -> str:
    """Write Chinese in pinyin, and any other character that no font has as a question mark."""
    from pypinyin import lazy_pinyin

    spelled = _HAN.sub(lambda run: "".join(lazy_pinyin(run[0])).capitalize(), text)
    return "".join(letter if families_for(letter) else "?" for letter in spelled)


def installed_fonts() -> list[tuple[str, str]]:
    """Return the family and file of each upright font that Matplotlib knows, best first."""
    fonts = sorted(font_manager.fontManager.ttflist, key=lambda font: font.weight != 400)
    files: dict[str, str] = {}
    for font in fonts:
        # The Last Resort font has a box for every character.
        if font.style == "normal" and not re.search(r"Last ?Resort|Emoji", font.name):
            files.setdefault(font.name, font.fname)
    return sorted(files.items(), key=lambda font: (not _PREFERRED.search(font[0]), font[0]))


@functools.lru_cache(maxsize=32)
def _characters(path: str) -> frozenset[int]:
    try:
        return frozenset(FT2Font(path).get_charmap())
    except (OSError, RuntimeError):  # removed since Matplotlib listed it, or not an outline font
        return frozenset()
