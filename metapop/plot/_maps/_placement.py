"""Choose one place for each label, so that none overlaps another and the total cost is low."""

from dataclasses import dataclass

import numpy as np

_HIDDEN = 200.0  # the cost of leaving a label out
_ROUNDS = 3
_TRIES = 25


@dataclass(frozen=True)
class Options:
    """A label's possible places, cheapest first.

    `boxes` is (places, pieces, 4), each piece as left, bottom, right and top: the text itself,
    then points along its leader line.
    """

    boxes: np.ndarray
    costs: np.ndarray


def overlap(boxes: np.ndarray, others: np.ndarray) -> np.ndarray:
    """Tell for each of (places, pieces, 4) and each of (others, pieces, 4) whether they meet."""
    a, b = boxes[:, :, None, None, :], others[None, None]
    across = (a[..., 0] < b[..., 2]) & (b[..., 0] < a[..., 2])
    up = (a[..., 1] < b[..., 3]) & (b[..., 1] < a[..., 3])
    return np.asarray((across & up).any(axis=(1, 3)))


def choose(labels: list[Options]) -> dict[int, int]:
    """Return the chosen place of each label that has room. Earlier labels choose first."""
    chosen: dict[int, int] = {}
    for label in range(len(labels)):
        chosen = _with_best_free(labels, chosen, label)
    for _ in range(_ROUNDS):
        before = _total(labels, chosen)
        for label in range(len(labels)):
            chosen = _improved(labels, chosen, label)
        if _total(labels, chosen) == before:
            break
    return chosen


def _improved(labels: list[Options], chosen: dict[int, int], label: int) -> dict[int, int]:
    """Move the label to a cheaper place, if need be by moving one other out of its way."""
    cheaper = chosen.get(label, len(labels[label].costs))
    if not cheaper:
        return chosen
    others = {other: place for other, place in chosen.items() if other != label}
    blocked = _blocked(labels, others, label)[:cheaper]
    for place in np.flatnonzero(blocked.sum(axis=1) <= 1)[:_TRIES].tolist():
        trial = {**others, label: place}
        for moved in np.array(list(others))[blocked[place]].tolist():
            del trial[moved]
            trial = _with_best_free(labels, trial, moved)
        if _total(labels, trial) < _total(labels, chosen):
            return trial
    return chosen


def _with_best_free(labels: list[Options], chosen: dict[int, int], label: int) -> dict[int, int]:
    free = np.flatnonzero(~_blocked(labels, chosen, label).any(axis=1))
    return {**chosen, label: int(free[0])} if len(free) else chosen


def _blocked(labels: list[Options], chosen: dict[int, int], label: int) -> np.ndarray:
    """Return (places, chosen labels): whether that label is in the way of that place."""
    mine = labels[label].boxes
    blocked = np.zeros((len(mine), len(chosen)), dtype=bool)
    if blocked.size:
        taken = np.array([labels[other].boxes[place] for other, place in chosen.items()])
        reach = np.concatenate([mine[..., :2].min(axis=(0, 1)), mine[..., 2:].max(axis=(0, 1))])
        near = overlap(reach[None, None], taken)[0]
        blocked[:, near] = overlap(mine, taken[near])
    return blocked


def _total(labels: list[Options], chosen: dict[int, int]) -> float:
    # Earlier labels matter more, so a later one never gains by pushing an earlier one out.
    return sum(
        options.costs[chosen[label]] if label in chosen else _HIDDEN * (2 - label / len(labels))
        for label, options in enumerate(labels)
    )
