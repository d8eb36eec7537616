"""Choose an equal-area projection for some shapes, and put them through it."""

import geopandas as gpd
import numpy as np
import shapely
from shapely.affinity import translate

LONLAT = "EPSG:4326"
_WORLD = "+proj=eqearth +lon_0=0 +datum=WGS84"
_WORLD_RADIUS = 70  # degrees of arc; past it, a projection with one centre bends shapes badly


def equal_area(shapes: np.ndarray) -> str:
    """Return a projection that suits shapes given in longitude and latitude.

    It is Equal Earth for most of the globe, Albers for a wide country of the middle latitudes,
    and Lambert's azimuthal for the rest. The last two are centred on the shapes, so that the
    180th meridian cuts nothing.
    """
    points = shapely.get_coordinates(shapes)
    south, north = points[:, 1].min(), points[:, 1].max()
    longitude, width = _longitudes(points[:, 0])
    latitude = (south + north) / 2
    if width > 270 and (south > 30 or north < -30):
        longitude, latitude = 0.0, np.copysign(90, latitude)
    nearness = on_sphere(points) @ on_sphere(np.array([[longitude, latitude]]))[0]
    if nearness.min() < np.cos(np.radians(_WORLD_RADIUS)):
        return _WORLD
    centre = f"+lon_0={longitude:.4f} +lat_0={latitude:.4f} +datum=WGS84"
    height = north - south
    if 20 < abs(latitude) < 70 and width * np.cos(np.radians(latitude)) > max(height, 15):
        return f"+proj=aea +lat_1={south + height / 6:.4f} +lat_2={north - height / 6:.4f} {centre}"
    return f"+proj=laea {centre}"


def project(shapes: np.ndarray, projection: str) -> np.ndarray:
    """Return shapes given in longitude and latitude as valid shapes in metres."""
    if projection == _WORLD:
        shapes = shapely.segmentize([_cut_at_180(shape) for shape in shapes], 2)
    else:
        # Only corners are projected, so a long straight border needs more of them to bend.
        shapes = np.array(shapes, dtype=object)
        west, _, east, _ = shapely.bounds(shapes).T
        shapes[east - west < 180] = shapely.segmentize(shapes[east - west < 180], 0.5)
        # The two halves of a shape that was cut at 180° must meet exactly, to be joined again.
        shapes = shapely.transform(shapes, lambda xy: np.where(xy == -180, 180, xy))
    return repaired(gpd.GeoSeries(shapes, crs=LONLAT).to_crs(projection).to_numpy())


def repaired(shapes: np.ndarray) -> np.ndarray:
    """Mend outlines that cross themselves, and keep all the area that they enclose."""
    shapes = np.array(shapes, dtype=object)
    broken = ~shapely.is_valid(shapes) & ~shapely.is_missing(shapes)
    shapes[broken] = shapely.make_valid(shapes[broken], method="structure")
    return shapes


def on_sphere(points: np.ndarray) -> np.ndarray:
    """Return longitudes and latitudes as unit vectors."""
    lon, lat = np.radians(points).T
    return np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])


def _longitudes(longitudes: np.ndarray) -> tuple[float, float]:
    """Return the middle and the width of the shortest arc that holds them all."""
    around = np.unique(np.round(longitudes, 2) % 360)
    gaps = np.diff(around, append=around[0] + 360)
    width = 360 - gaps.max()
    west = around[(gaps.argmax() + 1) % len(around)]
    return (west + width / 2 + 180) % 360 - 180, width


def _cut_at_180(shape: shapely.Geometry) -> shapely.Geometry:
    """Split a polygon that steps over the edge of a world map."""
    if shape.geom_type != "Polygon":
        return shape
    x = shapely.get_coordinates(shape.exterior)[:, 0]
    steps = np.abs(np.diff(x))
    jumps = ((steps > 180) & (steps < 360)).any()  # a step of 360° runs along a pole
    if not jumps and not x.min() < 180 < x.max():
        return shape
    east = shapely.transform(shape, lambda xy: np.column_stack([xy[:, 0] % 360, xy[:, 1]]))
    halves = shapely.intersection(
        repaired(np.array([east])), shapely.box([0, 180], -90, [180, 360], 90)
    )
    return shapely.union(halves[0], translate(halves[1], -360))
