"""City populations of the 2020 census, downloaded once and checked."""

import hashlib
import io
from contextlib import suppress

import pandas as pd

from metapop._support import cache_folder, staged_file
from metapop.china._divisions import codes_at
from metapop.china._fetch import FetchError, address, fetch, refuse_if_offline
from metapop.errors import DataError

# Dong, Du and Liu (2022), Mapping Evolving Population Geography in China. MIT licence.
URL = (
    "https://raw.githubusercontent.com/leiii/census/0ba0f1efae092f4aa6569ef38e53b3bb4d2f0087"
    "/data/census/census_county_2020_v1.xlsx"
)
SHA256 = "04d37df90d4e358c13aac85a76051caab12afa84eca8a3b4f58cf2227ce69f43"
_CODE_HEADER, PEOPLE_HEADER = "区划代码", "人口数_合计"


def census_populations() -> dict[str, float]:
    """Return residents by adcode for the mainland's cities, or raise a FetchError."""
    table = pd.read_excel(
        io.BytesIO(_workbook()), engine="calamine", usecols=[_CODE_HEADER, PEOPLE_HEADER]
    )
    table = table.apply(pd.to_numeric, errors="coerce").dropna()
    people = {
        f"{code:.0f}": float(count)
        for code, count in table[[_CODE_HEADER, PEOPLE_HEADER]].to_numpy()
    }
    return {code: people[code] for code in codes_at("city") if code in people}


def _workbook() -> bytes:
    cached = cache_folder() / URL.rpartition("/")[2]
    with suppress(OSError):
        if _is_genuine(content := cached.read_bytes()):
            return content
    refuse_if_offline()
    import requests

    url = address("METAPOP_CENSUS_URL", URL)
    with requests.Session() as session:
        content = fetch(session, url)
    if not _is_genuine(content):
        raise FetchError(f"{url} sent another file than the one expected (its SHA-256 differs)")
    with suppress(DataError), staged_file(cached) as scratch:
        scratch.write_bytes(content)
    return content


def _is_genuine(content: bytes) -> bool:
    return hashlib.sha256(content).hexdigest() == SHA256
