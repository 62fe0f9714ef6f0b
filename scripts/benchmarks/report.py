"""How large the report is, and how long it takes to write, to open and to show another plan."""

import time
from collections.abc import Callable
from pathlib import Path
from statistics import median
from typing import TYPE_CHECKING

from ... import api
from ...model.errors import InputError, require_extra
from ...planning.report.page import write_report
from ..terminal import progress
from .browser import LAPTOP, chromium_path, headless_chromium, open_report
from .dealt_fronts import dealt_front
from .protocol import Context, Table, named_instance

if TYPE_CHECKING:
    from playwright.sync_api import Browser

DEALT = {"R-7-20-1000": 300, "R-14-50-5000": 40, "R-30-100-10000": 12}  # plans
INSTANCES = ("wuhan", *DEALT)
REPEATS = 3
SETTLING_MS = 3000  # a new window keeps the browser busy for a while, whatever it shows
PAINTED = "new Promise((done) => requestAnimationFrame(() => setTimeout(done)))"


def report_speed(context: Context) -> Table:
    """The size of the report, and its speed in a browser."""
    require_extra("playwright", "dev", "the report benchmark")
    if chromium_path() is None:
        raise InputError("the report benchmark needs Chromium on the PATH")
    rows = []
    for name in context.instances(INSTANCES, quick=1):
        instance = named_instance(name, context.seed)
        if name in DEALT:
            front = dealt_front(instance, DEALT[name], context.seed)
        else:
            seconds = context.seconds(30)
            front = api.solve(
                instance, "picea-g-td", time_limit=seconds, seed=context.seed, progress=progress
            )
        path = context.out / f"report-{name}.html"
        writing = _seconds(write_report, front, path)
        with headless_chromium() as browser:
            opening, picking = map(median, zip(*(_browse(browser, path) for _ in range(REPEATS))))
        size = path.stat().st_size / 1e6
        figures = [round(figure, 1) for figure in (size, writing, opening, picking)]
        rows.append((name, len(instance.points), instance.periods, len(front.plans), *figures))
    return Table(
        "The report in headless Chromium",
        ("instance", "points", "periods", "plans", "MB", "write (s)", "open (s)", "pick a plan (s)"),
        rows,
        [
            "Wuhan's front is searched for; the others are dealt out, with every point in every period.",
            f"Browser times are medians of {REPEATS} fresh pages, until the charts and tables are painted.",
        ],
    )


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


BENCHMARKS = {"report": report_speed}
