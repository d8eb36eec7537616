"""Write a figure to a file."""

import os
from pathlib import Path

from matplotlib import pyplot as plt
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from metapop._support import PathLike, as_path, listing, staged_file
from metapop.errors import DataError


def save_figure(picture: Figure | Axes, path: PathLike) -> Path:
    """Write the figure in the format of the file's suffix, whole or not at all, and close it."""
    figure = picture.figure.figure  # the same for a figure, its axes and a subfigure's axes
    try:
        formats = sorted(f".{name}" for name in figure.canvas.get_supported_filetypes())
        target = checked_path(path, formats)
        with staged_file(target) as scratch:
            figure.savefig(scratch, dpi=200)
    finally:
        plt.close(figure)
    return target


def checked_path(path: object, suffixes: list[str]) -> Path:
    """Return the path if it names a file with one of the suffixes."""
    if not isinstance(path, str | os.PathLike):
        raise DataError(f"path is {path!r:.60}. Give the name of the file to write.")
    target = as_path(path)
    if target.suffix.lower() not in suffixes:
        raise DataError(f"cannot write {target}: end its name in {listing(suffixes, 20)}.")
    return target
