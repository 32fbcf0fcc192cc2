"""Reads a snapshot from an operator's `station_status.json`.

The format is that of the General Bikeshare Feed Specification (GBFS), versions 1 to 3. Version 1
writes flags as 1 and 0. Version 3 says "vehicles" for "bikes", and gives times in RFC 3339 in
place of POSIX seconds. Only the fields that the model uses are checked.
"""

import json
import re
from pathlib import Path
from time import monotonic
from typing import Annotated, Any, TypeVar
from zoneinfo import ZoneInfo

import httpx
from pydantic import AliasChoices, AwareDatetime, BaseModel, Field, ValidationError

from nextrep.errors import InvalidInputError, Problem, UnavailableError, invalid
from nextrep.network import EnvironmentTransport
from nextrep.simulators.bike_rebalancing import city
from nextrep.simulators.bike_rebalancing.snapshot import Snapshot

TIMEOUT_SECONDS = 10
MOST_BYTES = 50_000_000
MOST_PROBLEMS = 5

Count = Annotated[int, Field(strict=True, ge=0, le=10_000)]
Part = TypeVar("Part", bound=BaseModel)


class _Data(BaseModel):
    stations: list[dict[str, Any]]


class _Feed(BaseModel):
    last_updated: AwareDatetime
    data: _Data


class _Station(BaseModel):
    bikes: Count = Field(
        validation_alias=AliasChoices("num_bikes_available", "num_vehicles_available")
    )
    disabled_bikes: Count | None = Field(
        None, validation_alias=AliasChoices("num_bikes_disabled", "num_vehicles_disabled")
    )
    num_docks_available: Count | None = None
    num_docks_disabled: Count | None = None
    is_installed: bool
    is_renting: bool
    is_returning: bool

    def docks(self, built: int) -> int:
        """The docks in working order. Where the feed does not say, those `built` less the rest."""
        if self.num_docks_available is not None:
            return self.bikes + self.num_docks_available
        return max(self.bikes, built - (self.disabled_bikes or 0) - (self.num_docks_disabled or 0))


def read_snapshot(source: str | Path) -> Snapshot:
    """The snapshot in a file, or at an http or https URL. Other cities' stations are passed over.

    Raises `UnavailableError` if the URL cannot be fetched, and `InvalidInputError` if the file
    cannot be read, is not GBFS, or lacks one of the city's stations.
    """
    is_url = re.match(r"https?://", str(source), re.IGNORECASE)
    feed = _checked(_Feed, _parse(_fetch(str(source)) if is_url else _read(Path(source))))
    stations = _city_stations(feed.data.stations)
    try:
        time = feed.last_updated.astimezone(ZoneInfo(city.TIME_ZONE))
    except OverflowError:
        raise invalid("snapshot", "last_updated: the date is out of range") from None
    return Snapshot(
        time=time.isoformat(timespec="seconds"),
        bikes=[s.bikes * s.is_installed for s in stations],
        docks=[s.docks(n) * s.is_installed for s, n in zip(stations, city.DOCKS, strict=True)],
        renting=[s.is_installed and s.is_renting for s in stations],
        returning=[s.is_installed and s.is_returning for s in stations],
    )


def _read(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(MOST_BYTES + 1)
    except OSError as error:
        raise invalid("snapshot", f"cannot read {path}: {error.strerror}") from None


def _fetch(url: str) -> bytes:
    # Operators put keys in the query or before the host, and errors end up in logs.
    shown = re.sub(r"(?<=//)[^/]*@|\?.*", "", url)
    content, give_up = bytearray(), monotonic() + TIMEOUT_SECONDS
    try:
        with (
            httpx.Client(transport=EnvironmentTransport(), timeout=TIMEOUT_SECONDS) as http,
            http.stream("GET", url, follow_redirects=True) as response,
        ):
            if not response.is_success:
                answer = f"{response.status_code} {response.reason_phrase}"
                raise UnavailableError(f"snapshot: {shown} answered {answer}")
            for chunk in response.iter_bytes():
                content += chunk
                if len(content) > MOST_BYTES:
                    break
                if monotonic() > give_up:  # The client's own timeout starts anew with each chunk.
                    raise httpx.ReadTimeout("timed out")
    except (httpx.InvalidURL, httpx.UnsupportedProtocol, UnicodeError) as error:
        raise invalid("snapshot", f"{shown} is not a valid URL: {error}") from None
    except httpx.HTTPError as error:
        raise UnavailableError(f"snapshot: cannot fetch {shown}: {error}") from None
    return bytes(content)


def _parse(content: bytes) -> dict[str, Any]:
    if len(content) > MOST_BYTES:
        raise invalid("snapshot", f"is larger than {MOST_BYTES:,} bytes")
    try:
        document = json.loads(content)
    except (ValueError, RecursionError) as error:
        raise invalid("snapshot", f"is not JSON: {error}") from None
    match document:
        case {"data": {"stations": _}}:
            return dict(document)
    raise invalid("snapshot", "has no data.stations, so it is not a GBFS station_status.json")


def _city_stations(entries: list[dict[str, Any]]) -> list[_Station]:
    """The city's stations, in its own order."""
    found: dict[str, _Station] = {}
    for entry in entries:
        station = str(entry.get("station_id"))
        if station in found:
            raise invalid("snapshot", f"station {station} is listed twice")
        if station in city.INDEX:
            if "lat" in entry and "is_renting" not in entry:
                raise invalid("snapshot", "is station_information.json; give station_status.json")
            found[station] = _checked(_Station, entry, f"station {station}, ")
    if missing := [station for station in city.IDS if station not in found]:
        raise invalid(
            "snapshot",
            f"lacks {len(missing)} of the {len(city.IDS)} stations that San Francisco had in 2014: "
            f"station_id {', '.join(missing)}. List a station that is gone with is_installed false",
        )
    return [found[station] for station in city.IDS]


def _checked(kind: type[Part], document: dict[str, Any], where: str = "") -> Part:
    try:
        return kind.model_validate(document)
    except ValidationError as error:
        problems = [
            Problem("snapshot", f"{where}{'.'.join(map(str, fault['loc']))}: {fault['msg']}")
            for fault in error.errors()[:MOST_PROBLEMS]
        ]
        raise InvalidInputError(*problems) from None
