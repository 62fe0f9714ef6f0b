"""How large the report is, and how long it takes to write, to open and to show another plan."""

import os
import shutil
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING

import numpy as np

from ...model.errors import InputError
from ...model.evaluator import Evaluator
from ...model.front import Front
from ...model.instance import Instance
from ...model.plan import Period, Route, Stop
from ...planning.report.page import write_report
from ..studies.table import Row
from ..studies.tasks import solved

if TYPE_CHECKING:
    from playwright.sync_api import Browser, Page, ViewportSize

REPEATS = 3
LAPTOP: "ViewportSize" = {"width": 1366, "height": 768}
PATIENCE_MS = 120_000
SETTLING_MS = 3000  # a new window keeps the browser busy for a while, whatever it shows
PAINTED = "new Promise((done) => requestAnimationFrame(() => setTimeout(done)))"


def time_the_report(instance: Instance, time_limit: float, seed: int, dealt: int = 0) -> Row:
    """A front is searched for, or dealt out with every point in every period.

    Browser times are medians of three fresh pages, until the charts and tables are painted.
    """
    if chromium_path() is None:
        raise InputError("the report benchmark needs Chromium on the PATH")
    if dealt:
        front = dealt_front(instance, dealt, seed)
    else:
        front = solved(instance, workers=None, time_limit=time_limit, seed=seed)
    with TemporaryDirectory() as folder:
        writing = _seconds(write_report, front, path := Path(folder, "report.html"))
        with headless_chromium() as browser:
            opening, picking = map(median, zip(*(_browse(browser, path) for _ in range(REPEATS))))
        figures = {"plans": len(front.plans), "MB": path.stat().st_size / 1e6, "write (s)": writing}
    return figures | {"open (s)": opening, "pick a plan (s)": picking}


def _browse(browser: "Browser", path: Path) -> tuple[float, float]:
    with browser.new_page(viewport=LAPTOP) as page:
        page.wait_for_timeout(SETTLING_MS)
        opening = _seconds(open_report, page, path) + _seconds(page.evaluate, PAINTED)
        picking = _seconds(page.click, "#picks [value=fastest]") + _seconds(page.evaluate, PAINTED)
    return opening, picking


def _seconds(action: Callable[..., object], *arguments: object) -> float:
    started = time.perf_counter()
    action(*arguments)
    return time.perf_counter() - started


def chromium_path() -> str | None:
    """The one that is installed: none is downloaded."""
    return next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)


@contextmanager
def headless_chromium() -> Iterator["Browser"]:
    from playwright.sync_api import sync_playwright

    # Chromium's sandbox refuses to start as root.
    is_root = hasattr(os, "geteuid") and os.geteuid() == 0
    options = {"executable_path": chromium_path(), "chromium_sandbox": not is_root}
    with sync_playwright() as playwright, playwright.chromium.launch(**options) as browser:
        yield browser


def open_report(page: "Page", path: Path) -> None:
    """Returns once the front, the map and the tables are drawn."""
    page.set_default_timeout(PATIENCE_MS)
    page.goto(path.resolve().as_uri())
    page.wait_for_selector("body[data-ready]")


def dealt_front(instance: Instance, plans: int, seed: int = 0) -> Front:
    """A large front without a search. Each depot's nearest points are dealt out, two to five to a route."""
    rng, evaluator, vehicle = np.random.default_rng(seed), Evaluator(instance), instance.vehicles[0]
    depots, points = (
        np.array([complex(s.x or 0, s.y or 0) for s in group]) for group in (instance.depots, instance.points)
    )
    nearest = abs(points[:, None] - depots).argmin(axis=1)
    order = np.lexsort((np.angle(points - depots[nearest]), nearest))
    districts = [[instance.points[j] for j in order[nearest[order] == i]] for i in range(len(depots))]

    def period(t: int, share: float, size: int) -> Period:
        routes = []
        for depot, district in zip(instance.depots, districts):
            part = share * min(1.0, depot.supply[t] / (sum(point.demand[t] for point in district) or 1.0))
            stops = [
                Stop(point.id, min(part * point.demand[t], vehicle.capacity / size)) for point in district
            ]
            routes += [
                Route(depot.id, vehicle.id, tuple(stops[k : k + size])) for k in range(0, len(stops), size)
            ]
        return Period(tuple(routes))

    shares = rng.uniform(0.5, 1.0, plans).tolist()
    dealt = (
        [period(t, share, 2 + (n + 1) % 4) for t in range(instance.periods)] for n, share in enumerate(shares)
    )
    return Front(instance, "dealing", [evaluator.plan(periods) for periods in dealt])
