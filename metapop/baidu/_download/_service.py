"""Ask the service for one reply at a time, politely, and keep each that is sound."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from time import sleep
from typing import Any

import requests

from metapop._support import staged_file
from metapop.baidu._figures import date_text
from metapop.baidu._reading import content_of, fault_of, parse_replies
from metapop.china import FetchError, fetch, is_at, label, refuse_if_offline
from metapop.errors import DataError

_COUNTRY = "0"
_ATTEMPTS = 4
_INVALID_DATE = 501
_LONGEST_WAIT_SECONDS = 300

Reply = dict[str, Any]


@dataclass(frozen=True)
class Request:
    """One list of one day, or with no `level`, the index that should cover `days`."""

    area: str
    direction: str
    days: tuple[int, ...]
    level: str | None = None

    @property
    def endpoint(self) -> str:
        return f"{self.level}rank" if self.level else "historycurve"

    @property
    def query(self) -> dict[str, str]:
        kind = "country" if self.area == _COUNTRY else "city"
        if self.area != _COUNTRY and is_at(self.area, "province"):
            kind = "province"
        query = {"dt": kind, "id": self.area, "type": f"move_{self.direction}"}
        return query | ({"date": _compact(self.days[0])} if self.level else {})

    @property
    def file_name(self) -> str:
        area = "national" if self.area == _COUNTRY else self.area
        day = f"_{_compact(self.days[0])}" if self.level else ""
        return f"{area}_move_{self.direction}_{self.endpoint}{day}.jsonp"

    @property
    def description(self) -> str:
        what = "lists" if self.level else "index"
        return f"the move-{self.direction} {what} of {label(self.area)}"


class Service:
    """A connection to the service, and the folder that holds its replies."""

    def __init__(self, session: requests.Session, url: str, delay: float, folder: Path) -> None:
        self._session, self._url, self._delay, self._folder = session, url, delay, folder
        self._wait = 0.0
        self._national_asked: set[Request] = set()
        self.national_copies: list[Request] = []

    def obtain(self, request: Request) -> bool:
        """Make sure that the reply is saved, and tell whether there is one."""
        old = self._saved(request)
        if old and not self.days_lacking(request):
            return True
        is_wrong = self._test_for_national(request)
        body, reply = self._ask(request, is_wrong)
        if fault_of(reply):
            return old is not None
        if is_wrong(reply):
            self.national_copies.append(request)
            return False
        path = self._folder / request.file_name
        # Baidu withdraws old days, so an earlier index may be the only copy of them.
        if old and (lost := sorted(set(content_of(old)) - set(content_of(reply)))):
            with staged_file(
                path.with_stem(f"{path.stem}_{lost[0]}-{lost[-1]}_{len(lost)}")
            ) as kept:
                kept.write_bytes(path.read_bytes())
        with staged_file(path) as scratch:
            scratch.write_bytes(body)
        return True

    def days_lacking(self, request: Request) -> list[int]:
        """Return the request's days that the saved reply does not have."""
        if request in self.national_copies:
            return []
        reply = self._saved(request)
        if reply is None:
            return list(request.days)
        known = content_of(reply)
        return [] if request.level else [d for d in request.days if _compact(d) not in known]

    def _saved(self, request: Request) -> Reply | None:
        try:
            reply = _as_reply((self._folder / request.file_name).read_bytes(), request)
        except (OSError, FetchError):
            return None
        return None if fault_of(reply) else reply

    def _test_for_national(self, request: Request) -> Callable[[Reply], bool]:
        national = replace(request, area=_COUNTRY)

        def is_national(reply: Reply) -> bool:
            if not request.level or request == national or fault_of(reply):
                return False
            if national not in self._national_asked:
                self._national_asked.add(national)
                self.obtain(national)
            return content_of(reply) == content_of(self._saved(national) or {})

        return is_national

    def _ask(self, request: Request, is_wrong: Callable[[Reply], bool]) -> tuple[bytes, Reply]:
        for attempt in range(1, _ATTEMPTS + 1):
            try:
                refuse_if_offline()
                sleep(self._wait)
                self._wait = self._delay
                body = fetch(self._session, f"{self._url}/{request.endpoint}.jsonp", request.query)
                reply = _as_reply(body, request)
            except FetchError as error:
                if not error.passing or attempt == _ATTEMPTS:
                    tries = f" after {attempt} tries" if attempt > 1 else ""
                    raise DataError(
                        f"cannot download {request.file_name}{tries}: {error}. Whatever was saved "
                        f"in {self._folder} stays, and the same call goes on from there."
                    ) from error
                self._wait = max(self._delay * 2**attempt, min(error.wait, _LONGEST_WAIT_SECONDS))
                continue
            if not is_wrong(reply) or attempt == _ATTEMPTS:
                break
            self._wait = self._delay * 2**attempt
        return body, reply


def _as_reply(body: bytes, request: Request) -> Reply:
    try:
        reply = parse_replies(body.decode("utf-8-sig"), Path(request.file_name))
    except (DataError, UnicodeError):
        reply = None
    if not isinstance(reply, dict) or "errno" not in reply:
        raise FetchError(f"the answer {body[:60]!r} is not a reply of the service", passing=True)
    if reply["errno"] not in (0, _INVALID_DATE):
        raise FetchError(f"the service answered with {fault_of(reply)}", passing=True)
    if not fault_of(reply) and not isinstance(content_of(reply), list if request.level else dict):
        raise FetchError(f"the answer {body[:60]!r} is of the wrong kind", passing=True)
    return reply


def _compact(day: int) -> str:
    return date_text(day).replace("-", "")
