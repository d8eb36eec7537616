"""`metapop ingest flows`: tables of regions and flows become a graph folder."""

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from metapop.cli._console import list_written, say
from metapop.errors import DataError

if TYPE_CHECKING:
    import networkx as nx

    from metapop.graph import Network
    from metapop.tables import FlowRows


def _column(holds: str) -> Any:
    return typer.Option(help=f"The column of {holds}.", metavar="COLUMN", rich_help_panel="Columns")


def _reading(text: str, *flags: str) -> Any:
    return typer.Option(*flags, help=text, rich_help_panel="Where a file leaves it open")


def ingest_flows(
    files: Annotated[list[str], typer.Argument(help="Files, folders or patterns of flows.")],
    regions: Annotated[Path, typer.Option(help="The table of regions and their populations.")],
    out: Annotated[Path, typer.Option(help="The folder to write the graph to.")],
    geometry: Annotated[Path | None, typer.Option(help="GeoJSON, shapefile or GeoPackage.")] = None,
    coupling: Annotated[str, typer.Option(help="counts, rates or commuting.")] = "counts",
    time_away: Annotated[
        float | None, typer.Option(help="The share of a commuter's day spent away (1/3 if unset).")
    ] = None,
    per_days: Annotated[float, typer.Option(help="The days that a value covers: 7 if weekly.")] = 1,
    scale: Annotated[float, typer.Option(help="Multiply every flow by this.")] = 1,
    fill: Annotated[
        str | None, typer.Option(help="For skipped dates: previous, interpolate or zero.")
    ] = None,
    key: Annotated[str | None, _column("the regions' keys")] = None,
    population: Annotated[str | None, _column("populations")] = None,
    origin: Annotated[str | None, _column("origins")] = None,
    destination: Annotated[str | None, _column("destinations")] = None,
    flow: Annotated[str | None, _column("people who travel")] = None,
    date: Annotated[str | None, _column("dates")] = None,
    rows: Annotated[
        str | None, _reading("What a matrix's rows are: origin or destination.")
    ] = None,
    sheet: Annotated[str | None, _reading("The sheet of flows.")] = None,
    regions_sheet: Annotated[str | None, _reading("The sheet or layer of regions.")] = None,
    encoding: Annotated[str | None, _reading("The encoding of files that are not UTF-8.")] = None,
    decimal: Annotated[str | None, _reading("The decimal mark: a point or a comma.")] = None,
    dayfirst: Annotated[
        bool | None, _reading("How 01/02/2020 reads.", "--dayfirst/--monthfirst")
    ] = None,
) -> None:
    """Build a graph folder from any country's regions and flows."""
    from metapop.graph import (
        checked_fill,
        connect,
        graph_folder,
        region_nodes,
        save_graph,
        with_geometry,
    )
    from metapop.tables import FlowColumns, Options, load_flows, load_regions

    attributes = _graph_attributes(coupling, time_away)
    checked_fill(fill)
    try:
        table, about = load_regions(
            regions, key, population, Options(regions_sheet, encoding, decimal)
        )
    except DataError as error:
        raise DataError(str(error).replace("(--sheet)", "(--regions-sheet)")) from None
    others = [regions] if geometry is None else [regions, geometry]
    paths = _flow_files(files, others, out)
    named = FlowColumns(origin, destination, flow, date, rows)
    options = Options(sheet, encoding, decimal, dayfirst)
    flows, readings = load_flows(paths, named, options, per_days=per_days, scale=scale)
    nodes, crs = with_geometry(
        *region_nodes(table, None, None), geometry, Options(encoding=encoding)
    )
    if crs is not None:
        attributes["crs"] = crs
    G = connect(nodes, flows, fill, str(regions), attributes)
    written = save_graph(G, graph_folder(out), inputs=[*paths, *others])
    for line in (about, *readings, "", *_account(G, flows, fill)):
        say(line)
    list_written(written)


def _graph_attributes(coupling: str, time_away: float | None) -> dict[str, Any]:
    from metapop.graph import checked_coupling, checked_time_away

    attributes: dict[str, Any] = {"coupling": checked_coupling(coupling)}
    if time_away is not None:
        if coupling != "commuting":
            raise DataError("--time-away is about commuters. Add --coupling commuting, or drop it.")
        attributes["time_away"] = checked_time_away(time_away)
    return attributes


def _flow_files(files: list[str], others: list[Path], out: Path) -> list[Path]:
    """A folder or pattern of flows often takes in the regions' file too, and an earlier graph."""
    from metapop._support import as_path
    from metapop.graph import FLOWS, MANIFEST, REGIONS
    from metapop.tables import expand_paths

    paths = expand_paths(files)
    out = as_path(out)
    if (out / MANIFEST).resolve() in {path.resolve() for path in paths}:
        others = [*others, *(out / name for name in (MANIFEST, REGIONS, FLOWS))]
    apart = {as_path(other).resolve() for other in others}
    return [path for path in paths if path.resolve() not in apart] or paths


def _account(G: "nx.DiGraph", flows: "FlowRows", fill: str | None) -> Iterator[str]:
    import pandas as pd

    from metapop._support import day_text, listing
    from metapop.graph import Network

    network = Network.of(G)
    shapes = sum("geometry" in node for node in network.nodes)
    people = network.population.sum()
    yield f"Regions:  {len(G):,}, with {people:,.0f} people; {shapes:,} can be mapped"
    days, listed = network.days, pd.Index([0] if flows.day is None else flows.day).unique()
    if days is None:
        yield "Dates:    none, so every day has the same flows"
    else:
        yield f"Dates:    {day_text(days[0])} to {day_text(days[-1])} ({len(days):,} in all)"
        if len(filled := days.difference(listed)):
            yield f"Filled:   {listing(map(day_text, filled))} ({fill})"
    yield from _travel(network)
    if within := flows.flow[flows.origin == flows.destination].sum():
        yield (
            f"Left out: {within / len(listed):,.0f} people a day who stay in their own region, "
            f"{within / flows.flow.sum():.1%} of those listed"
        )
    if alone := [network.index.label(i) for i, key in enumerate(G) if not G.degree(key)]:
        yield f"No travel to or from: {listing(alone)}"


def _travel(network: "Network") -> Iterator[str]:
    import numpy as np

    from metapop._support import counted, warn

    leaving = np.array(
        [np.bincount(network.origin, day, len(network.nodes)) for day in network.flows()]
    )
    moved, outside = leaving.sum(axis=1).mean(), network.outflow().sum(axis=1).mean()
    edges = counted(len(network.origin), "edge")
    yield f"Travel:   {moved:,.0f} people a day on {edges}, as {network.coupling}"
    if outside:
        yield f"Covered:  {moved / (moved + outside):.1%} of departures; the rest leave the graph"
    share = leaving.max(axis=0) / np.maximum(network.population, 1e-9)
    busiest = int(share.argmax())
    label, most = network.index.label(busiest), leaving[:, busiest].max()
    if share[busiest] > 1:
        warn(
            f"{most:,.0f} people leave {label} in a day, but only "
            f"{network.population[busiest]:,.0f} live there. "
            "Check the units, --per-days, --scale and --rows."
        )
    elif most:
        yield f"Busiest:  {label}, where up to {share[busiest]:.1%} of the people leave in a day"
