"""What the report's script draws from: shapes as SVG paths, colour scales and numbers."""

import json
from typing import Any

import numpy as np
import shapely
from matplotlib.colors import to_hex

from metapop.plot import _common
from metapop.plot._atlas import Atlas, inset_caption, sides
from metapop.plot._report._alternatives import Alternative, Timeline
from metapop.plot._style import LINE_COLOURS, MOST_STARS, needs_pale_border

_PAGE = 1800  # whole units along the map's longer side: finer than any screen shows it
_SHADES = 128


def page_data(
    atlas: Atlas, names: list[str], alternatives: list[Alternative], timeline: Timeline
) -> str:
    """Return JSON that is safe inside a script element."""
    words, dated = _common.Words(), alternatives[0].outcome.dated
    arrivals = np.array([each.arrival["q50"] for each in alternatives])
    baseline = alternatives[0]
    delays = np.array([each.delays_from(baseline).known() for each in alternatives])
    data = {
        "map": _map(atlas),
        "names": names,
        "days": [words.day(day) for day in timeline.days],
        "times": _common.as_numbers(timeline.days.to_series(), "days")[0].tolist(),
        "openingDay": _busiest_day(timeline),
        "lineColours": LINE_COLOURS,
        "arrivalScale": _scale(_common.day_scale(arrivals, dated, words)),
        "delayScale": _scale(_common.delay_scale(delays)),
        "alternatives": [_alternative(each, baseline) for each in alternatives],
        "quantities": [
            _quantity(name, tables, baseline) for name, tables in timeline.tables.items()
        ],
    }
    return json.dumps(data, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")


def _busiest_day(timeline: Timeline) -> int:
    """Return the row on which the baseline peaks: by the last, the map may be blank again."""
    totals = [np.nansum(tables[0]["mid"], axis=1) for tables in timeline.tables.values()]
    return int(totals[0].argmax()) if totals else 0


def _alternative(alternative: Alternative, baseline: Alternative) -> dict[str, Any]:
    days, outcome = alternative.arrival["q50"], alternative.outcome
    details = [
        f"90% of runs: {alternative.range_text(i)}; reached in {_common.percent(chance)}"
        for i, chance in enumerate(alternative.arrival.get("probability", ()))
    ]
    sources = np.flatnonzero(np.isin(alternative.order, outcome.sources)).tolist()
    delays = alternative.delays_from(baseline)
    most = " in most runs" if outcome.is_ensemble else ""
    return {
        "name": alternative.name,
        "arrival": _rounded(days),
        "arrivalText": [alternative.day_text(day) for day in days],
        "arrivalDetail": details,
        "delay": _rounded(delays.known()),
        "delayText": delays.texts(),
        "never": f"Not reached{most} by {alternative.day_text(alternative.end)}",
        "stars": sources if len(sources) <= MOST_STARS else [],
    }


def _quantity(
    name: str, tables: list[dict[str, np.ndarray]], baseline: Alternative
) -> dict[str, Any]:
    rounded = [{band: _rounded(table) for band, table in each.items()} for each in tables]
    middles = np.array([each["mid"] for each in rounded], dtype=float)
    return {
        "name": baseline.outcome.caption(name, _common.Words())
        if name == "infected"
        else f"People in {name}",
        "scale": _scale(_common.amount_scale(middles, _common.Words(), people=True)),
        "runs": rounded,
    }


def _rounded(values: np.ndarray) -> list[float | None]:
    """Keep the digits that the page shows: whole numbers from 1,000 up, and else four."""
    least = min(1e-3, 1e-6 * np.abs(np.nan_to_num(values)).max())
    flat = np.where(np.abs(values) < least, 0, values).ravel().tolist()
    return [
        None if v != v else round(v) if abs(v) >= 1000 or v % 1 == 0 else float(f"{v:.4g}")
        for v in flat
    ]


def _scale(scale: _common.Scale) -> dict[str, Any]:
    shades = scale.colours(np.linspace(0, 1, _SHADES))
    return {
        "low": scale.low,
        "high": scale.high,
        "log": scale.log,
        "below": scale.below,
        "colours": [to_hex(colour) for colour in shades],
        "dark": [to_hex(colour) for colour in shades[needs_pale_border(shades)]],
        "ticks": list(scale.ticks.items()),
    }


def _map(atlas: Atlas) -> dict[str, Any]:
    west, _, _, north = atlas.bounds
    zoom = _PAGE / sides(atlas.bounds).max()

    def on_page(points: Any) -> np.ndarray:
        return (points - np.array([west, north])) * [zoom, -zoom]

    def path(shapes: Any) -> str:
        return _svg_path(shapely.transform(shapes, on_page))

    def corners(box: Any) -> list[int]:
        (left, bottom), (right, top) = on_page(np.reshape(box, (2, 2))).round().astype(int).tolist()
        return [left, top, right - left, bottom - top]

    spots = on_page(atlas.spots).round(1).tolist()
    return {
        "box": corners(atlas.bounds),
        "spots": [spot if drawn else None for spot, drawn in zip(spots, atlas.drawn, strict=True)],
        "polygons": [[i, path(atlas.shapes[[i]])] for i in atlas.polygons.tolist()],
        "dots": [[i, round(atlas.radii[i] * zoom, 1)] for i in atlas.dots.tolist()],
        "land": path(atlas.land),
        "bareLand": atlas.bare_land(),
        "landOnTop": atlas.finer_than_land(),
        "sizedDots": atlas.sized_dots(),
        "lines": path(atlas.lines),
        "links": path(
            np.array([shapely.LineString(pair) for pair in atlas.spots[atlas.links]], object)
        ),
        "insets": [[corners(s.bounds()), inset_caption(s, _common.Words())] for s in atlas.insets],
    }


def _svg_path(shapes: np.ndarray) -> str:
    """Write outlines and lines in whole relative steps. An islet keeps one step, as a speck."""
    parts = shapely.get_parts(shapely.simplify(shapes, 0.7))
    areas = shapely.get_dimensions(parts) == 2
    pieces = []
    for lines, ending in (shapely.get_rings(parts[areas]), "z"), (parts[~areas], ""):
        for line in lines:
            points = shapely.get_coordinates(line).round().astype(int)
            steps = np.diff(points, axis=0)
            text = " ".join(map(str, steps[steps.any(axis=1)].ravel())).replace(" -", "-")
            pieces.append(f"M{points[0, 0]} {points[0, 1]}l{text or '1 0'}{ending}")
    return "".join(dict.fromkeys(pieces))
