"""One encoding of a graph, for folders and for saved results."""

from ._encoding import EncodedGraph, decode_graph, encode_graph, pieces
from ._read_folder import read_graph
from ._tagged import decode, encode
from ._write_folder import FLOWS, MANIFEST, graph_files, graph_folder, save_graph, write_graph
