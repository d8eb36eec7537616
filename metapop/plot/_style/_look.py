"""The look that all pictures share. It is set on each artist, never in rcParams."""

from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib import pyplot as plt
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine

from metapop.errors import DataError
from metapop.plot._style._notebook import Figure as NotebookFigure

INK = "#22252a"
MUTED = "#60666f"
BORDER = "#4a4f57"
RULE = "#c3c7cd"
NOTHING = "#d5dbe1"  # not reached, or below the scale: cool, where the scales are warm
PALE_BORDER = "#cdb4d6"  # where a dark one would be lost in the fill
HATCHED: dict[str, Any] = {"facecolor": "white", "edgecolor": RULE, "hatch": "//////"}
STAR: dict[str, Any] = {
    "marker": "*",
    "markersize": 12.0,
    "markerfacecolor": "#35d0ff",
    "markeredgecolor": "black",
    "markeredgewidth": 0.6,
    "linestyle": "none",
}
OPEN_STAR = STAR | {"markerfacecolor": "none", "markeredgecolor": STAR["markerfacecolor"]}

# Lightness falls steadily along it, so it reads in grey print and with any colour blindness.
HEAT = ListedColormap(colormaps["magma"](np.linspace(0.97, 0.17, 256)), "metapop_heat")
DIVERGING = colormaps["RdBu_r"]
DELAYS = ListedColormap(DIVERGING(np.linspace(0.5, 1, 128)))
# From Okabe and Ito's colour-blind-safe set, without the yellow that vanishes on white.
LINE_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")

MOST_STARS = 25  # more sources than this would hide the map

TITLE_SIZE = 11.5
TEXT_SIZE = 9.0
SMALL_SIZE = 8.0
LABEL_SIZE = 6.4


def lightness(colours: np.ndarray) -> np.ndarray:
    """Return how light each RGBA colour looks, from 0 to 1."""
    return colours[:, :3] @ [0.3, 0.59, 0.11]


def needs_pale_border(colours: np.ndarray) -> np.ndarray:
    """Tell for each RGBA colour whether the usual border would be lost against it."""
    return lightness(colours) < 0.44


def new_figure(width: float, height: float) -> Figure:
    """Return a figure of this size in inches, which lays itself out whenever it is drawn."""
    look: dict[str, Any] = {"dpi": 150, "layout": layout(), "facecolor": "white"}
    return plt.figure(figsize=(width, height), FigureClass=NotebookFigure, **look)


def layout() -> ConstrainedLayoutEngine:
    """Return a layout that keeps maps of fixed shape close together, and text off the edge."""
    return ConstrainedLayoutEngine(compress=True, h_pad=0.08, w_pad=0.08)


def axes_or_new(ax: Any, width: float, height: float) -> Axes:
    """Return the caller's axes, or those of a new figure."""
    if ax is None:
        return new_figure(width, height).add_subplot(facecolor="white")
    if not isinstance(ax, Axes):
        raise DataError(f"ax is a {type(ax).__name__}. Give one Matplotlib Axes, or leave it out.")
    return ax
