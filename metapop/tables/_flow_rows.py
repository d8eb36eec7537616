"""Flows as arrays that remember where each one came from."""

import dataclasses
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd

from metapop._support import day_text
from metapop.errors import DataError, MetapopError
from metapop.tables._repeats import first_of_each


@dataclass(frozen=True, eq=False, repr=False)
class FlowRows:
    """`origin` and `destination` are positions in `labels`; `day` is dates, numbers or None.

    `locate` turns an entry of `mark` into words such as "flows.csv, row 12".
    """

    labels: Sequence[Hashable]
    origin: np.ndarray
    destination: np.ndarray
    flow: np.ndarray
    day: np.ndarray | None
    mark: np.ndarray
    locate: Callable[[int], str]
    error: type[MetapopError] = DataError

    def __len__(self) -> int:
        return len(self.flow)

    def where(self, position: int) -> str:
        return self.locate(int(self.mark[position]))

    def describe(self, position: int) -> str:
        ends = (self.labels[end[position]] for end in (self.origin, self.destination))
        when = "" if self.day is None else f" on {day_text(pd.Index(self.day[[position]])[0])}"
        return f"the flow {' -> '.join(map(repr, ends))}{when}"

    def take(self, rows: np.ndarray) -> Self:
        """Keep the rows that a mask or positions choose."""
        if rows.dtype == bool and rows.all():
            return self
        return dataclasses.replace(
            self,
            origin=self.origin[rows],
            destination=self.destination[rows],
            flow=self.flow[rows],
            day=None if self.day is None else self.day[rows],
            mark=self.mark[rows],
        )

    def pairs(self) -> np.ndarray:
        """Return one whole number a row, the same for the same origin and destination."""
        return self.origin.astype(np.int64) * len(self.labels) + self.destination

    def checked(self) -> Self:
        """Return the rows without repeats, if every flow is possible."""
        possible = (self.flow >= 0) & (self.flow < np.inf)
        if not possible.all():
            position = int(possible.argmin())
            raise self.error(
                f"{self.where(position)}: {self.describe(position)} is {self.flow[position]:g}. "
                "Give people per day as a finite number, zero or more."
            )
        identity = self.pairs()
        if self.day is not None:
            codes, days = pd.factorize(self.day)
            identity = identity * len(days) + codes
        return self.take(first_of_each(identity, self.flow, self.where, self.describe, self.error))

    def to_frame(self) -> pd.DataFrame:
        labels = np.fromiter(self.labels, dtype=object, count=len(self.labels))
        columns = {"origin": labels[self.origin], "destination": labels[self.destination]}
        if self.day is not None:
            columns = {"date" if self.day.dtype.kind == "M" else "day": self.day, **columns}
        return pd.DataFrame({**columns, "flow": self.flow})


def join_rows(parts: Sequence[FlowRows]) -> FlowRows:
    """Return the rows of several tables as one."""
    if len(parts) == 1:
        return parts[0]
    kinds = {None if part.day is None else part.day.dtype.kind: part for part in parts}
    if len(kinds) > 1:
        words = {None: "no date", "M": "a date", "i": "a day number"}
        found = " but ".join(f"{part.where(0)} has {words[kind]}" for kind, part in kinds.items())
        raise DataError(
            f"{found}. Give every file a column of dates, or a date in its name such as "
            "flows_2020-01-22.csv, or leave that file out."
        )
    labels = pd.Index(list(dict.fromkeys(label for part in parts for label in part.labels)))
    recodings = [labels.get_indexer(pd.Index(part.labels)) for part in parts]
    locators = [part.locate for part in parts]
    return FlowRows(
        labels.tolist(),
        np.concatenate([new[part.origin] for new, part in zip(recodings, parts, strict=True)]),
        np.concatenate([new[part.destination] for new, part in zip(recodings, parts, strict=True)]),
        np.concatenate([part.flow for part in parts]),
        None if None in kinds else np.concatenate([np.asarray(part.day) for part in parts]),
        np.concatenate([part.mark * len(parts) + i for i, part in enumerate(parts)]),
        lambda mark: locators[mark % len(locators)](mark // len(locators)),
    )


def shared_codes(origin: Any, destination: Any) -> tuple[list, np.ndarray, np.ndarray]:
    """Return the labels of two columns together, and each column as positions in them."""
    (first, starts), (second, ends) = (
        pd.factorize(column, use_na_sentinel=False) for column in (origin, destination)
    )
    starts, ends = starts.tolist(), ends.tolist()
    position = {label: i for i, label in enumerate(dict.fromkeys(starts + ends))}
    return (
        list(position),
        np.array([position[label] for label in starts], dtype=np.int32)[first],
        np.array([position[label] for label in ends], dtype=np.int32)[second],
    )
