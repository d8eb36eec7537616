"""`metapop ingest` and `metapop download`: files of travel become a graph folder."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Annotated, Any

import typer

from metapop.cli._console import list_written, say
from metapop.errors import DataError, MetapopWarning

_MOST_LISTED = 12


def _unsaid(text: str, *flags: str) -> Any:
    return typer.Option(*flags, help=text, rich_help_panel="Where a file leaves it open")


_Encoding = Annotated[str | None, _unsaid("The encoding of files that are not UTF-8.")]
_Decimal = Annotated[str | None, _unsaid("The decimal mark: a point or a comma.")]
_DayFirst = Annotated[bool | None, _unsaid("How 01/02/2020 reads.", "--dayfirst/--monthfirst")]
_Year = Annotated[int | None, _unsaid("The year of the first date, if dates have none.")]
_HeaderRow = Annotated[int | None, _unsaid("The number of the header's row, or 0 for none.")]
_NoDate = Annotated[bool, _unsaid("No column holds the day of travel.", "--no-date")]
_Labels = Annotated[
    Path | None, _unsaid("A file of the regions of a matrix that has no labels, in its order.")
]
_Combine = Annotated[str | None, _unsaid("For several rows of one key: sum, last or count.")]
_Where = Annotated[
    list[str] | None, _unsaid("Keep only rows such as sex=T. Repeat it for more values or columns.")
]
_Unreadable = Annotated[str | None, _unsaid("skip: leave out rows with cells such as <5.")]


def _as_in_python(given: dict[str, Any]) -> dict[str, Any]:
    """Turn the flags into the readers' arguments."""
    asked = dict(given)
    for name in ("key", "population", "origin", "destination", "flow", "date"):
        if isinstance(words := asked.get(name), list):  # a flag that may be repeated
            asked[name] = words if words[1:] else next(iter(words), None)
    if asked.pop("no_date"):
        if asked["date"] is not None:
            raise DataError("--date and --no-date contradict each other. Keep one.")
        asked["date"] = False
    columns = _pairs("--column", "share=Index", asked.pop("column", None))
    for role in (role for role, headers in columns.items() if len(set(headers)) > 1):
        raise DataError(f"--column gives several headers for {role!r}. Keep one.")
    asked["columns"] = {role: headers[-1] for role, headers in columns.items()} or None
    return asked | {"where": _pairs("--where", "sex=T", asked["where"]) or None}


def _pairs(flag: str, example: str, words: list[str] | None) -> dict[str, list[str]]:
    pairs: dict[str, list[str]] = {}
    for word in words or ():
        name, mark, value = word.partition("=")
        if not (name and mark):
            raise DataError(f"{flag} is {word!r}. Give a name and a value, as in {flag} {example}.")
        pairs.setdefault(name, []).append(value)
    return pairs


def ingest_baidu(
    files: Annotated[list[str], typer.Argument(help="Files, folders or patterns.")],
    out: Annotated[Path, typer.Option(help="The folder to write the graph to.")],
    level: Annotated[
        str | None, typer.Option(help="city or province. If unset, city where the lists allow.")
    ] = None,
    population: Annotated[
        Path | None,
        typer.Option(help="A table of populations: offline, at least of the regions people leave."),
    ] = None,
    k: Annotated[
        float | None, typer.Option("--k", help="The index per 10,000 people (0.100679 if unset).")
    ] = None,
    start: Annotated[str | None, typer.Option(help="The first date, such as 2020-01-10.")] = None,
    end: Annotated[str | None, typer.Option(help="The last date.")] = None,
    fill: Annotated[
        str | None, typer.Option(help="For a missing index: previous, interpolate or zero.")
    ] = None,
    apart: Annotated[
        list[str] | None,
        typer.Option(help="A city to take out of its province (repeat for more), or 'none'."),
    ] = None,
    coupling: Annotated[str, typer.Option(help="rates, counts or commuting.")] = "rates",
    area: Annotated[str | None, _unsaid("The province or city whose figures these are.")] = None,
    direction: Annotated[str | None, _unsaid("out or in.")] = None,
    date: Annotated[str | None, _unsaid("The day of a list that holds one day.")] = None,
    no_date: _NoDate = False,
    year: _Year = None,
    unit: Annotated[str | None, _unsaid("percent, fraction, index or product.")] = None,
    column: Annotated[
        list[str] | None,
        _unsaid("As in share=Index. The roles: date, area, other, direction, share, index."),
    ] = None,
    labels: _Labels = None,
    combine: _Combine = None,
    where: _Where = None,
    unreadable: _Unreadable = None,
    sheet: Annotated[str | None, _unsaid("The one sheet to read.")] = None,
    header_row: _HeaderRow = None,
    encoding: _Encoding = None,
    decimal: _Decimal = None,
    dayfirst: _DayFirst = None,
) -> None:
    """Build a graph folder from Baidu Migration files, in any usual layout."""
    asked = _as_in_python(locals())
    from metapop._support import spelt
    from metapop.baidu import ingest

    with _held_warnings() as notes, spelt(style="command"):
        readings, summary, written, unfinished = ingest(files, out, asked)
    doubts = list(dict.fromkeys(f"- {note.message}" for note in notes))
    heading = "Filled, left out or in doubt:" if doubts else "Nothing was filled or left out."
    say("\n".join([*readings, "", heading, *doubts, "", *summary]))
    list_written(written)
    if unfinished:
        raise DataError(unfinished)


