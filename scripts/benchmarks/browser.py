"""Headless Chromium, for measuring and testing the report. It uses the one installed and downloads none."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from playwright.sync_api import Browser, Page, ViewportSize

LAPTOP: "ViewportSize" = {"width": 1366, "height": 768}
PATIENCE_MS = 120_000


def chromium_path() -> str | None:
    return next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)


@contextmanager
def headless_chromium() -> Iterator["Browser"]:
    from playwright.sync_api import sync_playwright

    # Chromium's sandbox refuses to start as root.
    is_root = hasattr(os, "geteuid") and os.geteuid() == 0
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium_path(), chromium_sandbox=not is_root)
        try:
            yield browser
        finally:
            browser.close()


def open_report(page: "Page", path: Path) -> None:
    """Returns once the front, the map and the tables are drawn."""
    page.set_default_timeout(PATIENCE_MS)
    page.goto(path.resolve().as_uri())
    page.wait_for_selector("body[data-ready]")
