"""One request over the network, with limits on its time and its size."""

import os
import time
from collections.abc import Mapping
from typing import TYPE_CHECKING

from metapop._support import offline
from metapop.errors import DataError

if TYPE_CHECKING:
    import requests

# The time-out of requests is for each silence, so a trickle needs a limit of its own.
SILENCE_SECONDS = 20.0
_TOTAL_SECONDS = 600.0
_MOST_BYTES = 50_000_000
_WORTH_RETRYING = (403, 408, 429, 500, 502, 503, 504)


class FetchError(DataError):
    """A request failed. `passing` says that a later one may not, and `wait` how much later."""

    def __init__(self, message: str, *, passing: bool = False, wait: float = 0.0) -> None:
        super().__init__(message)
        self.passing, self.wait = passing, wait


def address(setting: str, default: str) -> str:
    """Return the address that the environment variable gives, or the usual one."""
    return os.environ.get(setting) or default


def refuse_if_offline() -> None:
    """Stop here if downloads are turned off."""
    if offline():
        raise FetchError("METAPOP_OFFLINE is set, which turns downloads off")


def fetch(session: "requests.Session", url: str, query: Mapping[str, str] | None = None) -> bytes:
    """Return the body of a successful GET."""
    import requests

    refuse_if_offline()
    body, deadline = bytearray(), time.monotonic() + _TOTAL_SECONDS
    try:
        with session.get(url, params=query, timeout=SILENCE_SECONDS, stream=True) as response:
            if (status := response.status_code) != 200:
                wait = response.headers.get("Retry-After", "")
                raise FetchError(
                    f"{url} answered HTTP {status}",
                    passing=status in _WORTH_RETRYING,
                    wait=float(wait) if wait.isdecimal() else 0.0,
                )
            for chunk in response.iter_content(2**14):
                body += chunk
                if len(body) > _MOST_BYTES or time.monotonic() > deadline:
                    raise FetchError(f"the answer of {url} is far too long or too slow")
    except ValueError as error:  # requests' errors for a bad address are also of this kind
        raise FetchError(f"{url!r} is not an address such as 'https://host/path'") from error
    except requests.Timeout as error:
        raise FetchError(f"{url} did not answer in time", passing=True) from error
    except requests.RequestException as error:
        raise FetchError(
            f"the connection to {url} failed ({type(error).__name__})", passing=True
        ) from error
    except OSError as error:  # such as a REQUESTS_CA_BUNDLE that is not there
        raise FetchError(f"cannot connect to {url}: {error}") from error
    return bytes(body)
