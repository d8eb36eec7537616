"""Build, check, aggregate, write and read graphs of regions."""

from ._aggregate import aggregate
from ._build import connect, region_graph
from ._edges import checked_fill
from ._geometry import with_geometry
from ._network import (
    Network,
    RegionIndex,
    assemble_graph,
    checked_coupling,
    checked_crs,
    checked_days,
    checked_time_away,
)
from ._nodes import region_nodes
from ._storage import (
    BOUNDARIES,
    FLOWS,
    MANIFEST,
    REGIONS,
    decode,
    decode_attributes,
    encode,
    encode_attributes,
    graph_folder,
    has_shape,
    read_graph,
    save_graph,
    write_graph,
)
from ._synthetic import gravity_flows, radiation_flows
