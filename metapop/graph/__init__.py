"""Build, check, aggregate, extend, write and read graphs of regions."""

from ._aggregate import aggregate
from ._build import coupling_attributes, region_graph
from ._export import region_frame, to_plain_graph
from ._extend import extend_flows
from ._fill import check_fill, filled
from ._from_files import graph_from_files, ingest_tables
from ._network import COUPLINGS, Network, RegionIndex, assemble_graph, checked_coupling
from ._network import ESTIMATED, doubts_held, estimates_text, extension_advice, moved
from ._network import one_warning, other_sizes, warn_of_estimates
from ._nodes import region_nodes
from ._shapes import LONLAT, cut, fit_degrees, is_on_earth, may_cross_180, on_globe, on_sphere
from ._shapes import read_shapes, repaired, single_parts
from ._storage import FLOWS, MANIFEST, EncodedGraph, decode, decode_graph, encode, encode_graph
from ._storage import graph_files, graph_folder, pieces, read_graph, save_graph, write_graph
from ._synthetic import gravity_flows, radiation_flows
