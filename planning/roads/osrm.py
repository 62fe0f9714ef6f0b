"""Distances and times from the table service of the user's own OSRM server.

Only the address given is contacted: no redirect is followed, since a request holds the sites' positions.
"""

import json
import re
from http import HTTPStatus
from typing import Any, NamedTuple

import numpy as np
from urllib3 import Retry, Timeout, connection_from_url
from urllib3.exceptions import ConnectTimeoutError, HTTPError, LocationParseError
from urllib3.util import Url, parse_url

from ...model.errors import InputError
from ...model.fields import LARGEST_NUMBER
from ...model.instance import Instance
from ...model.settings import Progress
from .sites import ABOUT_AS_NEAR_KM, SPUR_SPEED, Confirmed, misplaced, settle_gaps, site_positions

TILE_SIDE = 100  # 10,000 pairs, the most that OSRM accepts by default
SECONDS_TO_CONNECT, SECONDS_TO_ANSWER = 5, 120
LARGEST_ANSWER = 10_000_000
BUSY = (HTTPStatus.TOO_MANY_REQUESTS, HTTPStatus.SERVICE_UNAVAILABLE)
WHILE_BUSY = Retry(
    total=5,
    connect=0,
    read=0,
    other=0,
    status_forcelist=BUSY,
    backoff_factor=1,
    retry_after_max=60,
    raise_on_status=False,
)


class TooBig(InputError):
    pass


class Tile(NamedTuple):
    km: np.ndarray
    hours: np.ndarray
    gaps: np.ndarray  # [row]: km to where the server joined the site to a road
    feet: np.ndarray  # [row]: the lon and lat there


