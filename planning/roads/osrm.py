"""Distances and times from the table service of the user's own OSRM server.

Only the address given is contacted: no redirect is followed, since a request holds the sites' positions.
"""

import json
import re
import time
from contextlib import closing
from http import HTTPStatus
from http.client import HTTPConnection, HTTPException, HTTPSConnection
from typing import Any
from urllib.parse import urlsplit

import numpy as np

from ...model.errors import InputError
from ...model.instance import LARGEST_NUMBER, Instance
from ...model.settings import Progress
from .sites import FURTHEST_KM, SPUR_SPEED, misplaced, site_positions, too_far

TILE_SIDE = 100  # 10,000 pairs, the most that OSRM accepts by default
SECONDS_TO_CONNECT, SECONDS_TO_ANSWER = 5, 120
WAITS = (1, 2, 4, 8, 16)  # seconds before each new try, where a busy server names none
LONGEST_WAIT = 60
LARGEST_ANSWER = 10_000_000
BUSY = (HTTPStatus.TOO_MANY_REQUESTS, HTTPStatus.SERVICE_UNAVAILABLE)
URL_TOO_LONG = 414


class TooBig(InputError):
    pass


def ask_osrm(
    instance: Instance, url: str, progress: Progress | None = None
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """[site, site]: km and hours, inf where there is no road; and [site]: the km to its road."""
    server, side = Server(instance, url, progress or (lambda _: None)), TILE_SIDE
    while True:
        try:
            return server.matrices(side)
        except TooBig:
            if not (side := min(side, len(instance.sites)) // 2):
                raise


class Server:
    def __init__(self, instance: Instance, url: str, progress: Progress) -> None:
        self.sites, self.places, self.progress = instance.sites, site_positions(instance), progress
        try:
            parts = urlsplit(url.strip())
            self.host, self.port = parts.hostname or "", parts.port
        except ValueError:
            parts = None
        if parts is None or parts.scheme not in ("http", "https") or not self.host or parts.username:
            raise InputError("--osrm: give your server's address as http://HOST:PORT or https://HOST/PATH")
        self.connection = HTTPSConnection if parts.scheme == "https" else HTTPConnection
        self.name = f"{parts.scheme}://{parts.netloc}{parts.path}"  # a query may hold a key
        self.path = parts.path.rstrip("/") + "/table/v1/driving" * ("/table/v1/" not in parts.path)
        self.query = f"&{parts.query}" if parts.query else ""

    def matrices(self, side: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        size = len(self.sites)
        (km, hours), gaps = np.empty((2, size, size)), np.zeros(size)
        blocks = np.split(np.arange(size), range(side, size, side))
        # The diagonal comes first: it shows every site that is off the map before the bulk is asked for.
        for n, block in enumerate(blocks):
            self.progress(f"asking for tile {n + 1:,} of {len(blocks) ** 2:,}")
            km[np.ix_(block, block)], hours[np.ix_(block, block)], gaps[block] = self._tile(block, block)
        if outside := [too_far(site, gap) for site, gap in zip(self.sites, gaps) if gap > FURTHEST_KM]:
            raise InputError(outside, self.name)
        others = [(rows, columns) for rows in blocks for columns in blocks if rows is not columns]
        for n, (rows, columns) in enumerate(others, len(blocks)):
            self.progress(f"asking for tile {n + 1:,} of {len(blocks) ** 2:,}")
            km[np.ix_(rows, columns)], hours[np.ix_(rows, columns)], _ = self._tile(rows, columns)
        spurs, same = gaps[:, None] + gaps, (self.places[:, None] == self.places).all(2)
        return np.where(same, 0, km + spurs), np.where(same, 0, hours + spurs / SPUR_SPEED), gaps

    def _tile(self, rows: np.ndarray, columns: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        sites = np.concatenate([rows, columns])
        positions = ";".join(f"{lon:.6f},{lat:.6f}" for lon, lat in self.places[sites])
        sources, destinations = (
            ";".join(map(str, places)) for places in (range(len(rows)), range(len(rows), len(sites)))
        )
        options = f"sources={sources}&destinations={destinations}&annotations=duration,distance"
        status, answer = self._get(f"{self.path}/{positions}?{options}{self.query}")
        if status != HTTPStatus.OK or answer.get("code", "Ok") != "Ok":
            raise self._refusal(status, answer, sites)
        try:
            return _figures(answer, len(rows), len(columns))
        except (AttributeError, KeyError, OverflowError, TypeError, ValueError):
            cause = "its answer is not a table of both durations and distances; is it a recent OSRM?"
            raise InputError(cause, self.name) from None

    def _refusal(self, status: int, answer: dict[str, Any], sites: np.ndarray) -> InputError:
        code, message = answer.get("code"), str(answer.get("message", ""))
        place = re.search(r"coordinate (\d{1,4})\b", message)
        if code == "NoSegment" and place and int(place[1]) < len(sites):
            site = self.sites[sites[int(place[1])]]
            return InputError([misplaced(site, "the server has no road near it")], self.name)
        said = f" ({f'{code}: {message}'!r:.200})" if code or message else ""
        advice = "; redirects are not followed, so give the final address" * (300 <= status < 400)
        advice += "; it is too busy, so try again later" * (status in BUSY)
        kind = TooBig if code == "TooBig" or status == URL_TOO_LONG else InputError
        return kind(f"the server refused the request with HTTP {status}{said}{advice}", self.name)

    def _get(self, target: str) -> tuple[int, dict[str, Any]]:
        status, asked, body = self._exchange(target)
        for wait in WAITS:
            wait = float(asked) if asked.isdecimal() else wait
            if status not in BUSY or wait > LONGEST_WAIT:
                break
            self.progress(f"the server is busy; trying again in {wait:g} s")
            time.sleep(wait)
            status, asked, body = self._exchange(target)
        try:
            answer = json.loads(body)
        except (ValueError, RecursionError):
            answer = None
        return status, answer if isinstance(answer, dict) else {}

    def _exchange(self, target: str) -> tuple[int, str, bytes]:
        """The status, the Retry-After header and the body."""
        failure = "cannot be reached"
        try:
            port = self.port or self.connection.default_port
            with closing(self.connection(self.host, port, timeout=SECONDS_TO_CONNECT)) as connection:
                connection.connect()
                failure = "gave no proper answer"
                connection.sock.settimeout(SECONDS_TO_ANSWER)
                connection.request("GET", target, headers={"User-Agent": "mmrlrp"})
                response = connection.getresponse()
                return response.status, response.getheader("Retry-After", ""), response.read(LARGEST_ANSWER)
        except (OSError, HTTPException, UnicodeError) as error:
            cause = getattr(error, "strerror", None) or type(error).__name__
            raise InputError(
                f"the server {failure} ({cause}); check that it runs at this address", self.name
            ) from None


def _figures(answer: dict[str, Any], rows: int, columns: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    tables = np.array([answer["distances"], answer["durations"]], float)  # null becomes NaN
    gaps = np.array([source.get("distance") or 0 for source in answer.get("sources") or [{}] * rows], float)
    if (tables.shape, gaps.shape) != ((2, rows, columns), (rows,)):
        raise ValueError("wrong size")
    if (np.abs(tables) > LARGEST_NUMBER).any() or not (gaps >= 0).all():
        raise ValueError("not lengths")
    # Rounding in the server may put the figure for two positions on one segment just below 0.
    metres, seconds = np.where(np.isnan(tables).any(0), np.inf, tables.clip(0))
    return metres / 1000, seconds / 3600, gaps / 1000