@contextmanager
def _held_warnings() -> Iterator[list[warnings.WarningMessage]]:
    """Keep warnings for the account. If an error ends the work, they may explain it."""
    try:
        with warnings.catch_warnings(record=True) as notes:
            warnings.simplefilter("always", MetapopWarning)
            yield notes
    except BaseException:
        for note in notes:
            warnings.warn(note.message, stacklevel=1)
        raise


def _column(holds: str) -> Any:
    return typer.Option(
        help=f"The column of {holds}. Repeat it for several.",
        metavar="COLUMN",
        rich_help_panel="Columns",
    )


def ingest_flows(
    files: Annotated[list[str], typer.Argument(help="Files, folders or patterns of flows.")],
    regions: Annotated[Path, typer.Option(help="The table of regions and their populations.")],
    out: Annotated[Path, typer.Option(help="The folder to write the graph to.")],
    geometry: Annotated[Path | None, typer.Option(help="GeoJSON, shapefile or GeoPackage.")] = None,
    coupling: Annotated[
        str | None, typer.Option(help="counts (if unset), rates or commuting.")
    ] = None,
    time_away: Annotated[
        float | None, typer.Option(help="The share of a commuter's day spent away (1/3 if unset).")
    ] = None,
    per_days: Annotated[float, typer.Option(help="The days that a value covers: 7 if weekly.")] = 1,
    scale: Annotated[
        str, typer.Option(help="Multiply every flow by this, or by its origin's: population.")
    ] = "1",
    fill: Annotated[
        str | None, typer.Option(help="For skipped dates: previous, interpolate or zero.")
    ] = None,
    key: Annotated[list[str] | None, _column("the regions' keys")] = None,
    population: Annotated[list[str] | None, _column("populations")] = None,
    origin: Annotated[list[str] | None, _column("origins")] = None,
    destination: Annotated[list[str] | None, _column("destinations")] = None,
    flow: Annotated[list[str] | None, _column("people who travel")] = None,
    date: Annotated[list[str] | None, _column("dates")] = None,
    no_date: _NoDate = False,
    combine: _Combine = None,
    where: _Where = None,
    unreadable: _Unreadable = None,
    labels: _Labels = None,
    rows: Annotated[str | None, _unsaid("What a matrix's rows are: origin or destination.")] = None,
    sheet: Annotated[str | None, _unsaid("The sheet of flows.")] = None,
    regions_sheet: Annotated[str | None, _unsaid("The sheet or layer of regions.")] = None,
    header_row: _HeaderRow = None,
    regions_header_row: Annotated[int | None, _unsaid("The same, for the regions.")] = None,
    year: _Year = None,
    encoding: _Encoding = None,
    decimal: _Decimal = None,
    dayfirst: _DayFirst = None,
) -> None:
    """Build a graph folder from any country's regions and flows."""
    options = _as_in_python(locals())
    with suppress(ValueError):
        options["scale"] = float(scale)
    from metapop._support import spelt
    from metapop.graph import ingest_tables

    with spelt(style="command"):
        account, written = ingest_tables(files, regions, geometry, out, options)
    say("\n".join(account))
    list_written(written)


def download(
    area: Annotated[list[str], typer.Option(help="A province or a city. Repeat it for more.")],
    start: Annotated[str, typer.Option(help="The first date, such as 2024-02-01.")],
    end: Annotated[str, typer.Option(help="The last date.")],
    out: Annotated[Path, typer.Option(help="The folder to save in. What it has is not fetched.")],
    level: Annotated[str, typer.Option(help="What the lists name: city or province.")] = "city",
    direction: Annotated[str | None, typer.Option(help="out or in. If unset, both.")] = None,
    delay: Annotated[float, typer.Option(help="Seconds between requests.")] = 1.0,
) -> None:
    """Save Baidu's index and daily lists. Baidu forbids commercial use, and automated collection
    without its permission.
    """
    from metapop import baidu

    saved = baidu.download(area, start, end, out, level=level, direction=direction, delay=delay)
    say(f"{len(saved):,} replies are in {out}. `metapop ingest baidu` makes a graph of them.")
    list_written(saved[:_MOST_LISTED])
    if saved[_MOST_LISTED:]:
        say(f"  and {len(saved) - _MOST_LISTED:,} more")
