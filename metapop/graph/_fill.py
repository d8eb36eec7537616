"""The rules for a day that the data skip."""

import numpy as np
import pandas as pd

from metapop._support import checked_choice
from metapop.errors import MetapopError

_FILLS = ("previous", "interpolate", "zero")


def check_fill(fill: object, error: type[MetapopError]) -> None:
    if fill is not None:
        checked_choice(fill, "fill", _FILLS, error)


def filled(values: np.ndarray, listed: pd.Index, days: pd.Index, fill: str | None) -> np.ndarray:
    """Turn (series, listed days) into (series, days), with NaN where the rule gives nothing."""
    if listed.equals(days):
        return values
    table = pd.DataFrame(values.T, listed).reindex(listed.union(days))
    if fill == "previous":
        table = table.ffill()
    elif fill == "interpolate":
        table = table.interpolate("index", limit_area="inside")
    elif fill == "zero":
        table = table.fillna(0.0)
    return table.reindex(days).to_numpy().T.copy()
