import json
import socket
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from types import SimpleNamespace
from urllib.parse import parse_qs, urlsplit

import numpy as np
import pytest
from mmrlrp.model.errors import InputError, InputWarning
from mmrlrp.planning.roads import osrm
from mmrlrp.planning.roads.matrices import from_server
from mmrlrp.planning.roads.sites import Confirmed
from road_maps import degrees, sites_at

KM = degrees(1, 0)[0] - degrees(0, 0)[0]
THREE = sites_at((0, 0), (1, 0), (2, 0))


class Table(BaseHTTPRequestHandler):
    """Sites lie at whole km on a line. Westward is twice as far, at 36 km/h.

    As in OSRM, a site by a `small` network joins it only if every position in the request lies by it too.
    """

    def do_GET(self):
        mock, url = self.server.mock, urlsplit(self.path)
        at = [round((float(pair.split(",")[0]) - 30) / KM) for pair in url.path.split("/")[-1].split(";")]
        query, apart = parse_qs(url.query), all(x in mock.small for x in at)
        moved = {} if apart else mock.small
        rows, columns = (
            [at[int(n)] for n in query[key][0].split(";")] for key in ("sources", "destinations")
        )
        mock.asked.append((self.path, len(rows) * len(columns)))
        sources = [
            {"distance": mock.gaps.get(a, 300 * (a in moved)), "location": degrees(moved.get(a, a), 0)}
            for a in rows
        ]
        rows, columns = ([moved.get(x, x) for x in side] for side in (rows, columns))
        metres = [
            [1000 * max(b - a, 2 * (a - b)) if b not in mock.closed else None for b in columns] for a in rows
        ]
        answer = {
            "code": "Ok",
            "distances": metres,
            "durations": [[cell and cell / 10 for cell in row] for row in metres],
            "sources": sources,
        }
        usual = (400, {"code": "TooBig"}, {}) if mock.asked[-1][1] > mock.most else (200, answer, {})
        status, body, headers = mock.script.pop(0) if mock.script else usual
        self.send_response(status)
        for header in headers.items():
            self.send_header(*header)
        self.end_headers()
        self.wfile.write((body if isinstance(body, str) else json.dumps(body)).encode())

    def log_message(self, *_):
        pass


@pytest.fixture
def mock(monkeypatch):
    with HTTPServer(("127.0.0.1", 0), Table) as server:
        url = f"http://127.0.0.1:{server.server_port}"
        server.mock = SimpleNamespace(url=url, asked=[], waits=[], script=[], closed=(), gaps={}, most=10_000)
        server.mock.small = {}
        monkeypatch.setattr("urllib3.util.retry.time", SimpleNamespace(sleep=server.mock.waits.append))
        threading.Thread(target=server.serve_forever, args=(0.005,)).start()
        yield server.mock
        server.shutdown()


@pytest.mark.parametrize(("count", "most", "requests"), [(201, 10_000, 3 + 9), (7, 4, 1 + 4 + 7 + 49)])
def test_tiles_fit_the_server_and_make_up_the_matrix(mock, count, most, requests):
    mock.most = most
    instance = from_server(sites_at(*((x, 0) for x in range(count))), mock.url).instance
    east = np.arange(count) - np.arange(count)[:, None]
    assert np.array_equal(instance.distances, np.maximum(east, -2 * east))
    assert np.allclose(instance.travel_times, np.array(instance.distances) / 36, atol=1e-5)
    assert (len(mock.asked), max(pairs for _, pairs in mock.asked) <= 10_000) == (requests, True)


@pytest.mark.filterwarnings("ignore::mmrlrp.model.errors.InputWarning")
@pytest.mark.parametrize("small", [[4], [0, 4], [0, 1], [0, 1, 2, 3], [0, 1, 2, 3, 4]], ids=str)
def test_a_site_joins_the_same_road_in_every_tile(mock, monkeypatch, small):
    mock.small = dict.fromkeys(small, 9)
    sites, confirmed = sites_at(*((x, 0) for x in range(5))), Confirmed([f"S{x}" for x in small])
    at_once = from_server(sites, mock.url, confirmed=confirmed)
    monkeypatch.setattr(osrm, "TILE_SIDE", 2)
    assert from_server(sites, mock.url, confirmed=confirmed) == at_once


