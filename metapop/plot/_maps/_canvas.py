"""Draw an atlas on Matplotlib axes, and colour it."""

import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import Collection, LineCollection, PathCollection
from matplotlib.colors import to_rgba
from matplotlib.patches import PathPatch, Rectangle
from matplotlib.path import Path

from metapop.plot import _style
from metapop.plot._atlas import Atlas, Sheet, inset_caption, sides
from metapop.plot._common import Scale, Words, make_plain
from metapop.plot._maps._labels import Labels

_MOST_LABELS = 40
_LANDMARKS = 10
_PLAIN_BORDER = "#a9afb7"


class Canvas:
    """One map. `detail` thins the lines and drops the captions of a small panel."""

    def __init__(self, ax: Axes, atlas: Atlas, words: Words, detail: float = 1) -> None:
        self.ax, self.atlas, self.words = ax, atlas, words
        self.starred: list[int] = []
        self._dark = np.zeros(len(atlas.regions), dtype=bool)
        self._hatching: list[Artist] = []
        self._land: list[Collection] = []
        self.star = _style.STAR
        self._star_fill: Collection | None = None
        west, south, east, north = atlas.bounds
        ax.set(xlim=(west, east), ylim=(south, north), aspect="equal")
        ax.set_axis_off()
        width = detail * float(np.clip(2.6 / np.sqrt(len(atlas.regions)), 0.06, 0.35))
        self._draw_backdrop(detail)
        outlines = [outline(shape) for shape in atlas.shapes[atlas.polygons]]
        circles = [Path.circle(atlas.spots[i], atlas.radii[i]) for i in atlas.dots]
        self._layers = [
            (atlas.polygons, self._add(outlines, width, zorder=2)),
            (atlas.dots, self._add(circles, max(width, 0.3 * detail), zorder=4)),
        ]
        for sheet in atlas.insets:
            self._draw_frame(sheet, detail)

    def paint(self, values: np.ndarray, scale: Scale) -> None:
        """Colour each region by its value."""
        colours, shown = scale.colours.with_extremes(bad=_style.NOTHING), scale.shown(values)
        fills = colours(scale.norm()(shown))
        self._dark = _style.lightness(fills) < 0.5
        pale = _style.needs_pale_border(fills) & (self.atlas.radii == 0)
        borders = np.where(pale[:, None], to_rgba(_style.PALE_BORDER), to_rgba(_style.BORDER))
        for members, layer in self._layers:
            layer.set(cmap=colours, norm=scale.norm(), array=shown[members])
            layer.set_edgecolor(borders[members])
        if self._star_fill is not None:
            self._star_fill.set_facecolor(fills[self.starred])

    def paint_plain(self) -> None:
        """Make the regions a quiet ground for what is drawn over them."""
        for _, layer in self._layers:
            layer.set(facecolor="#eef0f3", edgecolor=_PLAIN_BORDER)
        for layer in self._land:
            layer.set_edgecolor(_PLAIN_BORDER)

    def hatch(self, unknown: np.ndarray) -> None:
        """Hatch these regions, and no others, as having no value."""
        while self._hatching:
            self._hatching.pop().remove()
        for members, layer in self._layers:
            paths = [p for p, i in zip(layer.get_paths(), members, strict=True) if unknown[i]]
            if paths:
                over = layer.get_zorder() + 0.1
                self._hatching += [
                    self._hatched(paths, over),
                    self._add(paths, 0.3, over + 0.1, hollow=True),
                ]
        self._dark &= ~unknown

    def mark_sources(self, sources: Sequence[int], style: dict[str, Any] = _style.STAR) -> None:
        """Put a star on each source, unless they are so many that stars would hide the map.

        `paint` fills an open star with the colour of its region, which it may cover whole.
        """
        self.star = style
        if 0 < len(sources) <= _style.MOST_STARS:
            self.starred = [i for i in sources if self.atlas.drawn[i]]
        if self.starred:
            x, y = self.atlas.spots[self.starred].T
            self.ax.plot(x, y, **style, zorder=8)
            if style["markerfacecolor"] == "none":
                area = style["markersize"] ** 2
                self._star_fill = self.ax.scatter(x, y, area, marker="*", linewidths=0, zorder=7)

    def label(
        self,
        labels: list[int] | bool | None,
        notes: Sequence[str] = (),
        rank: np.ndarray | None = None,
        over_lines: bool = False,
    ) -> None:
        """Name the regions that `labels` asks for. By default: all of a few, or the largest."""
        regions = self.atlas.regions
        if labels is None or isinstance(labels, bool):
            weight = np.nan_to_num(regions.population) if rank is None else rank
            chosen = np.argsort(-weight, kind="stable").tolist()
            if labels is None and len(regions) > _MOST_LABELS:
                chosen, notes = self._landmarks([i for i in chosen if weight[i] > 0]), ()
            chosen = [] if labels is False else [*self.starred, *chosen]
            if labels is None and self._leaves_source_to_legend():
                chosen = [i for i in chosen if i not in self.starred]
        else:
            chosen = labels
        # A star says enough of its region, whose neighbours need the room.
        notes = ["" if i in self.starred else note for i, note in enumerate(notes)]
        texts = {
            i: f"{short_name(self.words.name(regions, i))}\n{notes[i] if notes else ''}".strip()
            for i in chosen
            if self.atlas.drawn[i]
        }
        if texts:
            Labels(self.ax, self.atlas, texts, self._dark, self.starred, over_lines)

    def _leaves_source_to_legend(self) -> bool:
        """Tell whether the one source is so small that its name would lie on a neighbour."""
        areas = shapely.area(self.atlas.shapes[self.starred])
        return len(areas) == 1 and bool(areas[0] < (0.04 * sides(self.atlas.bounds).max()) ** 2)

    def _landmarks(self, ranked: list[int]) -> list[int]:
        """Pick the first few regions that lie well apart, for a reader to find the way by."""
        spots, room = self.atlas.spots, 0.09 * sides(self.atlas.bounds).max()
        chosen = list(self.starred)
        for i in ranked[: 6 * _LANDMARKS]:
            if (np.linalg.norm(spots[chosen] - spots[i], axis=1) > room).all():
                chosen.append(i)
        return chosen[:_LANDMARKS]

    def _add(
        self, paths: list[Path], width: float, zorder: float, hollow: bool = False
    ) -> Collection:
        layer = PathCollection(paths, edgecolors=_style.BORDER, linewidths=width, zorder=zorder)
        layer.set(joinstyle="round", facecolor="none" if hollow else None)
        return self.ax.add_collection(layer, autolim=False)

    def _hatched(self, paths: list[Path], zorder: float) -> Artist:
        whole = Path.make_compound_path(*paths)
        return self.ax.add_artist(PathPatch(whole, **_style.HATCHED, linewidth=0, zorder=zorder))

    def _draw_backdrop(self, detail: float) -> None:
        atlas = self.atlas
        if len(atlas.land):
            land = [outline(shapely.multipolygons(atlas.land))]
            if atlas.bare_land():
                self._hatched(land, zorder=1)
            # Under the regions, a wider line shows only as the coast.
            width, zorder = (0.3, 3) if atlas.finer_than_land() else (0.9, 1.5)
            self._land = [self._add(land, width * detail, zorder, hollow=True)]
        lines = [shapely.get_coordinates(line) for line in atlas.lines]
        for segments, colour in (
            (lines, _style.BORDER),
            (list(atlas.spots[atlas.links]), _style.RULE),
        ):
            if segments:
                drawn = LineCollection(segments, colors=colour, linewidths=0.7 * detail, zorder=3)
                self.ax.add_collection(drawn, autolim=False)

    def _draw_frame(self, sheet: Sheet, detail: float) -> None:
        west, south, east, _ = box = sheet.bounds()
        edge: dict[str, Any] = {"fill": False, "ec": _style.MUTED, "linewidth": 0.5 * detail}
        self.ax.add_artist(Rectangle((west, south), *sides(box), **edge, zorder=3))
        caption = inset_caption(sheet, self.words)
        if caption and detail == 1:
            place = ((west + east) / 2, south)
            text = self.ax.annotate(caption, place, (0, -2), textcoords="offset points")
            text.set(size=6, color=_style.MUTED, ha="center", va="top")
            make_plain(text)


def short_name(name: str) -> str:
    """Break a name into a few short lines."""
    return textwrap.fill(name, 16, max_lines=3, placeholder="…")


def outline(shape: shapely.Geometry) -> Path:
    """Return polygons as one path, wound so that their holes stay open."""
    rings = shapely.get_rings(shapely.get_parts(shapely.orient_polygons(shape)))
    points, ring = shapely.get_coordinates(rings, return_index=True)
    codes = np.full(len(points), Path.LINETO)
    codes[np.diff(ring, prepend=-1) > 0] = Path.MOVETO
    codes[np.diff(ring, append=len(rings)) > 0] = Path.CLOSEPOLY
    return Path(points, codes)


def map_size(atlas: Atlas) -> tuple[float, float]:
    """Return the inches of a figure that one map fills, with its heading, bar and legend."""
    width = min(6.5, 6.3 / atlas.aspect)
    return width + 1.45, width * atlas.aspect + 1.0
