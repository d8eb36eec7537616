"""The folder that an import writes: a graph, or for want of populations only its flows."""

from collections.abc import Sequence
from pathlib import Path

import networkx as nx
import pandas as pd

from metapop._support import as_path, listing, staged_folder
from metapop.baidu._flows import Travel
from metapop.baidu._reading import is_reply
from metapop.china import NoPopulations, divisions, english_name
from metapop.errors import DataError
from metapop.graph import BOUNDARIES, FLOWS, MANIFEST, REGIONS, save_graph
from metapop.tables import expand_paths, write_csv

FORM = "populations_to_fill.csv"
_TABLES = (REGIONS, FLOWS, BOUNDARIES)


class GraphFolder:
    """`sources` are the files to read, none of which the output may replace."""

    def __init__(self, path: Path, files: Sequence[str], population: Path | None) -> None:
        self._path = as_path(path)
        present = {name for name in (*_TABLES, MANIFEST, FORM) if self._holds(name)}
        if present and MANIFEST not in present and not FORM in present <= {FORM, FLOWS}:
            raise DataError(
                f"{path} is not a saved graph, and its {listing(sorted(present - {FORM}))} would "
                "be overwritten. Choose another folder."
            )
        # A folder or a pattern often takes in the populations, or an earlier output.
        others = [] if population is None else [as_path(population)]
        passed = {file.resolve() for file in (*others, *(self._path / name for name in present))}
        found = expand_paths(files, is_reply)
        passed -= {as_path(file).resolve() for file in files} - {p.resolve() for p in others}
        self.sources = [file for file in found if file.resolve() not in passed] or found
        self._inputs = [*self.sources, *others]

    def save(self, G: nx.DiGraph) -> list[Path]:
        """Write the whole graph."""
        return save_graph(G, self._path, inputs=self._inputs)

    def save_flows(self, found: Travel, lack: NoPopulations) -> list[Path]:
        """Write the flows, and a form for the populations unless one is there to be filled in."""
        if self._holds(MANIFEST):
            raise DataError(f"{lack} Flows alone will not replace the graph in {self._path}.")
        form = {
            "adcode": lack.codes,
            "name": [divisions()[code].name for code in lack.codes],
            "name_en": [english_name(code) for code in lack.codes],
            "population": "",
        }
        tables = {FLOWS: found.table()} | ({} if self._holds(FORM) else {FORM: pd.DataFrame(form)})
        with staged_folder(self._path, inputs=self._inputs) as stage:
            for name, table in tables.items():
                write_csv(table, stage / name)
        return [self._path / name for name in tables]

    def advice(self, lack: NoPopulations) -> str:
        """Say how to get from the flows to a graph."""
        return (
            f"This is not yet a graph: {lack.problem}.\nFill in {self._path / FORM}, or take any "
            "table of names or adcodes with a column 'population'.\nThen run this command again "
            "with --population and that file."
        )

    def _holds(self, name: str) -> bool:
        try:
            return (self._path / name).exists()
        except OSError:  # the write will say what is wrong with the folder
            return False
