"""Find a region by its key, name or alias."""

import unicodedata
from collections.abc import Hashable, Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any, Self

import networkx as nx

from metapop._support import is_number, listing
from metapop.errors import GraphError
from metapop.tables import as_code, cell_text, code_number, near_name


class RegionIndex:
    """The regions of a graph in order, and every way to name them."""

    def __init__(self, keys: Iterable[Hashable], attributes: Sequence[Mapping[str, Any]]) -> None:
        self.keys = list(keys)
        self.names = [
            node["name"] if isinstance(node.get("name"), str) else str(key)
            for key, node in zip(self.keys, attributes, strict=True)
        ]
        self._attributes = attributes
        self._by_key = {key: position for position, key in enumerate(self.keys)}

    @classmethod
    def of(cls, G: nx.Graph) -> Self:
        return cls(G.nodes, [node for _, node in G.nodes(data=True)])

    def __len__(self) -> int:
        return len(self.keys)

    def find(self, region: object) -> int | None:
        """Return the region's position, or None if it is unknown. Ambiguity is an error.

        A code is found even if it has lost or gained leading zeros, unless two keys would fit.
        """
        position = self.exact(region)
        same = self._with_number(region) if position is None else []
        return same[0] if len(same) == 1 else position

    def exact(self, region: object) -> int | None:
        """Find a region as `find` does, but hold to leading zeros."""
        try:
            if region in self._by_key:
                return self._by_key[region]
        except TypeError:  # unhashable
            return None
        matches = self._by_name.get(_fold(region), [])
        if len(matches) > 1:
            candidates = listing(self.label(position) for position in matches)
            raise GraphError(f"region {region!r} could be {candidates}. Use its key instead.")
        return matches[0] if matches else None

    def position(self, region: object) -> int:
        """Return the region's position, or raise an error that offers the near miss."""
        position = self.find(region)
        if position is None:
            hint = self.near_miss(region) or f" Its regions are {listing(self.names)}."
            raise GraphError(f"region {region!r} is not in the graph.{hint}")
        return position

    def is_called(self, position: int, name: str) -> bool:
        return _fold(name) in map(_fold, self._spellings(position))

    def near_miss(self, region: object) -> str:
        """Return " Did you mean 'x'?" for the nearest key, name or alias, or "" if none is near."""
        if same := self._with_number(region):
            return f" Its leading zeros may be lost: it could be {listing(map(self.label, same))}."
        return near_name(region, (name for i in range(len(self)) for name in self._spellings(i)))

    def label(self, position: int) -> str:
        """Name a region for a message: its key, and its name if that differs."""
        key, name = self.keys[position], self.names[position]
        return repr(key) if name == str(key) else f"{key!r} ({name})"

    def _with_number(self, region: object) -> list[int]:
        return self._by_number.get(code_number(region) or "", [])

    def _spellings(self, position: int) -> list[str]:
        node = self._attributes[position]
        aliases = node.get("aliases")
        if not isinstance(aliases, Iterable) or isinstance(aliases, str):
            aliases = [aliases]
        others = [name for name in (node.get("name_en"), *aliases) if isinstance(name, str)]
        return [str(self.keys[position]), self.names[position], *others]

    @cached_property
    def _by_name(self) -> dict[str, list[int]]:
        by_name: dict[str, list[int]] = {}
        for position in range(len(self)):
            for name in set(map(_fold, [self.keys[position], *self._spellings(position)])):
                by_name.setdefault(name, []).append(position)
        return by_name

    @cached_property
    def _by_number(self) -> dict[str, list[int]]:
        by_number: dict[str, list[int]] = {}
        for position, key in enumerate(self.keys):
            if number := code_number(key):
                by_number.setdefault(number, []).append(position)
        return by_number


def _fold(name: object) -> str:
    text = cell_text(name) if is_number(name) or isinstance(name, bytes) else str(name)
    return as_code(" ".join(unicodedata.normalize("NFKC", text).casefold().split()))
