"""People by region: the caller's figures first, then the bundled provinces, then the census."""

from collections.abc import Sequence

import pandas as pd

from metapop._support import bundled, listing, warn
from metapop.china._census import census_populations
from metapop.china._divisions import province_of
from metapop.china._fetch import FetchError
from metapop.china._given import PopulationSource, given_populations
from metapop.china._names import label
from metapop.errors import DataError


class NoPopulations(DataError):
    """Some cities were given no population, and the census cannot be had."""

    codes: list[str]
    problem: str


def populations(codes: Sequence[str], source: PopulationSource | None) -> list[float]:
    """Return each region's people. A province loses those of its cities that are in `codes`."""
    given = {} if source is None else given_populations(source, codes)
    table = pd.read_csv(bundled("provinces.csv"), dtype={"adcode": str}, encoding="utf-8")
    known = dict(zip(table["adcode"], table["population"].astype(float), strict=True)) | given
    if missing := [code for code in codes if code not in known]:
        known = _census(missing) | known
        if given:
            warn(f"population lacks {listing(map(label, missing), 3)}. Took the 2020 census.")
    people = {code: known[code] for code in codes}
    for city in codes:
        if (province := province_of(city)) != city and province in people:
            people[province] -= people[city]
            if people[province] < 0:
                raise DataError(
                    f"{label(province)} has {known[province]:,.0f} people, fewer than its cities "
                    f"apart: {label(city)} has {known[city]:,.0f}. Give the whole province's "
                    "population, in people."
                )
    return list(people.values())


def _census(missing: list[str]) -> dict[str, float]:
    try:
        census = census_populations()
        if absent := [code for code in missing if code not in census]:
            raise FetchError(f"it lacks {listing(map(label, absent), 3)}")
    except FetchError as error:
        problem = (
            f"there is no population for {listing(map(label, missing), 3)}, and the 2020 census "
            f"cannot supply it: {error}"
        )
        lack = NoPopulations(
            f"{problem}. Give a file with a column of names or adcodes and a column 'population', "
            "as population='cities.csv' (--population cities.csv)."
        )
        lack.codes, lack.problem = missing, problem
        raise lack from error
    return census
