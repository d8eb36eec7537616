"""The words, names, dates and numbers in a picture."""

import textwrap
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.text import Text

from metapop._support import warn
from metapop.errors import DataError
from metapop.plot import _style
from metapop.plot._common._regions import Regions
from metapop.plot._style import families_for, romanised

# strftime would follow the machine's locale.
_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
_CHINESE = {
    "All regions": "所有地区",
    "Arrival": "到达时间",
    "Arrival of the outbreak": "疫情到达时间",
    "Below {}": "低于{}",
    "Chance of arrival": "到达概率",
    "Chance of arrival by {}": "截至{}的到达概率",
    "Day": "天数",
    "Infected people": "感染人数",
    "Kept values": "保留值",
    "Larger dot, more people": "点越大，人口越多",
    "Mean of all regions, by population": "所有地区（按人口加权平均）",
    "Median arrival": "到达时间中位数",
    "50% and 90% of runs": "50%与90%区间",
    "No data": "无数据",
    "Nobody travels": "无人流动",
    "Not reached": "未到达",
    "Not reached by {}": "截至{}未到达",
    "Not reached in most runs by {}": "截至{}多数模拟未到达",
    "Observed": "观测值",
    "Observed, mean per day": "观测值（日均）",
    "People per day": "每日人数",
    "Source: {}": "源头：{}",
    "Sources": "源头",
    "South China Sea": "南海诸岛",
    "Sum of all regions": "所有地区之和",
    "The {} largest of {} flows, with {} of all travel": "最大的{}条流动（共{}条），占总量的{}",
    "Travel": "人口流动",
    "Travel on {}": "{}人口流动",
    "Travel, mean of {} to {}": "{}至{}日均人口流动",
    "{}, in people": "{}（人）",
    "{}; {}": "{}；{}",
    "a kept value of at least {}": "保留值不低于{}",
    "at least one infected person": "至少有1名感染者",
    "at least {} infected people": "至少有{}名感染者",
    "day {}": "第{}天",
    "first day with {}": "{}的第一天",
    "median of {} runs": "{}次模拟的中位数",
    "share of {} runs": "{}次模拟中的比例",
    "share of {} runs with {}": "{}次模拟中{}的比例",
}


@dataclass(frozen=True)
class Words:
    """Writes text in English or Chinese. With `any_script`, fonts are a browser's concern."""

    chinese: bool = False
    any_script: bool = False

    @classmethod
    def of(cls, language: object) -> Self:
        """Return the words of a language that the installed fonts can draw."""
        if language == "zh" and families_for("武汉") is None:
            warn(
                "Matplotlib knows no font with Chinese characters, so the picture is in English. "
                "Install one, such as Noto Sans CJK SC, and delete Matplotlib's font cache."
            )
            return cls()
        return cls(is_chinese(language))

    def say(self, phrase: str, *parts: object) -> str:
        """Return one of our own phrases, with its gaps filled."""
        return (_CHINESE[phrase] if self.chinese else phrase).format(*parts)

    def own(self, text: str) -> str:
        """Translate the text if it is one of our phrases."""
        return _CHINESE.get(text, text) if self.chinese else text

    def day(self, day: Any, year: bool = True) -> str:
        """Write a date or a day number."""
        if not isinstance(day, pd.Timestamp):
            return self.say("day {}", number(day))
        if self.chinese:
            return f"{day.year}年" * year + f"{day.month}月{day.day}日"
        return f"{day.day} {_MONTHS[day.month - 1]}" + f" {day.year}" * year

    def name(self, regions: Regions, i: int) -> str:
        """Return the region's name in this language, or the nearest thing that can be drawn."""
        local, english = regions.index.names[i], regions.english[i]
        for name in (local, english) if self.chinese else (english, local):
            if self.any_script or families_for(name):
                return name
        spelled = romanised(english)
        return str(regions.index.keys[i]) if "?" in spelled else spelled


def is_chinese(language: object) -> bool:
    """Tell which of the two languages is asked for."""
    if language not in ("en", "zh"):
        raise DataError(f"language is {language!r}. Choose 'en' or 'zh'.")
    return language == "zh"


def number(value: float) -> str:
    """Write a number with thousands separators, and no more digits than a reader needs."""
    if 1e-7 <= abs(value) < 1e-4:
        return np.format_float_positional(value, 4, fractional=False, trim="-")
    return f"{float(value):,.0f}" if abs(value) >= 999.95 else f"{float(value):.4g}"


def percent(share: float) -> str:
    """Write a share as a percentage that says 0% and 100% only of never and always."""
    if 0 < share < 0.01 or 0.99 < share < 1:
        return "<1%" if share < 0.5 else ">99%"
    return f"{share:.0%}"


def sentence(text: str) -> str:
    """Start the text with a capital, and leave the rest alone."""
    return text[:1].upper() + text[1:]


def literal(text: object) -> str:
    """Return text that is safe to hand to Matplotlib before `make_plain` is called on it."""
    written = "".join(c if c.isprintable() or c == "\n" else " " for c in str(text))
    if families_for(written):
        return written
    warn(f"no installed font can draw {written!r}, so it is written {romanised(written)!r}.")
    return romanised(written)


def make_plain(artist: Artist) -> None:
    """Show each text in the artist as it is written: never as mathematics, never as boxes."""
    for text in artist.findobj(Text):
        text.set_parse_math(False)
        text.set_usetex(False)
        text.set_text(literal(text.get_text()))
        text.set_fontfamily(families_for(text.get_text()) or [])


def set_heading(ax: Axes, title: object, subtitle: str = "") -> None:
    """Put a title over the axes, and under it a line that says what is shown."""
    inches = ax.get_position(original=True).width * ax.figure.bbox.width / ax.figure.dpi
    note = textwrap.fill(subtitle, max(20, int(inches * 14)))
    lines = (textwrap.fill(line, max(16, int(inches * 10))) for line in str(title).splitlines())
    pad = 6 + 11 * len(note.splitlines())
    make_plain(ax.set_title("\n".join(lines), size=_style.TITLE_SIZE, color=_style.INK, pad=pad))
    if note:
        place = {"xycoords": "axes fraction", "xytext": (0, 3), "textcoords": "offset points"}
        look = {"ha": "center", "va": "bottom", "size": _style.SMALL_SIZE, "color": _style.MUTED}
        make_plain(ax.annotate(note, (0.5, 1), **place, **look))  # type: ignore[arg-type]
