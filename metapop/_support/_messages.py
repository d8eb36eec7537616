"""Pieces of error messages, and the one way to warn."""

import difflib
import inspect
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager

from metapop.errors import DataError, MetapopWarning


def did_you_mean(word: object, known: Iterable[object]) -> str:
    """Return " Did you mean 'x'?" for the nearest known name, or "" if none is near."""
    folded = {str(name).casefold(): str(name) for name in known}
    text = str(word).casefold()[:200]
    # One character of a two-character Chinese name is half of it.
    cutoff = 0.6 if text.isascii() else 0.5
    near = difflib.get_close_matches(text, folded, n=1, cutoff=cutoff)
    return f" Did you mean {folded[near[0]]!r}?" if near else ""


def listing(items: Iterable[object], most: int = 10) -> str:
    """Join items with commas, and count those past the first `most`."""
    names = [str(item) for item in items]
    rest = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(names[:most]) + rest


def counted(number: int, noun: str) -> str:
    """Return "1 row" or "1,200 rows"."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def warn(message: str) -> None:
    """Raise a MetapopWarning that points at the caller's own line."""
    frame, level = inspect.currentframe(), 1
    while frame is not None and frame.f_globals.get("__name__", "").startswith("metapop."):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, MetapopWarning, stacklevel=level)


@contextmanager
def damage_reported(message: Callable[[Exception], str]) -> Iterator[None]:
    """Turn any failure in the block into a DataError: a damaged file can cause any kind."""
    try:
        yield
    except (DataError, MemoryError):
        raise
    except Exception as error:
        raise DataError(message(error)) from error
