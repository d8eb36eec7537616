"""One encoding of a graph, for folders and for saved results."""

from ._read_folder import read_graph
from ._tagged import decode, decode_attributes, encode, encode_attributes, has_shape
from ._write_folder import (
    BOUNDARIES,
    FLOWS,
    MANIFEST,
    REGIONS,
    graph_folder,
    save_graph,
    write_graph,
)
