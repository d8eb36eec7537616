"""Flows as arrays that remember where each one came from."""

import dataclasses
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd

from metapop._support import Refusal, arguments, day_text, warn
from metapop.errors import DataError, MetapopError
from metapop.tables._rows import first_of_each, merged, share_total, total_among


class _Populations(str):
    """A command takes the word, and Python the column."""

    def __repr__(self) -> str:
        return "regions['population']"


POPULATION = _Populations("population")


@dataclass(frozen=True, eq=False, repr=False)
class FlowRows:
    """`origin` and `destination` are positions in `labels`; `day` is dates, numbers or None.

    `locate` turns an entry of `mark` into words such as "flows.csv, row 12". `commuting` has the
    headers that speak of commuters, if any do.
    """

    labels: Sequence[Hashable]
    origin: np.ndarray
    destination: np.ndarray
    flow: np.ndarray
    day: np.ndarray | None
    mark: np.ndarray
    locate: Callable[[int], str]
    error: type[MetapopError] = DataError
    commuting: Sequence[str] = ()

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

    def by_day(self, numbers: np.ndarray) -> np.ndarray:
        """Number the rows alike where both these numbers and their days are the same."""
        if self.day is None:
            return numbers
        codes, days = pd.factorize(self.day)
        return numbers.astype(np.int64) * len(days) + codes

    def checked(self, combine: str | None = None, *, readers: bool = False) -> Self:
        """Return the rows without repeats, if every flow is possible.

        `readers` says that the caller takes the argument `combine`, so that errors may offer it.
        """
        possible = (self.flow >= 0) & (self.flow < np.inf)
        if not possible.all():
            position = int(possible.argmin())
            raise self.error(
                f"{self.where(position)}: {self.describe(position)} is {self.flow[position]:g}. "
                "Give people per day as a finite number, zero or more."
            )
        identity = self.by_day(self.pairs())
        if combine is not None and not pd.Index(identity).is_unique:
            kept, flow = merged(identity, self.flow, combine)
            return dataclasses.replace(self.take(kept), flow=flow)
        advice = "" if readers else "Keep one row, or add them up."
        try:
            return self.take(
                first_of_each(
                    identity, self.flow, self.where, self.describe, self.error, advice=advice
                )
            )
        except DataError as error:
            if readers:
                raise Refusal(f"{error}Keep one row, or add them up with", combine="sum") from None
            raise

    def warn_of_shares(self) -> None:
        """Point out flows that are hardly people."""
        if whole := share_total(self.origin, self.destination, self.day, self.flow):
            largest = int(self.flow.argmax())
            warn(
                f"{self.where(largest)}: the largest flow is {self.flow[largest]:.3g}. All look "
                f"like {'fractions' if whole == 1 else 'percents'}, but were taken as people per "
                "day. If they are shares of each origin's people, multiply them by its population: "
                f"{arguments(scale=POPULATION)}."
            )

    def warn_of_totals(self) -> None:
        """Point out a region, such as a country among its provinces, that sums up the others."""
        ways = {"to": (self.destination, self.origin), "from": (self.origin, self.destination)}
        # A total may count those who stay in their own region, or not.
        counts = self.flow, self.flow * (self.origin != self.destination)
        for way, (end, other) in ways.items():
            lists = self.by_day(other)
            found = (total_among(end, lists, people) for people in counts)
            if (total := next((one for one in found if one is not None), None)) is not None:
                warn(
                    f"{self.where(int((end == total).argmax()))}: the flows {way} "
                    f"{self.labels[total]!r} are the sums of those {way} all the other regions. "
                    "If it contains them, remove it, or its people count twice."
                )
                return

    def to_frame(self) -> pd.DataFrame:
        labels = np.fromiter(self.labels, dtype=object, count=len(self.labels))
        columns = {"origin": labels[self.origin], "destination": labels[self.destination]}
        if self.day is not None:
            columns = {"date" if self.day.dtype.kind == "M" else "day": self.day, **columns}
        frame = pd.DataFrame({**columns, "flow": self.flow})
        if self.commuting:  # so that a graph made of this table can still warn
            frame.attrs["commuting"] = list(self.commuting)
        return frame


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
        commuting=next((part.commuting for part in parts if part.commuting), ()),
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
