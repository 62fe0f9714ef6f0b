"""Where runs are carried out: in processes on this machine, or on a Dask cluster."""

import logging
import multiprocessing
import os
import signal
import threading
from collections import deque
from collections.abc import Callable, Generator, Mapping
from concurrent.futures import FIRST_COMPLETED, CancelledError, Future, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from contextlib import suppress
from multiprocessing import resource_tracker
from typing import Any

from ...model.errors import InputError, require_extra
from ..terminal import progress
from .runs import Run, execute

CONNECT_SECONDS = 4
SECONDS_BETWEEN_TICKS = 1.0

# Each run's key with its record or its failure, as they finish.
Outcomes = Generator[tuple[str, dict[str, Any] | BaseException], None, None]


def run_locally(runs: Mapping[str, Run], workers: int, tick: Callable[[], None]) -> Outcomes:
    """Each worker is a pool of its own, so a run that crashes its process takes no other run with it."""
    _start_resource_tracker()
    spawn = multiprocessing.get_context("spawn")
    lifeline, held_end = spawn.Pipe(duplex=False)
    waiting = deque(runs.items())
    running: dict[Future, tuple[str, ProcessPoolExecutor]] = {}
    idle: list[ProcessPoolExecutor] = []
    try:
        while waiting or running:
            while waiting and len(running) < workers:
                key, run = waiting.popleft()
                pool = idle.pop() if idle else ProcessPoolExecutor(1, spawn, _follow_parent, (lifeline,))
                try:
                    running[pool.submit(execute, run, run.versions())] = (key, pool)
                except BrokenProcessPool:
                    waiting.appendleft((key, run))
            for future in wait(running, SECONDS_BETWEEN_TICKS, FIRST_COMPLETED).done:
                key, pool = running.pop(future)
                idle.append(pool)
                yield key, future.exception() or future.result()
            tick()
    finally:
        for pool in idle:
            pool.shutdown()
        held_end.close()
        for _, pool in running.values():
            pool.shutdown()
        lifeline.close()


def _start_resource_tracker() -> None:
    """multiprocessing shields this process of its own from Ctrl-C and SIGTERM, but not from SIGHUP."""
    if hasattr(signal, "SIGHUP"):
        mask = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGHUP])
        try:
            resource_tracker.ensure_running()
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, mask)


def _follow_parent(lifeline: Any) -> None:
    """Leave Ctrl-C to the parent, and end when it lets go of the pipe, as it does even if it is killed."""

    def end_with_parent() -> None:
        with suppress(EOFError, OSError):
            lifeline.recv()
        os._exit(0)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=end_with_parent, daemon=True).start()


def run_on_cluster(runs: Mapping[str, Run], address: str, tick: Callable[[], None]) -> Outcomes:
    """Dask gives the runs of a lost worker to the others."""
    with _connect(address) as client:
        try:
            yield from _cluster_outcomes(client, runs, tick)
        except (OSError, CancelledError):
            raise InputError(
                "the scheduler was lost. Finished runs are kept: run this again", address
            ) from None


def _cluster_outcomes(client: Any, runs: Mapping[str, Run], tick: Callable[[], None]) -> Outcomes:
    keys = {client.submit(execute, run, run.versions(), pure=False): key for key, run in runs.items()}
    changed = threading.Event()
    for future in keys:
        future.add_done_callback(lambda _: changed.set())
    while keys:
        changed.wait(SECONDS_BETWEEN_TICKS)
        changed.clear()
        for future in [future for future in keys if future.status in ("finished", "error")]:
            yield keys.pop(future), future.exception() or future.result()
        if client.status != "running" or any(future.cancelled() for future in keys):
            raise CancelledError
        if client.nthreads():
            tick()
        else:
            progress("waiting for a worker to join the cluster")


def _connect(address: str) -> Any:
    require_extra("distributed", "cluster", "--scheduler")
    from distributed import Client

    # It logs tracebacks of the failures that we report in a line.
    logging.getLogger("distributed.client").setLevel(logging.CRITICAL)
    connection: Future[Any] = Future()

    def connect() -> None:
        try:
            connection.set_result(Client(address, timeout=CONNECT_SECONDS, set_as_default=False))
        except BaseException as error:
            connection.set_exception(error)

    # Dask's own timeout leaves out the handshake, so a port that accepts and stays silent would hang it.
    threading.Thread(target=connect, daemon=True).start()
    try:
        return connection.result(2 * CONNECT_SECONDS)
    except (OSError, ValueError) as error:
        cause = error
        while cause.__cause__ is not None:
            cause = cause.__cause__
        why = str(cause) or f"no answer within {CONNECT_SECONDS:g} s"
        raise InputError(f"cannot reach a Dask scheduler: {why}", address) from None
