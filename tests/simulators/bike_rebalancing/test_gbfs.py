import itertools
import socket

import pytest

from nextrep.errors import InvalidInputError, UnavailableError
from nextrep.simulators.bike_rebalancing import city, gbfs, read_snapshot
from tests.simulators.bike_rebalancing.feeds import BIKES, POSIX_TIME, feed, saved

EXPECTED = {
    "time": "2026-06-09T16:30:00-07:00",
    "bikes": BIKES,
    "docks": city.DOCKS,
    "renting": [True] * 35,
    "returning": [True] * 35,
}
STATIONS = feed()["data"]["stations"]


def listing(stations):
    return feed() | {"data": {"stations": stations}}


@pytest.mark.parametrize("version", ["1.0", "1.1", "2.0", "2.3", "3.0"])
def test_every_version_reads_alike_from_a_file_and_from_a_url(tmp_path, operator, version):
    path = saved(tmp_path, feed(version))

    assert read_snapshot(path) == read_snapshot(f"{operator}/{path.name}") == EXPECTED


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_saved_on_windows_reads_like_a_clean_one(tmp_path, encoding):
    assert read_snapshot(saved(tmp_path, feed(), encoding)) == EXPECTED


def test_order_numeric_ids_milliseconds_and_other_cities_change_nothing(tmp_path):
    stations = [station | {"station_id": int(station["station_id"])} for station in STATIONS]
    document = listing([{"station_id": "2", "num_bikes_available": -1}, *reversed(stations)])

    assert (
        read_snapshot(saved(tmp_path, document | {"last_updated": 1000 * POSIX_TIME})) == EXPECTED
    )


def test_the_time_is_the_citys_own_in_winter_too(tmp_path):
    path = saved(tmp_path, feed("3.0") | {"last_updated": "2026-01-06T09:00:00+01:00"})

    assert read_snapshot(path)["time"] == "2026-01-06T00:00:00-08:00"


@pytest.mark.parametrize(
    ("fields", "expected"),
    [
        ({"num_docks_available": 2, "num_bikes_disabled": 3}, (5, 7, True, True)),
        ({"num_docks_available": None, "num_bikes_disabled": 3}, (5, 16, True, True)),
        ({"num_docks_available": None, "num_docks_disabled": 19}, (5, 5, True, True)),
        ({"num_docks_available": 40}, (5, 45, True, True)),
        ({"is_renting": 0}, (5, 24, False, True)),
        ({"is_returning": False}, (5, 24, True, False)),
        ({"is_installed": False}, (0, 0, False, False)),
    ],
)
def test_a_station_offers_only_what_is_in_working_order(tmp_path, fields, expected):
    snapshot = read_snapshot(saved(tmp_path, feed(num_bikes_available=5, **fields)))

    assert tuple(snapshot[key][0] for key in ("bikes", "docks", "renting", "returning")) == expected


BAD = {
    "a web page": ("<html>Log in</html>", "is not JSON"),
    "an empty file": ("", "is not JSON"),
    "endless nesting": ("[" * 100_000, "is not JSON"),
    "a list": (STATIONS, "has no data.stations"),
    "the index of feeds": ({"data": {"en": {"feeds": []}}}, "has no data.stations"),
    "the other feed": (listing([{"station_id": "39", "lat": 37.8}]), "is station_information"),
    "no list": (listing({}), "data.stations: Input should be a valid list"),
    "no time": ({"data": feed()["data"]}, "last_updated: Field required"),
    "no zone": (feed() | {"last_updated": "2026-06-09T16:30:00"}, "last_updated: .* timezone"),
    "year one": (feed() | {"last_updated": "0001-01-01T00:00:00Z"}, "last_updated: .* range"),
    "another city": (listing([{"station_id": "a3f"}]), "lacks 35 of the 35 stations"),
    "two left out": (listing(STATIONS[2:]), r"lacks 2 of the 35 .*: station_id 39, 41\."),
    "one twice": (listing([*STATIONS, STATIONS[1]]), "station 41 is listed twice"),
    "no count": (listing([{"station_id": "39"}]), "station 39, num_bikes_available: Field req"),
    "negative": (feed("3.0", num_vehicles_available=-1), "station 39, num_vehicles_available"),
    "a fraction": (feed(num_bikes_available=2.5), "station 39, num_bikes_available"),
    "a flag as a count": (feed(num_bikes_available=True), "station 39, num_bikes_available"),
    "too many": (feed(num_docks_available=10**30), "station 39, num_docks_available"),
    "an unclear flag": (feed(is_renting="maybe"), "station 39, is_renting"),
}


@pytest.mark.parametrize("case", BAD)
def test_a_bad_snapshot_is_refused_with_its_cause(tmp_path, case):
    document, cause = BAD[case]

    with pytest.raises(InvalidInputError, match=f"^snapshot: {cause}"):
        read_snapshot(saved(tmp_path, document))


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(InvalidInputError, match=r"cannot read .*gone\.json: No such file"):
        read_snapshot(tmp_path / "gone.json")


def test_an_outsize_feed_is_refused(tmp_path, operator, monkeypatch):
    monkeypatch.setattr(gbfs, "MOST_BYTES", 1000)
    path = saved(tmp_path, feed())

    for source in (path, f"{operator}/{path.name}"):
        with pytest.raises(InvalidInputError, match="larger than 1,000 bytes"):
            read_snapshot(source)


def test_a_redirect_is_followed(tmp_path, operator):
    (tmp_path / "status").mkdir()
    saved(tmp_path, feed()).rename(tmp_path / "status" / "index.html")

    assert read_snapshot(f"{operator}/status") == EXPECTED


def test_a_refusal_names_the_url_but_not_its_key(operator):
    with pytest.raises(UnavailableError) as refusal:
        read_snapshot(f"{operator.replace('//', '//me:secret@')}/gone.json?key=secret")

    assert str(refusal.value) == f"snapshot: {operator}/gone.json answered 404 File not found"


def test_a_feed_that_never_answers_is_given_up(monkeypatch):
    monkeypatch.setattr(gbfs, "TIMEOUT_SECONDS", 0.05)
    with socket.create_server(("127.0.0.1", 0)) as silent:
        url = f"http://127.0.0.1:{silent.getsockname()[1]}/station_status.json"
        with pytest.raises(UnavailableError, match=r"cannot fetch .*: timed out"):
            read_snapshot(url)


def test_a_feed_that_trickles_is_given_up(tmp_path, operator, monkeypatch):
    monkeypatch.setattr(gbfs, "monotonic", itertools.count(step=60).__next__)

    with pytest.raises(UnavailableError, match=r"cannot fetch .*: timed out"):
        read_snapshot(f"{operator}/{saved(tmp_path, feed()).name}")


def test_a_malformed_url_is_bad_input():
    with pytest.raises(InvalidInputError, match="is not a valid URL: Invalid port"):
        read_snapshot("http://127.0.0.1:port/station_status.json")


def test_a_certificate_setting_that_cannot_be_used_is_named(operator, monkeypatch):
    monkeypatch.setenv("SSL_CERT_FILE", "/no/such/file.pem")
    with pytest.raises(InvalidInputError, match="SSL_CERT_FILE: cannot read"):
        read_snapshot(operator.replace("http:", "https:"))
