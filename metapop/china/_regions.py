"""Chinese regions as a GeoDataFrame that `region_graph` takes, and the country behind them."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING

import pandas as pd

from metapop._support import listing, warn
from metapop.china._divisions import (
    OTHER_CODES,
    checked_level,
    cities_of,
    codes_at,
    divisions,
    province_of,
)
from metapop.china._given import PopulationSource, given_populations
from metapop.china._lookup import lookup_all
from metapop.china._names import aliases, english_name, label
from metapop.china._populations import populations
from metapop.china._source import maritime_file, read_shape
from metapop.errors import DataError

if TYPE_CHECKING:
    import geopandas as gpd

Names = str | int | Iterable[str | int]

# West, south, east and north, in degrees.
SOUTH_CHINA_SEA = (105.5, 2.5, 123.0, 24.5)


def regions(
    level: str = "province",
    *,
    within: Names | None = None,
    apart: Names = (),
    population: PopulationSource | None = None,
) -> "gpd.GeoDataFrame":
    """Return China's provinces or cities, with names, populations and boundaries.

    Parameters
    ----------
    level
        ``"province"`` (34 regions) or ``"city"`` (370). Beijing, Tianjin, Shanghai, Chongqing,
        Taiwan, Hong Kong and Macao are at both levels, under one code.
    within
        Keep only this province, or these.
    apart
        Cities to take out of their provinces, whose population and shape then mean the rest.
    population
        People by name or code: a mapping, a Series, a table or a file. A province's figure is
        for all of it, before any city is taken out. Other provinces have their 2020 figures.
        Other cities come from the 2020 census, which is downloaded on first need.

    Returns
    -------
    GeoDataFrame
        Indexed by adcode, with ``name`` (Chinese), ``name_en``, ``province`` (its adcode),
        ``population``, ``aliases`` and ``geometry`` (longitude and latitude).

    Examples
    --------
    >>> table = regions(within="Hubei", apart="Wuhan", population={"Wuhan": 12_000_000})
    >>> table["population"].to_dict()
    {'420000': 45752557.0, '420100': 12000000.0}
    """
    codes = codes_at(checked_level(level))
    cities = lookup_all(() if apart is None else apart, level="city")
    if within is not None:
        provinces = lookup_all(within, level="province")
        if not provinces:
            raise DataError("within is empty. Name a province, or leave it out for all of China.")
        codes = [code for code in codes if province_of(code) in provinces]
        for city in cities:
            if province_of(city) not in provinces:
                raise DataError(f"apart has {label(city)}, which is outside within={within!r}.")
    codes = with_cities_apart(codes, cities)
    given = None if population is None else given_populations(population, codes)
    if given:
        _warn_of_unused(list(given), codes, chosen=isinstance(population, Mapping))
    people = populations(codes, given).people
    table = shapes(codes)
    table.insert(3, "population", people)
    return table


def _warn_of_unused(given: list[str], codes: list[str], chosen: bool) -> None:
    """Figures may be for other provinces too, and a table's for both levels, if some are used."""
    unused = [code for code in given if code not in codes]
    if len(unused) < len(given):
        provinces = set(map(province_of, codes))
        unused = [code for code in unused if chosen and province_of(code) in provinces]
    if unused:
        warn(
            f"population has figures for {listing(map(label, unused), 3)}, which are not among "
            "the regions, and change none of them. Check level=, within= and apart=."
        )


def with_cities_apart(codes: Iterable[str], cities: Iterable[str]) -> list[str]:
    """Add the cities, and drop any province of which they leave nothing."""
    apart = set(cities)
    return sorted(apart | {code for code in codes if not apart.issuperset(cities_of(code))})


def shapes(codes: Sequence[str]) -> "gpd.GeoDataFrame":
    """Return regions without populations. A province means what its listed cities leave."""
    import geopandas as gpd

    from metapop.china._boundaries import CRS, boundaries

    columns = {
        "name": [divisions()[code].name for code in codes],
        "name_en": [english_name(code) for code in codes],
        "province": [province_of(code) for code in codes],
        "aliases": [aliases(code) for code in codes],
    }
    index = pd.Index(codes, name="adcode")
    return gpd.GeoDataFrame(columns, index=index, geometry=boundaries(codes), crs=CRS)


def are_adcodes(keys: Iterable[Hashable]) -> bool:
    """Tell whether there are keys, and each is the code of a Chinese province or city."""
    texts = [str(key) for key in keys]
    if not all(len(text) == 6 and text.isdigit() for text in texts):
        return False  # with no need of the index
    return bool(texts) and all(text in divisions() or text in OTHER_CODES for text in texts)


def provinces() -> "gpd.GeoDataFrame":
    """Return all 34 provinces. Hainan's shape has the islands of the South China Sea."""
    return shapes(codes_at("province"))


def maritime_line() -> "gpd.GeoSeries":
    """Return the dashed line that Chinese maps draw in the South China Sea."""
    import geopandas as gpd

    from metapop.china._boundaries import CRS

    return gpd.GeoSeries([read_shape(maritime_file())], crs=CRS)
