"""Running many jobs, a step at a time, on a few threads. HiGHS and the kernels release the GIL."""

import threading
from collections.abc import Callable, Generator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

from ..run import Run


@dataclass(eq=False)
class Job:
    steps: Generator[None, None, None]
    share: Callable[[], float]  # of the time, against the other jobs' shares
    seconds: float = 0.0


def share_time(jobs: list[Job], workers: int, run: Run, after_step: Callable[[], None]) -> None:
    """Until all jobs have ended or the run stops. Then the rest are closed, so they can hand in."""
    waiting, lock = list(jobs), threading.Lock()

    def work() -> None:
        try:
            while not run.stopped():
                with lock:
                    if not waiting:
                        return
                    job = min(waiting, key=lambda job: job.seconds / job.share())
                    waiting.remove(job)
                started = run.elapsed()
                going_on = next(job.steps, False) is None
                job.seconds += run.elapsed() - started
                with lock:
                    waiting.extend([job] * going_on)
                    after_step()
        except BaseException:
            run.stop_within(0.0)
            raise

    with ThreadPoolExecutor(workers) as pool:
        others = [pool.submit(work) for _ in range(min(workers, len(jobs)) - 1)]
        work()
    for other in others:
        other.result()
    for job in jobs:
        job.steps.close()
