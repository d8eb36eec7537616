"""Names on a map, placed whenever it is drawn so that none covers another at any size."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import shapely
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.collections import LineCollection
from matplotlib.patheffects import withStroke
from matplotlib.text import Annotation
from scipy.spatial import KDTree

from metapop.plot import _style
from metapop.plot._atlas import Atlas
from metapop.plot._common import make_plain
from metapop.plot._maps._placement import Options, choose, overlap

_ANGLES = np.radians([0, 180, 90, 270, 45, 135, 315, 225, 22, 338, 158, 202, 68, 112, 248, 292])
_DIRECTIONS = np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)])
# Where to ask what lies under a label, in halves of its width and height.
_PROBES = np.array(
    [(0, 0), (-0.7, 0), (0.7, 0), (-0.4, 0.6), (0.4, 0.6), (-0.4, -0.6), (0.4, -0.6)]
)
_MOST_COVER = 0.16  # of the axes: on a small map, later labels give way to the colours
_SHIFTS = (0.3, 0.6, 0.95)
# Lengths and costs are in points.
_GAPS = (1, 5, 10, 17, 26, 38)
_PADDING = 0.7
_LEADER_COST = 12
_TRESPASS_COST = 26


@dataclass(frozen=True)
class _Places:
    """One label's options, with each one's offset, leader line or NaN, and darkness beneath."""

    options: Options
    offsets: np.ndarray
    leaders: np.ndarray
    dark: np.ndarray


class Labels(Artist):
    """Draws nothing itself: it moves its texts, and hides those for which there is no room."""

    zorder = 5

    def __init__(
        self,
        ax: Axes,
        atlas: Atlas,
        texts: Mapping[int, str],
        dark: np.ndarray,
        stars: list[int],
        over_lines: bool,
    ) -> None:
        super().__init__()
        self._ax, self._atlas, self._stars = ax, atlas, stars
        self._over_lines = over_lines
        self._dark = np.append(dark, False)  # the sea is region -1
        self._texts = {i: self._text(i, text) for i, text in texts.items()}
        self._leaders = LineCollection([], colors=_style.INK, linewidths=0.45, zorder=6)
        self._leaders.set_path_effects([withStroke(linewidth=1.1, foreground="white", alpha=0.6)])
        ax.add_collection(self._leaders, autolim=False)
        ax.add_artist(self)
        self.set_in_layout(False)

    def draw(self, renderer: RendererBase) -> None:
        # Everything is worked out in points from the map's origin, whatever the output's dpi.
        pixels = self._ax.figure.dpi / 72
        scale = np.ptp(self._ax.transData.transform([(0, 0), (1, 0)])[:, 0]) / pixels
        marks = self._atlas.radii * scale
        marks[self._stars] = np.maximum(marks[self._stars], _style.STAR["markersize"] / 2.1)
        places, room = [], _MOST_COVER * np.prod(self._ax.bbox.size) / pixels**2
        for i, text in self._texts.items():
            text.set_visible(True)
            half = np.divide(text.get_window_extent(renderer).size, pixels) / 2 + _PADDING
            room -= 4 * half.prod()
            if room > 0:
                places.append(self._places(i, half, marks, scale))
        chosen = choose([each.options for each in places])
        for label, text in enumerate(self._texts.values()):
            text.set_visible(label in chosen)
            if label in chosen:
                text.xyann = tuple(places[label].offsets[chosen[label]])
                _colour(text, places[label].dark[chosen[label]])
        leaders = [places[label].leaders[place] / scale for label, place in chosen.items()]
        self._leaders.set_segments([line for line in leaders if np.isfinite(line).all()])

    def _text(self, i: int, words: str) -> Annotation:
        text = self._ax.annotate(words, self._atlas.spots[i], (0, 0), textcoords="offset points")
        text.set(size=_style.LABEL_SIZE, ha="center", va="center", linespacing=1.05, zorder=7)
        text.set_in_layout(False)
        if self._over_lines:
            text.set_bbox({"boxstyle": "round,pad=0.1", "fc": "white", "ec": "none", "alpha": 0.8})
        make_plain(text)
        return text

    def _places(self, i: int, half: np.ndarray, marks: np.ndarray, scale: float) -> _Places:
        spot = self._atlas.spots[i] * scale
        breadth = np.sqrt(np.nan_to_num(shapely.area(self._atlas.shapes[i]))) * scale
        offsets, gaps = _offsets(half, marks[i] or min(breadth / 3, 3))
        under = self._regions_under((spot + offsets[:, None] + _PROBES * half) / scale)
        gaps = np.where(
            (gaps <= 0) & self._over_lines, np.nan, gaps
        )  # the lines' ends stay in sight
        # A label that plainly lies on its region, or touches its dot, needs no leader.
        on_it = (under[:, 0] == i) & ((under == i).mean(axis=1) > 0.4) & (marks[i] == 0)
        # It must not hide the whole region, and a coast is harder to read through than a border.
        on_it &= breadth**2 > (4.4 if (under[gaps <= 0] < 0).any() else 2.4) * half.prod()
        led = ~(on_it | ((marks[i] > 0) & (gaps == _GAPS[0])))
        trespass = ((under != i) & (under >= 0)).mean(axis=1) + 0.3 * (under < 0).mean(
            axis=1
        ) * on_it
        costs = np.abs(gaps) * 0.7 + _LEADER_COST * led + _TRESPASS_COST * trespass

        ends = np.clip(0, offsets - half, offsets + half)
        length = np.maximum(np.linalg.norm(ends, axis=1, keepdims=True), 1e-9)
        leaders = spot + np.stack([ends / length * marks[i], ends], axis=1)
        along = np.linspace(leaders[:, 0], leaders[:, 1], 6, axis=1)
        along[~led] = (spot + offsets)[~led, None]
        boxes = np.concatenate([_box(spot + offsets, half)[:, None], _box(along, 0.8)], axis=1)
        leaders[~led] = np.nan

        usable = ((on_it & (gaps <= 0)) | (gaps > 0)) & self._allowed(boxes[:, 0], i, marks, scale)
        order = np.flatnonzero(usable)[np.argsort(costs[usable], kind="stable")]
        dark = self._dark[under].mean(axis=1) > 0.6
        return _Places(
            Options(boxes[order], costs[order]), offsets[order], leaders[order], dark[order]
        )

    def _allowed(self, boxes: np.ndarray, i: int, marks: np.ndarray, scale: float) -> np.ndarray:
        """Keep labels in the frame, and off stars, named insets and other labelled regions."""
        others = [j for j in {*self._texts, *self._stars} if j != i]
        hearts = _box(self._atlas.spots[others] * scale, np.maximum(marks[others], 1)[:, None])
        insets = [np.multiply(s.bounds(), scale) for s in self._atlas.insets if s.caption]
        fixed = np.concatenate([hearts, np.reshape(insets, (-1, 4))])
        low, high = np.sort(self._ax.viewLim.get_points(), axis=0) * scale
        inside = (boxes[:, :2] >= low).all(axis=1) & (boxes[:, 2:] <= high).all(axis=1)
        return inside & ~overlap(boxes[:, None], fixed[:, None]).any(axis=1)

    def _regions_under(self, points: np.ndarray) -> np.ndarray:
        under = np.full(points.shape[:-1], -1)
        shapes = self._atlas.shapes[self._atlas.polygons]
        window = shapely.box(*points.min(axis=(0, 1)), *points.max(axis=(0, 1)))
        near = shapely.intersects(shapely.envelope(shapes), window)
        for region, shape in zip(self._atlas.polygons[near], shapes[near], strict=True):
            shapely.prepare(shape)
            under[shapely.contains_xy(shape, points[..., 0], points[..., 1])] = region
        dots = self._atlas.dots
        if len(dots):
            distance, nearest = KDTree(self._atlas.spots[dots]).query(points)
            on_dot = distance < 1.3 * self._atlas.radii[dots[nearest]]
            under[on_dot] = dots[nearest[on_dot]]
        return under


def _offsets(half: np.ndarray, clearance: float) -> tuple[np.ndarray, np.ndarray]:
    """Return places for a label's centre, and the gap to each: negative if it covers the spot."""
    to_edge = 1 / np.abs(_DIRECTIONS / half).max(axis=1, keepdims=True)
    over = [_DIRECTIONS * half * shift for shift in _SHIFTS]
    beside = [_DIRECTIONS * (to_edge + clearance + gap) for gap in _GAPS]
    gaps = np.repeat([*(-5 * shift for shift in _SHIFTS), *_GAPS], len(_DIRECTIONS))
    return np.concatenate([np.zeros((1, 2)), *over, *beside]), np.append(0, gaps)


def _box(centre: np.ndarray, half: np.ndarray | float) -> np.ndarray:
    return np.concatenate([centre - half, centre + half], axis=-1)


def _colour(text: Annotation, on_dark: bool) -> None:
    ink, halo = ("white", "#2a0f3d") if on_dark else (_style.INK, "white")
    text.set_color(ink)
    text.set_path_effects([withStroke(linewidth=1.5, foreground=halo, alpha=0.7)])