def ask_osrm(
    instance: Instance, url: str, confirmed: Confirmed, progress: Progress | None = None
) -> tuple[np.ndarray, np.ndarray]:
    """[site, site]: km and hours, inf where there is no road."""
    server, side = Server(instance, url, progress or (lambda _: None)), TILE_SIDE
    with server.pool:
        while True:
            try:
                return server.matrices(side, confirmed)
            except TooBig:
                if not (side := min(side, len(instance.sites)) // 2):
                    raise


class Server:
    """OSRM moves a site from a small, separate network to the main one, unless every position in the request
    lies on that small one. So each tile carries an anchor, which makes it act as a request for all would.
    """

    def __init__(self, instance: Instance, url: str, progress: Progress) -> None:
        self.instance, self.places, self.progress = instance, site_positions(instance), progress
        try:
            parts = parse_url(url.strip())
        except LocationParseError:
            parts = Url()
        if parts.scheme not in ("http", "https") or not parts.host or parts.auth:
            raise InputError("--osrm: give your server's address as http://HOST:PORT or https://HOST/PATH")
        timeout, path = Timeout(connect=SECONDS_TO_CONNECT, read=SECONDS_TO_ANSWER), parts.path or ""
        self.pool = connection_from_url(parts.url, timeout=timeout, retries=WHILE_BUSY)
        self.name = f"{parts.scheme}://{parts.netloc}{path}"  # a query may hold a key
        self.path = path.rstrip("/") + "/table/v1/driving" * ("/table/v1/" not in path)
        self.query = f"&{parts.query}" if parts.query else ""

    def matrices(self, side: int, confirmed: Confirmed) -> tuple[np.ndarray, np.ndarray]:
        size = len(self.places)
        (km, hours), gaps = np.empty((2, size, size)), np.zeros(size)
        blocks = np.split(np.arange(size), range(side, size, side))
        anchor = self._anchor(blocks) if len(blocks) > 1 else None
        # The diagonal comes first: it shows every site that is in doubt before the bulk is asked for.
        tiles = sorted(((a, b) for a in blocks for b in blocks), key=lambda tile: tile[0] is not tile[1])
        for n, (rows, columns) in enumerate(tiles, 1):
            self.progress(f"asking for tile {n:,} of {len(tiles):,}")
            cells = np.ix_(rows, columns)
            km[cells], hours[cells], gaps[rows], _ = self._tile(rows, columns, anchor)
            if n == len(blocks):
                settle_gaps(self.instance, gaps, self._moved(gaps), confirmed, self.name)
        spurs, same = gaps[:, None] + gaps, (self.places[:, None] == self.places).all(2)
        return np.where(same, 0, km + spurs), np.where(same, 0, hours + spurs / SPUR_SPEED)

    def _anchor(self, blocks: list[np.ndarray]) -> np.ndarray:
        """Where the first site joins a road when all are asked for: the furthest that any block moves it."""
        tiles = (self._tile(np.array([0]), block) for block in blocks)
        return max(tiles, key=lambda tile: tile.gaps[0]).feet[0]

    def _moved(self, gaps: np.ndarray) -> dict[int, str]:
        """The sites that join a nearer road when asked for alone. A closed bridge may lie between the two."""
        moved = {}
        for row in np.flatnonzero(gaps > ABOUT_AS_NEAR_KM).tolist():
            self.progress(f"asking for the road of site {row + 1:,} of {len(gaps):,}")
            if self._tile(np.array([row]), np.array([row])).gaps[0] + ABOUT_AS_NEAR_KM < gaps[row]:
                moved[row] = ", by a road that has no way to it and back"
        return moved

    def _tile(self, rows: np.ndarray, columns: np.ndarray, anchor: np.ndarray | None = None) -> Tile:
        sites = np.concatenate([rows, columns])
        places = self.places[sites] if anchor is None else [*self.places[sites], anchor]
        positions = ";".join(f"{lon:.6f},{lat:.6f}" for lon, lat in places)
        sources, destinations = (
            ";".join(map(str, places)) for places in (range(len(rows)), range(len(rows), len(sites)))
        )
        options = f"sources={sources}&destinations={destinations}&annotations=duration,distance"
        status, answer = self._get(f"{self.path}/{positions}?{options}{self.query}")
        if status != HTTPStatus.OK or answer.get("code", "Ok") != "Ok":
            raise self._refusal(status, answer, sites)
        try:
            return _figures(answer, self.places[rows], len(columns))
        except (AttributeError, KeyError, OverflowError, TypeError, ValueError):
            cause = "its answer is not a table of both durations and distances; is it a recent OSRM?"
            raise InputError(cause, self.name) from None

    def _refusal(self, status: int, answer: dict[str, Any], sites: np.ndarray) -> InputError:
        code, message = answer.get("code"), str(answer.get("message", ""))
        place = re.search(r"coordinate (\d{1,4})\b", message)
        if code == "NoSegment" and place and int(place[1]) < len(sites):
            site = self.instance.sites[sites[int(place[1])]]
            return InputError([misplaced(site, "the server has no road near it")], self.name)
        said = f" ({f'{code}: {message}'!r:.200})" if code or message else ""
        advice = "; redirects are not followed, so give the final address" * (300 <= status < 400)
        advice += "; it is too busy, so try again later" * (status in BUSY)
        kind = TooBig if code == "TooBig" or status == HTTPStatus.REQUEST_URI_TOO_LONG else InputError
        return kind(f"the server refused the request with HTTP {status}{said}{advice}", self.name)

    def _get(self, target: str) -> tuple[int, dict[str, Any]]:
        try:
            options = {"headers": {"User-Agent": "mmrlrp"}, "redirect": False, "preload_content": False}
            with self.pool.urlopen("GET", target, **options) as response:
                body = response.read(LARGEST_ANSWER)
        except HTTPError as error:
            # Its own words would show the query.
            cause = getattr(error, "reason", error)
            failure = (
                "cannot be reached" if isinstance(cause, ConnectTimeoutError) else "gave no proper answer"
            )
            failure += f" ({getattr(cause.__cause__, 'strerror', None) or type(cause).__name__})"
            raise InputError(f"the server {failure}; check that it runs at this address", self.name) from None
        try:
            answer = json.loads(body)
        except (ValueError, RecursionError):
            answer = None
        return response.status, answer if isinstance(answer, dict) else {}


def _figures(answer: dict[str, Any], origins: np.ndarray, columns: int) -> Tile:
    tables, rows = np.array([answer["distances"], answer["durations"]], float), len(origins)  # null is NaN
    sources = answer.get("sources") or [{}] * rows
    gaps = np.array([source.get("distance") or 0 for source in sources], float)
    feet = np.array([source.get("location", origin) for source, origin in zip(sources, origins)], float)
    if (tables.shape, gaps.shape, feet.shape) != ((2, rows, columns), (rows,), (rows, 2)):
        raise ValueError("wrong size")
    if (np.abs(tables) > LARGEST_NUMBER).any() or not (gaps >= 0).all():
        raise ValueError("not lengths")
    # Rounding in the server may put the figure for two positions on one segment just below 0.
    metres, seconds = np.where(np.isnan(tables).any(0), np.inf, tables.clip(0))
    return Tile(metres / 1000, seconds / 3600, gaps / 1000, feet)
