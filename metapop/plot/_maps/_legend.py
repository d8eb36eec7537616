"""What explains a map: its colour bar and its legend."""

from collections.abc import Sequence
from typing import Any

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.figure import FigureBase
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from metapop.plot import _style
from metapop.plot._common import Scale, make_plain
from metapop.plot._maps._canvas import Canvas, short_name

_LETTERS_PER_INCH = 14
_LETTERS_PER_KEY = 6  # the room that a swatch and its gaps take


def colour_bar(axes: Sequence[Axes], scale: Scale, label: str, early_on_top: bool = False) -> None:
    """Put the scale to the right of the axes, unless it has nothing to show."""
    if not scale.ticks:
        return
    mappable = ScalarMappable(scale.norm(), scale.colours)
    beside = axes[0] if len(axes) == 1 else axes
    bar = axes[0].figure.colorbar(mappable, ax=beside, shrink=0.66, aspect=26, pad=0.025)
    bar.set_ticks(list(scale.ticks), labels=list(scale.ticks.values()))
    bar.minorticks_off()
    bar.set_label(label, size=_style.TEXT_SIZE, color=_style.INK, labelpad=5)
    bar.ax.yaxis.set_label_position("left")
    bar.ax.tick_params(labelsize=_style.SMALL_SIZE, colors=_style.INK, length=2.5, width=0.5)
    bar.ax.spines["outline"].set(linewidth=0.4, edgecolor=_style.BORDER)
    if early_on_top:
        bar.ax.invert_yaxis()
    make_plain(bar.ax.yaxis)


def legend(
    canvas: Canvas, grey: str = "", unknown: bool = False, holder: FigureBase | None = None
) -> None:
    """Explain the marks under the map, or under the whole figure that holds it.

    `grey` says what the colour off the scale means, if it is used, and `unknown` whether a region
    is hatched.
    """
    keys = _keys(canvas, grey, unknown)
    if not keys:
        return
    ax = canvas.ax
    share = 1 if holder else ax.get_position(original=True).width
    room = share * ax.figure.bbox.width / ax.figure.dpi * _LETTERS_PER_INCH
    needs = sorted((len(str(key.get_label())) + _LETTERS_PER_KEY for key in keys), reverse=True)
    columns = len(keys) if sum(needs) <= room else 2 if sum(needs[:2]) <= room else 1
    look: dict[str, Any] = {"frameon": False, "fontsize": _style.SMALL_SIZE, "handlelength": 1.4}
    look |= {"handles": keys, "ncols": columns, "columnspacing": 1.4, "handletextpad": 0.5}
    look["labelcolor"] = _style.INK
    if holder:
        make_plain(holder.legend(loc="outside lower center", **look))
    else:
        make_plain(ax.legend(loc="upper center", bbox_to_anchor=(0.5, 0.01), **look))


def _keys(canvas: Canvas, grey: str, unknown: bool) -> list[Artist]:
    atlas, words = canvas.atlas, canvas.words
    keys: list[Artist] = []
    if len(canvas.starred) == 1:
        name = short_name(words.name(atlas.regions, canvas.starred[0])).replace("\n", " ")
        keys.append(Line2D([], [], **canvas.star, label=words.say("Source: {}", name)))
    elif canvas.starred:
        keys.append(Line2D([], [], **canvas.star, label=words.say("Sources")))
    if grey:
        keys.append(Patch(fc=_style.NOTHING, ec=_style.BORDER, linewidth=0.4, label=grey))
    if unknown or atlas.bare_land():
        keys.append(Patch(**_style.HATCHED, linewidth=0.5, label=words.say("No data")))
    if atlas.sized_dots():
        dot: dict[str, Any] = {"marker": "o", "mfc": "white", "mec": _style.BORDER, "mew": 0.6}
        keys.append(Line2D([], [], **dot, ls="none", label=words.say("Larger dot, more people")))
    return keys
