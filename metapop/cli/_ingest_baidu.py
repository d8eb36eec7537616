"""`metapop ingest baidu`: Baidu Migration files become a graph folder."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any

import typer

from metapop.cli._console import list_written, say
from metapop.errors import MetapopWarning


def _unsaid(text: str, *flags: str) -> Any:
    return typer.Option(*flags, help=text, rich_help_panel="Where a file leaves it open")


def ingest_baidu(
    files: Annotated[list[str], typer.Argument(help="Files, folders or patterns.")],
    out: Annotated[Path, typer.Option(help="The folder to write the graph to.")],
    level: Annotated[
        str | None, typer.Option(help="city or province. If unset, city where the lists allow.")
    ] = None,
    population: Annotated[
        Path | None, typer.Option(help="A table of populations. If unset, the 2020 census.")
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
    year: Annotated[int | None, _unsaid("The year of dates written without one.")] = None,
    unit: Annotated[str | None, _unsaid("percent, fraction, index or product.")] = None,
    sheet: Annotated[str | None, _unsaid("The one sheet to read.")] = None,
    encoding: Annotated[str | None, _unsaid("The encoding of files that are not UTF-8.")] = None,
    decimal: Annotated[str | None, _unsaid("The decimal mark: a point or a comma.")] = None,
    dayfirst: Annotated[
        bool | None, _unsaid("How 01/02/2020 reads.", "--dayfirst/--monthfirst")
    ] = None,
) -> None:
    """Build a graph folder from Baidu Migration files, in any usual layout."""
    from metapop.baidu import (
        GraphFolder,
        K,
        finest_level,
        graph_of,
        read,
        readings_text,
        travel,
        travel_text,
    )
    from metapop.china import NoPopulations, populations
    from metapop.graph import checked_coupling

    checked_coupling(coupling)
    with _held_warnings() as notes:
        folder = GraphFolder(out, files, population)
        migration = read(
            folder.sources,
            area=area,
            direction=direction,
            date=date,
            year=year,
            level=level,
            unit=unit,
            sheet=sheet,
            encoding=encoding,
            decimal=decimal,
            dayfirst=dayfirst,
        )
        found = travel(
            migration._rows,
            level or ("province" if apart else finest_level(migration._rows)),
            k=K if k is None else k,
            start=start,
            end=end,
            fill=fill,
            apart=() if apart == ["none"] else apart or None,
        )
        try:
            people = populations(found.codes, population)
        except NoPopulations as lack:
            if population is not None:
                raise
            written = folder.save_flows(found, lack)
            summary = [*travel_text(found, None), "", folder.advice(lack)]
        else:
            written = folder.save(graph_of(found, people, coupling))
            summary = list(travel_text(found, people))
    doubts = list(dict.fromkeys(f"- {note.message}" for note in notes))
    heading = "Filled, left out or in doubt:" if doubts else "Nothing was filled or left out."
    for line in (*readings_text(migration._readings), "", heading, *doubts, "", *summary):
        say(line)
    list_written(written)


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
