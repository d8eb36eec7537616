"""Choose an equal-area projection for some shapes, and put them through it."""

import geopandas as gpd
import numpy as np
import shapely

from metapop.graph import LONLAT, cut, on_sphere, repaired

_WORLD = "+proj=eqearth +datum=WGS84 +lon_0="
_WIDEST_ROUND_180 = 240  # degrees of longitude; a wider map is the usual one of the whole world
_SEAM = 1  # metres
_WORLD_RADIUS = 70  # degrees of arc; past it, a projection with one centre bends shapes badly


def equal_area(shapes: np.ndarray) -> str:
    """Return a projection that suits shapes given in longitude and latitude.

    It is Equal Earth for most of the globe, Albers for a wide country of the middle latitudes,
    and Lambert's azimuthal for the rest. Each is centred so that the 180th meridian cuts nothing,
    unless the shapes lie all round the globe.
    """
    points = shapely.get_coordinates(shapes)
    south, north = points[:, 1].min(), points[:, 1].max()
    longitude, width = _longitudes(points[:, 0])
    latitude = (south + north) / 2
    if width > 270 and (south > 30 or north < -30):
        longitude, latitude = 0.0, np.copysign(90, latitude)
    nearness = on_sphere(points) @ on_sphere(np.array([[longitude, latitude]]))[0]
    if nearness.min() < np.cos(np.radians(_WORLD_RADIUS)):
        pacific = abs(longitude) + width / 2 > 180 and width < _WIDEST_ROUND_180
        return f"{_WORLD}{round(longitude) if pacific else 0}"
    centre = f"+lon_0={longitude:.4f} +lat_0={latitude:.4f} +datum=WGS84"
    height = north - south
    wide = width * np.cos(np.radians(latitude)) > max(height, 15)
    if wide and width <= 270 and 20 < abs(latitude) < 70:  # a cone is slit behind the pole
        return f"+proj=aea +lat_1={south + height / 6:.4f} +lat_2={north - height / 6:.4f} {centre}"
    return f"+proj=laea {centre}"


def with_more_corners(shapes: np.ndarray) -> np.ndarray:
    """Only corners are projected, so a long straight border needs more of them to bend."""
    return shapely.segmentize(shapes, 0.5)


def project(shapes: np.ndarray, projection: str) -> np.ndarray:
    """Return valid shapes given in longitude and latitude as valid shapes in metres."""
    if projection.startswith(_WORLD):
        west = int(projection.removeprefix(_WORLD)) - 180
        shapes = np.array([cut(shape, west) for shape in shapes], dtype=object)
    flat = gpd.GeoSeries(with_more_corners(shapes), crs=LONLAT).to_crs(projection)
    flat = repaired(flat.to_numpy())
    # The two ends of a shape round a pole meet only to within rounding, which would show as a seam.
    round_pole = (np.ptp(shapely.bounds(shapes)[:, ::2], axis=1) > 359) & (shapely.area(flat) > 0)
    flat[round_pole] = shapely.buffer(flat[round_pole], _SEAM, join_style="bevel")
    return flat


def _longitudes(longitudes: np.ndarray) -> tuple[float, float]:
    """Return the middle and the width of the shortest arc that holds them all."""
    around = np.unique(np.round(longitudes, 2) % 360)
    gaps = np.diff(around, append=around[0] + 360)
    width = 360 - gaps.max()
    west = around[(gaps.argmax() + 1) % len(around)]
    return (west + width / 2 + 180) % 360 - 180, width
