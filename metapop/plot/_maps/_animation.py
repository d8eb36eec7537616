"""A map that moves, as a GIF or an MP4."""

import shutil
import subprocess
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_rgba, to_rgba_array
from matplotlib.figure import Figure
from PIL import Image

from metapop._support import PathLike, is_number, progress, staged_file
from metapop.errors import DataError
from metapop.plot._atlas import Atlas
from metapop.plot._common import Outcome, Scale, Words, sentence, set_heading
from metapop.plot._maps._canvas import Canvas, map_size
from metapop.plot._maps._legend import colour_bar, legend
from metapop.plot._maps._spread import spread_values
from metapop.plot._style import BORDER, INK, NOTHING, OPEN_STAR, PALE_BORDER, checked_path, layout

_MOST_FRAMES = 200
_FASTEST = 50  # browsers slow a faster GIF down
_LAST_FRAME_MS = 1500


def animate(
    result: Any,
    path: PathLike,
    quantity: str = "infected",
    *,
    dates: Iterable[Any] | None = None,
    fps: float = 8,
    title: str | None = None,
    log: bool | None = None,
    inset: bool = True,
    language: str = "en",
) -> Path:
    """Write the spread as a film, with one colour scale for all frames, and return its path.

    Parameters
    ----------
    result : Result or Ensemble
        An ensemble shows its median.
    path : path
        Ends in ``.gif``, or in ``.mp4`` if ffmpeg is installed.
    dates : list of dates or day numbers, optional
        The frames. Default: every day, or evenly spaced days if there are over 200.
    fps : float
        Frames per second.
    quantity, title, log, inset, language
        As for `spread_map`.

    Examples
    --------
    >>> import metapop as mp
    >>> G = mp.region_graph({"A": 9_000, "B": 5_000}, [("A", "B", 50), ("B", "A", 50)])
    >>> result = mp.simulate(G, mp.models.SI(beta=0.4), initial={"A": {"I": 10}}, days=5)
    >>> animate(result, "spread.gif").name
    'spread.gif'
    """
    target = checked_path(path, [".gif", ".mp4"])
    ffmpeg = _ffmpeg(target) if target.suffix.lower() == ".mp4" else None
    if not is_number(fps) or not 0.1 <= fps <= _FASTEST:
        raise DataError(f"fps is {fps!r}. Give frames per second, from 0.1 to {_FASTEST}.")
    words, outcome = Words.of(language), Outcome(result)
    rows = outcome.rows(dates, _MOST_FRAMES)
    values, scale, label = spread_values(outcome, quantity, rows, words, log)
    atlas = Atlas.of(outcome.regions, inset)

    figure = Figure(map_size(atlas), dpi=110, layout=layout(), facecolor="white")
    canvas = Canvas(figure.add_subplot(), atlas, words)
    canvas.mark_sources(outcome.sources, OPEN_STAR)
    colour_bar([canvas.ax], scale, label)
    drawn = values[:, atlas.drawn]
    legend(canvas, scale.grey_text(drawn), np.isnan(drawn).any())

    def frames() -> Iterator[Image.Image]:
        screen = FigureCanvasAgg(figure)
        with progress("Drawing frames", len(rows)) as advance:
            for row, shown in zip(rows, values, strict=True):
                canvas.paint(shown, scale)
                canvas.hatch(np.isnan(shown))
                day = sentence(words.day(outcome.days[row]))
                set_heading(canvas.ax, f"{title}\n{day}" if title else day)
                screen.draw()
                figure.set_layout_engine("none")  # or the map would shift from frame to frame
                yield Image.fromarray(np.asarray(screen.buffer_rgba())).convert("RGB")
                advance()

    with staged_file(target) as scratch:
        if ffmpeg is None:
            _write_gif(frames(), scratch, fps, scale)
        elif complaint := _write_mp4(frames(), scratch, fps, ffmpeg):
            raise DataError(f"ffmpeg could not write {target}: {complaint} Try a .gif.")
    return target


def _write_gif(frames: Iterator[Image.Image], path: Path, fps: float, scale: Scale) -> None:
    palette = _palette(scale)
    images = [frame.quantize(palette=palette, dither=Image.Dither.NONE) for frame in frames]
    times = [round(100 / fps) * 10] * len(images)
    times[-1] = max(times[-1], _LAST_FRAME_MS)
    images[0].save(path, save_all=True, append_images=images[1:], duration=times, loop=0)


def _palette(scale: Scale) -> Image.Image:
    """Return one palette for all frames: the scale, the marks, and blends for smooth edges."""
    shades = scale.colours(np.linspace(0, 1, 128))
    white, grey, ink, star = to_rgba_array(["white", NOTHING, INK, OPEN_STAR["markeredgecolor"]])
    blends = [
        *(np.linspace(shades[::8], to_rgba(edge), 4)[1:3] for edge in (BORDER, PALE_BORDER)),
        np.linspace(white, ink, 24),
        np.linspace(star, ink, 6),
    ]
    colours = np.concatenate([[grey], shades, *(each.reshape(-1, 4) for each in blends)])
    palette = Image.new("P", (1, 1))
    palette.putpalette(np.round(255 * colours[:, :3]).astype(int).ravel().tolist())
    return palette


def _ffmpeg(target: Path) -> str:
    ffmpeg = shutil.which(matplotlib.rcParams["animation.ffmpeg_path"])
    if ffmpeg is None:
        raise DataError(
            f"cannot write {target}: MP4 needs ffmpeg, which is not on the PATH. "
            "Install it, or end the name in .gif."
        )
    return ffmpeg


def _write_mp4(frames: Iterator[Image.Image], path: Path, fps: float, ffmpeg: str) -> str:
    """Return ffmpeg's complaint, or nothing if it succeeded."""
    source = ["-f", "image2pipe", "-c:v", "ppm", "-framerate", str(fps), "-i", "-"]
    # Most players need even sides and this pixel format.
    video = ["-vf", "pad=ceil(iw/2)*2:ceil(ih/2)*2:color=white", "-pix_fmt", "yuv420p"]
    command = [ffmpeg, "-loglevel", "error", *source, *video, str(path.resolve())]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        assert process.stdin is not None
        with suppress(OSError):  # ffmpeg has stopped, and its own message says why
            for frame in frames:
                frame.save(process.stdin, "PPM")
        complaint = process.communicate()[1].decode(errors="replace").strip()
    if not process.returncode:
        return ""
    return complaint[-300:] or f"it ended with code {process.returncode}."
