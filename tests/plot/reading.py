"""Read a picture as a person would: by its pixels, against its colour bar."""

import numpy as np
from matplotlib.colors import to_hex
from matplotlib.text import Text

from metapop.plot._atlas._atlas import Atlas
from metapop.plot._common._outcome import regions_of


def atlas_of(regions, inset=True):
    return Atlas.of(regions_of(regions), inset)


def pixels(figure):
    figure.canvas.draw()
    return np.asarray(figure.canvas.buffer_rgba())[::-1, :, :3].astype(int)


def colours_at(ax, points, image=None):
    image = pixels(ax.figure) if image is None else image
    x, y = ax.transData.transform(points).astype(int).T
    return image[y, x]


def fills(ax, regions, image=None):
    """Return each region's colour, a little off its middle, where a star may be."""
    atlas = atlas_of(regions)
    aside = np.where(atlas.radii > 0, 0.7 * atlas.radii, 0.06 * np.ptp(ax.get_xlim()))
    return colours_at(ax, atlas.spots + aside[:, None] * [0, 1], image)


def readings(ax, regions):
    """Return the value that the colour bar gives each region, or NaN if it lacks that colour."""
    image, bar = pixels(ax.figure), ax.figure.axes[-1]
    box = bar.get_window_extent()
    rows = np.arange(int(box.y0) + 1, int(box.y1))
    shades = image[rows, int((box.x0 + box.x1) / 2)]
    values = bar.transData.inverted().transform([(box.x0, row + 0.5) for row in rows])[:, 1]
    misses = np.abs(fills(ax, regions, image)[:, None] - shades).max(axis=2)
    return np.where(misses.min(axis=1) <= 10, values[misses.argmin(axis=1)], np.nan)


def keys(holder):
    """Return the legend's entries by their text."""
    legend = holder.legends[0] if hasattr(holder, "legends") else holder.get_legend()
    if legend is None:
        return {}
    return dict(zip((t.get_text() for t in legend.texts), legend.legend_handles, strict=True))


def ticks(ax):
    return [label.get_text() for label in ax.figure.axes[-1].get_yticklabels()]


def texts(figure):
    figure.canvas.draw()
    return [text.get_text() for text in figure.findobj(Text) if text.get_visible()]


def hexed(pixel):
    return to_hex(pixel / 255)
