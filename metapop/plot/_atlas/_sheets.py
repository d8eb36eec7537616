"""Sheets: the main map and its insets, each projected and moved to its place on the page."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import geopandas as gpd
import numpy as np
import shapely

from metapop.graph import LONLAT, single_parts
from metapop.plot._atlas._outliers import far_groups
from metapop.plot._atlas._projection import equal_area, project, with_more_corners
from metapop.plot._common import Words

Box = tuple[float, float, float, float]  # west, south, east, north


def _no_shapes() -> np.ndarray:
    return np.array([], dtype=object)


@dataclass(frozen=True)
class Sheet:
    """Single polygons and points, with the position of the region that owns each.

    `land` lies behind them and belongs to no region; `lines` are drawn over them. An inset has
    a `frame`, and `zoom` is its scale over the main map's.
    """

    parts: np.ndarray
    owners: np.ndarray
    land: np.ndarray = field(default_factory=_no_shapes)
    lines: np.ndarray = field(default_factory=_no_shapes)
    frame: Box | None = None
    caption: str = ""
    zoom: float = 1

    def changed(self, change: Callable[[np.ndarray], np.ndarray]) -> "Sheet":
        """Return the sheet with every shape put through `change`."""
        parts, source = single_parts(change(self.parts))
        land, lines = (single_parts(change(shapes))[0] for shapes in (self.land, self.lines))
        return replace(self, parts=parts, owners=self.owners[source], land=land, lines=lines)

    def only(self, chosen: np.ndarray) -> "Sheet":
        """Return the sheet with some of its parts."""
        return replace(self, parts=self.parts[chosen], owners=self.owners[chosen])

    def projected(self, projection: str | None = None) -> "Sheet":
        """Return a sheet in longitude and latitude as one in metres."""
        chosen = projection or equal_area(self.parts)
        return self.changed(lambda shapes: project(shapes, chosen))

    def moved(self, centre: np.ndarray, frame: Box, zoom: float) -> "Sheet":
        """Return the sheet scaled by `zoom`, with `centre` in the middle of `frame`."""
        moved = self.changed(
            lambda shapes: shapely.transform(
                shapes, lambda xy: (xy - centre) * zoom + middle(frame)
            )
        )
        return replace(moved, frame=frame, zoom=zoom)

    def bounds(self) -> Box:
        """Return the box around everything on the sheet."""
        shapes = np.concatenate([self.parts, self.land, self.lines])
        return self.frame or tuple(shapely.total_bounds(shapes))


def middle(box: Box) -> np.ndarray:
    """Return the centre of the box."""
    return np.reshape(box, (2, 2)).mean(axis=0)


def sides(box: Box) -> np.ndarray:
    """Return the width and height of the box."""
    return np.subtract(box[2:], box[:2])


def country_sheets(whole: Sheet, inset: bool) -> list[Sheet]:
    """Project any regions, with their far-off parts in a row of insets under the rest."""
    whole = whole.changed(with_more_corners)
    groups = far_groups(whole.parts, whole.owners) if inset else np.zeros(len(whole.parts), int)
    sheets = [whole.only(groups == group).projected() for group in range(groups.max() + 1)]
    west, south, *_ = sheets[0].bounds()
    size = sides(sheets[0].bounds()).max()
    cell = size * min(0.24, 1 / len(sheets))
    gap = size * 0.02
    for number, sheet in enumerate(sheets[1:], 1):
        extent = sides(sheet.bounds()).max()
        zoom = float(np.clip(extent, 0.3 * cell, 0.85 * cell) / extent) if extent else 1
        width, height = np.maximum(sides(sheet.bounds()) * zoom + 0.15 * cell, 0.7 * cell)
        frame = (west, south - gap - height, west + width, south - gap)
        sheets[number] = sheet.moved(middle(sheet.bounds()), frame, zoom)
        west += width + gap
    return sheets


_CHINA = "+proj=aea +lat_1=25 +lat_2=47 +lon_0=105 +datum=WGS84"
_CHINA_BOX = shapely.box(72, 2, 136, 55)
_SOUTH_OF_HAINAN = 17.8
_SEA_ZOOM = 0.4


def spans_china(whole: Sheet, keys: list) -> bool:
    """Tell whether the regions are Chinese, and spread too far for a map of one part of China."""
    box = shapely.total_bounds(whole.parts)
    if not _CHINA_BOX.contains(shapely.box(*box)) or sides(box).max() < 15:
        return False
    from metapop import china

    return china.are_adcodes(keys) and len({str(key)[:2] for key in keys}) > 3


def china_sheets(whole: Sheet, inset: bool) -> list[Sheet]:
    """Project regions over the whole of China, with the South China Sea in its usual inset."""
    from metapop import china

    provinces = single_parts(china.provinces().geometry.to_numpy())[0]
    dashes = single_parts(china.maritime_line().to_numpy())[0]
    whole = replace(whole, land=provinces, lines=dashes)
    if not inset:
        return [whole.projected(_CHINA)]
    north = shapely.bounds(whole.parts)[:, 3] > _SOUTH_OF_HAINAN
    main = replace(
        whole.only(north),
        land=provinces[shapely.bounds(provinces)[:, 3] > _SOUTH_OF_HAINAN],
        lines=dashes[shapely.bounds(dashes)[:, 1] > _SOUTH_OF_HAINAN],
    ).projected(_CHINA)

    window = shapely.box(*china.SOUTH_CHINA_SEA)
    projection = equal_area(np.array([window]))
    view = tuple(gpd.GeoSeries([window], crs=LONLAT).to_crs(projection).total_bounds)
    near = whole.only(shapely.dwithin(whole.parts, window, 3)).projected(projection)
    sea = near.changed(lambda shapes: shapely.clip_by_rect(shapes, *view))
    _, south, east, _ = main.bounds()
    width, height = sides(view) * _SEA_ZOOM
    west = east - 0.42 * width  # clear of Taiwan
    frame = (west, south, west + width, south + height)
    return [main, replace(sea.moved(middle(view), frame, _SEA_ZOOM), caption="South China Sea")]


def inset_caption(sheet: Sheet, words: Words) -> str:
    """Return an inset's name, or else its scale if that is not the main map's."""
    zoom = f"×{float(f'{sheet.zoom:.2g}'):g}"
    return words.own(sheet.caption) or ("" if zoom == "×1" else zoom)
