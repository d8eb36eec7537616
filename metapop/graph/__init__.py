"""Build, check, aggregate, write and read graphs of regions."""

from ._aggregate import aggregate
from ._build import coupling_attributes, region_graph
from ._fill import check_fill, filled
from ._from_files import graph_from_files, ingest_tables
from ._network import COUPLINGS, Network, RegionIndex, assemble_graph, checked_coupling
from ._nodes import region_nodes
from ._storage import FLOWS, MANIFEST, EncodedGraph, decode, decode_graph, encode, encode_graph
from ._storage import graph_files, graph_folder, pieces, read_graph, save_graph, write_graph
from ._synthetic import gravity_flows, radiation_flows
