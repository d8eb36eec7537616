"""The shapes of a graph as GeoJSON."""

import json

from metapop.graph._network import Network, checked_crs
from metapop.graph._storage._tagged import has_shape


def geojson_text(network: Network, labels: list[str]) -> str | None:
    """GeoJSON in the graph's own CRS, since a change of CRS and back would move the vertices."""
    features = [
        json.dumps(
            {
                "type": "Feature",
                "properties": {"region": label, "name": name},
                "geometry": node["geometry"].__geo_interface__,
            },
            ensure_ascii=False,
            separators=(",", ":"),
        )
        for label, name, node in zip(labels, network.index.names, network.nodes, strict=True)
        if has_shape(node)
    ]
    if not features:
        return None
    crs, member = network.attributes.get("crs"), ""
    if crs is not None and (name := checked_crs(crs).to_string()) != "EPSG:4326":
        member = '"crs":' + json.dumps({"type": "name", "properties": {"name": name}}) + ","
    return f'{{"type":"FeatureCollection",{member}"features":[\n' + ",\n".join(features) + "\n]}\n"
