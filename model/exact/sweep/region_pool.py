"""Runs searches on threads, and enters what they find in the archive and the checkpoint."""

import math
from collections.abc import Callable
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from typing import NamedTuple

import numpy as np

from ...lp.errors import SolverError
from ...run import Run
from ..findings import Finding
from .checkpoint import Checkpoint
from .proof_archive import ProofArchive

SECONDS_BETWEEN_REPORTS = 0.5
REPORTING_SHARE = 0.05  # of the time, at most, goes into saving a large sweep
GRACE_SECONDS = 3.0  # for a stopped search to hand in what it has


class RegionSearch(NamedTuple):
    """`find` is to find a new plan in the box, or prove the box empty."""

    box: np.ndarray
    find: Callable[[], Finding]


class RegionPool:
    def __init__(self, archive: ProofArchive, run: Run, checkpoint: Checkpoint) -> None:
        self.archive, self.run, self.checkpoint = archive, run, checkpoint
        self.instance, self.searches = checkpoint.instance, 0
        self.failed: list[np.ndarray] = []
        self._running: dict[Future[Finding], tuple[RegionSearch, int]] = {}
        self._report_at, self._saved_searches = -math.inf, -1
        self._threads = ThreadPoolExecutor(run.settings.workers)

    def is_busy(self) -> bool:
        return bool(self._running)

    def taken(self) -> np.ndarray:
        """The boxes that are being searched, or have been given up."""
        return np.reshape([*self.failed, *(task.box for task, _ in self._running.values())], (-1, 3))

    def work(self, propose: Callable[[], RegionSearch | None], status: Callable[[], str]) -> None:
        """Run the tasks proposed until there are none or the run stops."""
        while True:
            self._start(propose)
            if not self._running or self.run.remaining() < -GRACE_SECONDS:
                return
            for future in wait(self._running, SECONDS_BETWEEN_REPORTS, FIRST_COMPLETED).done:
                self._record(future, *self._running.pop(future))
            self._report(status)

    def close(self) -> None:
        self.run.stop_within(0.0)
        self._threads.shutdown(wait=False)

    def _start(self, propose: Callable[[], RegionSearch | None]) -> None:
        workers = self.run.settings.workers
        while len(self._running) < workers and not self.run.stopped() and (task := propose()):
            self._running[self._threads.submit(task.find)] = task, self.archive.plans_added

    def _record(self, future: Future[Finding], task: RegionSearch, plans_before: int) -> None:
        self.searches += 1
        try:
            plan, empty, line = future.result()
        except (SolverError, MemoryError) as error:
            self.run.notice(f"A region stays open: {str(error) or 'out of memory'}.")
            self.failed.append(task.box)
            return
        self.archive.add_empty(empty)
        if plan:
            self.archive.add_plan(plan)
        if line:
            self.archive.add_line(line)
        # With no new plan and no proof, the same box would be proposed for ever.
        if self.archive.plans_added == plans_before and not self.archive.rules_out(task.box):
            self.failed.append(task.box)

    def _report(self, status: Callable[[], str]) -> None:
        if self.run.elapsed() < self._report_at:
            return
        started = self.run.elapsed()
        if self._saved_searches != self.searches:
            self.checkpoint.save(self.archive, finished=False)
            self._saved_searches = self.searches
        self.run.progress(f"{self.run.elapsed():.0f} s: {status()}")
        self._report_at = started + max(
            SECONDS_BETWEEN_REPORTS, (self.run.elapsed() - started) / REPORTING_SHARE
        )
