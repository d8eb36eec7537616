"""Everything that a map draws, laid out on one flat page. Pictures and the report share it."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import shapely

from metapop._support import listing, warn
from metapop.errors import GraphError
from metapop.graph import fit_degrees, is_on_earth, may_cross_180, on_globe, repaired, single_parts
from metapop.plot._atlas._network_places import network_places, strongest_links
from metapop.plot._atlas._sheets import (
    Box,
    Sheet,
    china_sheets,
    country_sheets,
    middle,
    sides,
    spans_china,
)
from metapop.plot._common import Regions

# Lengths as shares of the map's longer side.
_SPECK = 0.004
_SPECK_RADIUS = 0.0045
_MARGIN = 0.025
_MOST_SPECKS = 30
_MOST_PROVINCES = 60  # with room for cities that are kept apart


@dataclass(frozen=True)
class Atlas:
    """By region: its polygons or None, a point inside it or NaN, and its dot's radius or 0.

    Points get dots, and so do polygons too small to see. `links` joins the regions of a graph
    with no geometry.
    """

    regions: Regions
    shapes: np.ndarray
    spots: np.ndarray
    radii: np.ndarray
    land: np.ndarray
    lines: np.ndarray
    links: np.ndarray
    insets: list[Sheet]
    bounds: Box

    @classmethod
    def of(cls, regions: Regions, inset: bool = True) -> Self:
        """Lay the regions out, and warn of any that cannot be drawn."""
        links = np.empty((0, 2), dtype=int)
        if regions.geometry.isna().all():
            links = strongest_links(len(regions), regions.links)
            points = np.asarray(shapely.points(network_places(len(regions), links)))
            sheets = [Sheet(points, np.arange(len(regions)))]
        else:
            sheets = _sheets(regions, inset)
        shapes, spots = _shapes_and_spots(sheets, len(regions))
        absent = np.flatnonzero(np.isnan(spots[:, 0])).tolist()
        if absent:
            warn(
                "these regions have no geometry, and are not on the map: "
                f"{listing(regions.index.label(i) for i in absent)}."
            )
        corners = np.array([sheet.bounds() for sheet in sheets])
        bounds = (*corners[:, :2].min(axis=0), *corners[:, 2:].max(axis=0))
        size = sides(bounds).max() or 1.0
        radii = _radii(shapes, spots, regions.population, size)
        land = np.concatenate([sheet.land for sheet in sheets])
        lines = np.concatenate([sheet.lines for sheet in sheets])
        page = _page(bounds, size, radii.max())
        return cls(regions, shapes, spots, radii, land, lines, links, sheets[1:], page)

    @property
    def drawn(self) -> np.ndarray:
        """Whether each region is on the map."""
        return ~np.isnan(self.spots[:, 0])

    @property
    def aspect(self) -> float:
        """The map's height over its width."""
        width, height = sides(self.bounds)
        return float(height / width)

    @property
    def dots(self) -> np.ndarray:
        """The regions that have a dot, largest first so that none is hidden."""
        return np.argsort(-self.radii, kind="stable")[: np.count_nonzero(self.radii)]

    @property
    def polygons(self) -> np.ndarray:
        """The regions that have polygons, largest first so that no enclave is hidden."""
        present = np.flatnonzero(~shapely.is_missing(self.shapes))
        return present[np.argsort(-shapely.area(self.shapes[present]), kind="stable")]

    def bare_land(self) -> bool:
        """Tell whether a visible piece of the country behind the regions belongs to none."""
        covered = shapely.area(self.shapes[self.polygons]).sum()
        return bool(0 < covered < 0.999 * shapely.area(self.land).sum())

    def finer_than_land(self) -> bool:
        """Tell whether the regions divide the provinces behind them, whose borders then help."""
        return len(self.polygons) > _MOST_PROVINCES

    def sized_dots(self) -> bool:
        """Tell whether there are points whose dots differ in size."""
        return len(np.unique(self.radii[shapely.is_missing(self.shapes) & self.drawn])) > 1