def test_a_site_that_the_server_moves_to_another_road_is_a_doubt(mock):
    mock.small = {2: 9}
    with pytest.raises(InputError, match="(?s)S2 at lat.*0.30 km.*no way to it and back.*--off-road S2"):
        from_server(THREE, mock.url)
    with pytest.warns(InputWarning, match="cut off.*S2"):
        assert from_server(THREE, mock.url, None, Confirmed(cut_off=["S2"])).instance.distances[0] == (
            0,
            1,
            None,
        )


def test_null_is_no_road_and_far_sites_are_named(mock):
    mock.closed, mock.gaps = {2}, {1: 800}
    with pytest.warns(InputWarning) as caught:
        instance = from_server(
            THREE, f"{mock.url}/maps/table/v1/truck/?key=k", None, Confirmed(["S1"])
        ).instance
    assert instance.distances == ((0, 1.8, None), (2.8, 0, None), (4, 2.8, 0))
    far, cut_off = (str(warning.message) for warning in caught)
    assert ("S1 0.80 km" in far, "and back: S2" in cut_off) == (True, True)
    assert mock.asked[0][0].startswith("/maps/table/v1/truck/30.0") and mock.asked[0][0].endswith("&key=k")


def test_a_busy_server_is_waited_for(mock):
    mock.script = [
        (429, "", {"Retry-After": "7"}),
        (429, "slow down", {}),
        (503, "", {"Retry-After": "3600"}),
    ]
    assert from_server(THREE, mock.url).instance.distances[0] == (0, 1, 2)
    assert mock.waits == [7, 2, 60]


@pytest.mark.parametrize(
    ("script", "message"),
    [
        ([(429, "", {})] * 6, "HTTP 429; it is too busy"),
        ([(429, "", {"Retry-After": "soon"})], "no proper answer"),
        ([(400, {"code": "InvalidQuery", "message": "malformed"}, {})], "HTTP 400.*InvalidQuery: malformed"),
        (
            [(400, {"code": "NoSegment", "message": "no segment for coordinate 4"}, {})],
            "S1 at lat.*no road near",
        ),
        ([(400, {"code": "TooBig"}, {})] * 2, "TooBig"),
        ([(302, "", {"Location": "/elsewhere"})], "redirects are not followed"),
        ([(200, "<html>", {})], "not a table"),
        ([(200, {"code": "Ok", "durations": [[0] * 3] * 3}, {})], "not a table"),
        ([(200, {"code": "Ok", "durations": [[0]], "distances": [[0]]}, {})], "not a table"),
    ],
)
def test_a_refusal_is_explained(mock, script, message):
    mock.script = list(script)
    with pytest.raises(InputError, match=message):
        from_server(THREE, mock.url)
    assert len(mock.asked) == len(script)


def test_a_site_off_the_servers_map_is_refused(mock):
    mock.gaps = {2: 300_000}
    with pytest.raises(InputError, match="S2 at lat.*300.00 km from the road network"):
        from_server(THREE, mock.url)


def test_a_silent_and_an_unreachable_server(monkeypatch):
    monkeypatch.setattr(osrm, "SECONDS_TO_ANSWER", 0.05)
    with socket.create_server(("127.0.0.1", 0)) as silent:
        url = f"http://127.0.0.1:{silent.getsockname()[1]}"
        with pytest.raises(InputError, match="gave no proper answer"):
            from_server(THREE, url)
    with pytest.raises(InputError, match=f"^{url}: the server cannot be reached") as refusal:
        from_server(THREE, f"{url}?key=secret")
    assert "secret" not in str(refusal.value)


@pytest.mark.parametrize("url", ["", "my server", "http://", "http://["])
def test_there_is_no_default_address(url):
    with pytest.raises(InputError, match="give your server's address"):
        from_server(THREE, url)
