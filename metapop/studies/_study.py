"""What a study returns, and what all four share."""

import re
import textwrap
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from metapop import plot
from metapop._support import PathLike, as_path, bundled, staged_folder
from metapop.tables import write_csv


class Row(NamedTuple):
    figure: str
    paper: str  # as printed there
    ours: Any  # a number, of whichever type pandas gave it
    note: str = ""  # why they differ


class Study:
    """A paper's figures beside ours, and its pictures.

    Attributes
    ----------
    name, title, source : str
    table : DataFrame
        A row per figure: ``paper`` as printed there, ``ours``, and a ``note`` where they differ.

    Examples
    --------
    >>> import metapop as mp
    >>> study = mp.studies.chongqing()
    >>> study.table.loc["Chongqing alone: cases by 02-25", "paper"]
    '576'
    >>> study.save("chongqing")[0].name
    'figures.csv'
    """

    name: str
    title: str
    source: str
    table: pd.DataFrame

    def __init__(
        self,
        name: str,
        title: str,
        source: str,
        rows: Iterable[Row],
        draw: Callable[[], Mapping[str, Figure | Axes]],
    ) -> None:
        self.name, self.title, self.source = name, title, source
        self.table = pd.DataFrame(list(rows)).set_index("figure")
        self._draw = draw

    def pictures(self) -> dict[str, Any]:
        """Draw the paper's main pictures, and return the Matplotlib figures by name."""
        return {name: picture.figure for name, picture in self._draw().items()}

    def save(self, folder: PathLike) -> list[Path]:
        """Write ``figures.csv`` and a PNG of each picture, and return their paths."""
        folder = as_path(folder)
        with staged_folder(folder) as stage:
            write_csv(self.table.reset_index(), stage / "figures.csv")
            drawn = [
                plot.save_figure(each, stage / f"{n}.png") for n, each in self.pictures().items()
            ]
        return [folder / name for name in ("figures.csv", *(path.name for path in drawn))]

    def __repr__(self) -> str:
        notes = list(dict.fromkeys(filter(None, self.table["note"])))
        rows = [("Figure", "Paper", "Ours", "")] + [
            (figure, paper, _like(ours, paper), f"[{notes.index(note) + 1}]" if note else "")
            for figure, paper, ours, note in self.table.itertuples()
        ]
        a, b, c = (max(len(row[column]) for row in rows) for column in range(3))
        lines = [f"{w:{a}}  {x:>{b}}  {y:>{c}}  {z}".rstrip() for w, x, y, z in rows]
        footnotes = [
            textwrap.fill(f"[{n}] {note}", 100, subsequent_indent="    ", break_on_hyphens=False)
            for n, note in enumerate(notes, 1)
        ]
        return "\n".join([f"{self.name}: {self.title}", self.source, "", *lines, "", *footnotes])


def _like(value: float, printed: str) -> str:
    """Write our number with as many decimals as the paper's, if it has one."""
    if number := re.fullmatch(r"[\d,]+\.?(\d*)", printed):
        return f"{value:,.{len(number[1])}f}"
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"


def published(name: str, index: str) -> pd.DataFrame:
    """Read one of the tables in `data/`."""
    dates = ["date"] if index == "date" else None
    table = pd.read_csv(bundled(name), dtype={"adcode": str}, parse_dates=dates, encoding="utf-8")
    return table.set_index(index)


def panels(*titles: str, height: float = 3.8) -> list[Axes]:
    """Return axes side by side, in the look of `plot.curves`."""
    axes = list(
        plot.new_figure(3.4 + 3 * len(titles), height).subplots(1, len(titles), squeeze=False)[0]
    )
    for ax, title in zip(axes, titles, strict=True):
        ax.set_title(title, fontsize=plot.TITLE_SIZE)
        ax.set_prop_cycle(color=plot.LINE_COLOURS)
        ax.spines[["top", "right"]].set_visible(False)
        ax.spines[["left", "bottom"]].set_color(plot.RULE)
        ax.tick_params(labelsize=plot.SMALL_SIZE, color=plot.RULE)
        for axis in (ax.xaxis, ax.yaxis):
            axis.label.set_fontsize(plot.TEXT_SIZE)
    return axes


def legend(ax: Axes) -> None:
    ax.legend(frameon=False, fontsize=plot.SMALL_SIZE)