def _sheets(regions: Regions, inset: bool) -> list[Sheet]:
    shapes, crs = regions.geometry.to_numpy(), regions.geometry.crs
    if not is_on_earth(crs):
        _check_flat(shapes, regions)
        return [Sheet(*single_parts(repaired(shapes)))]
    whole = Sheet(*single_parts(on_globe(shapes, crs, regions.index.label)))
    if spans_china(whole, regions.index.keys):
        return china_sheets(whole, inset)
    return country_sheets(whole, inset)


def _check_flat(shapes: np.ndarray, regions: Regions) -> None:
    points, owner = shapely.get_coordinates(shapes, return_index=True)
    for first in np.flatnonzero(~np.isfinite(points).all(axis=1)):
        x, y = points[first]
        raise GraphError(
            f"region {regions.index.label(owner[first])} has the point ({x:g}, {y:g}), which is "
            "not on the map. Correct it."
        )
    # Near the equator degrees are nearly square, and no harm is done.
    stretched = fit_degrees(shapes[np.unique(owner)]).all() and np.abs(points[:, 1]).min() > 15
    if regions.geometry.crs is None and (stretched or may_cross_180(shapes)):
        warn(
            "the geometry has no CRS, so it is drawn unprojected. If it is in longitude and "
            "latitude, set G.graph['crs'] = 'EPSG:4326', or call set_crs on the GeoDataFrame."
        )


def _shapes_and_spots(sheets: list[Sheet], count: int) -> tuple[np.ndarray, np.ndarray]:
    shapes = np.full(count, None, dtype=object)
    parts = np.concatenate([sheet.parts for sheet in sheets])
    owners = np.concatenate([sheet.owners for sheet in sheets])
    order = np.argsort(owners, kind="stable")
    areas = order[shapely.get_dimensions(parts[order]) == 2]
    if len(areas):
        shapely.multipolygons(parts[areas], indices=owners[areas], out=shapes)
    spots = np.full((count, 2), np.nan)
    for sheet in reversed(sheets):  # the main map has the last word
        by_size = np.argsort(shapely.area(sheet.parts), kind="stable")
        for owner, part in dict(
            zip(sheet.owners[by_size], sheet.parts[by_size], strict=True)
        ).items():
            spots[owner] = _heart(part)
    return shapes, spots


def _heart(part: shapely.Geometry) -> np.ndarray:
    """Return the point of a shape where a label or a mark sits best."""
    if not part.area:
        return shapely.get_coordinates(part.representative_point())[0]
    centre, reach = part.centroid, np.sqrt(part.area)
    if part.contains(centre) and part.boundary.distance(centre) > reach / 4:
        return shapely.get_coordinates(centre)[0]
    return shapely.get_coordinates(shapely.maximum_inscribed_circle(part, reach / 20))[0]


def _radii(shapes: np.ndarray, spots: np.ndarray, people: np.ndarray, size: float) -> np.ndarray:
    radii = np.zeros(len(shapes))
    specks = shapely.area(shapes) < (_SPECK * size) ** 2
    if specks.sum() <= _MOST_SPECKS:
        radii[specks] = _SPECK_RADIUS * size
    points = shapely.is_missing(shapes) & ~np.isnan(spots[:, 0])
    if points.any():
        usual = np.clip(0.13 / np.sqrt(points.sum()), 0.002, 0.03) * size
        known = people[points & (people > 0)]
        relative = np.nan_to_num(people[points] / (np.median(known) if len(known) else 1), nan=1)
        widest = min(5, 0.045 * size / usual)
        radii[points] = usual * np.clip(np.cbrt(relative), 0.65, widest)
    return radii


def _page(bounds: Box, size: float, overhang: float) -> Box:
    """Add a margin, and widen a map that is too thin to carry its title and colour bar."""
    width, height = sides(bounds) + 2 * (_MARGIN * size + overhang)
    half = np.array([max(width, 0.6 * size), max(height, 0.45 * size)]) / 2
    return (*(middle(bounds) - half), *(middle(bounds) + half))
