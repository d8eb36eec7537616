"""A table about regions, joined to their shapes."""

from typing import TYPE_CHECKING

import pandas as pd

from metapop.graph._network import ESTIMATED, Network

if TYPE_CHECKING:
    import geopandas as gpd

# A GeoPackage has the first two as columns of its own.
_RESERVED = ("fid", "geom", "geometry", "region")


def region_frame(network: Network, table: pd.DataFrame) -> "gpd.GeoDataFrame":
    """Put names and people before a table with a row for each region, and shapes after it.

    GIS formats ignore case, so a column whose name is taken in any case gets an underscore.
    They take the map for flat, so shapes are repaired, and cut where they step over its edge.
    """
    import geopandas as gpd

    from metapop.graph._shapes import read_shapes, repaired

    columns: dict[str, object] = {"name": network.index.names}
    english = [node.get("name_en") for node in network.nodes]
    if any(isinstance(name, str) for name in english):
        columns["name_en"] = [name if isinstance(name, str) else None for name in english]
    columns["population"] = network.population
    if network.estimated.any():
        columns[ESTIMATED] = network.estimated
    taken = {*_RESERVED, *columns}
    for header, values in table.items():
        name = str(header)
        while name.casefold() in taken or (name != header and name in table):
            name += "_"
        taken.add(name.casefold())
        columns[name] = values.array
    shapes, crs = read_shapes(
        network.index, network.nodes, network.attributes.get("crs"), needed=False
    )
    geometry = gpd.array.from_shapely(repaired(shapes, crs), crs)
    return gpd.GeoDataFrame(pd.DataFrame(columns, table.index), geometry=geometry)
