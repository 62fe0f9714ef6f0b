"""What a solving command leaves in its output folder."""

import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from tempfile import mkdtemp
from typing import TYPE_CHECKING, Any

import typer

from ..model.derived_files import stale_files
from ..model.errors import InputError
from ..model.files import ensure_writable, write_together
from ..model.interrupts import on_ctrl_c, until_saved
from .earlier_result import MATCHED_WITHIN, discard, set_aside, unmatched_plans
from .terminal import notice, say

if TYPE_CHECKING:
    from ..model.front import Front

REPORT = "report.html"
FILES = ("front.json", "front.csv", REPORT)
SECONDS_TO_WRITE_AND_EXIT = 1.2
MOST_STALE_FILES_NAMED = 12
NO_PLAN_YET = "before any plan was found; nothing was written."


def time_left(time_limit: float | None, started: float) -> float | None:
    """What remains of the command's limit for the solver, after reading and before writing."""
    if time_limit is None or not time_limit > 0:
        return time_limit
    return max(time_limit / 2, time_limit - (time.monotonic() - started) - SECONDS_TO_WRITE_AND_EXIT)


@dataclass
class ResultFolder:
    """`continued` is the front in `out`, if the run starts from it. `details` go into every front written."""

    out: Path
    continued: "Front | None" = None
    details: dict[str, Any] = field(default_factory=dict)
    signal: str | None = field(default=None, init=False)  # that asked the run to stop
    _has_saved: bool = field(default=False, init=False)
    _earlier: Path | None = field(default=None, init=False)

    def __post_init__(self) -> None:
        ensure_writable(self.out, *FILES)

    def fill(self, solve: Callable[[], "Front"], overlay: "Front | None" = None) -> "Front":
        """Run the solver, write its result and show it."""
        with until_saved() as stops:
            front = solve()
            front.details |= self.details
            if front.details.get("stopped") == "Ctrl-C" and stops.cause not in (None, "Ctrl-C"):
                front.details["signal"] = stops.cause
            if not front.plans:
                cause = front.stopped_by
                ending = f"Stopped by {cause}" if cause else "The solver met numerical trouble"
                notice(f"{ending} {NO_PLAN_YET}")
                raise typer.Exit(1)
            with on_ctrl_c(lambda: notice("Writing the results; one moment.")):
                self._deliver(front, overlay)
            self.signal = stops.cause
        return front

    def keep(self, front: "Front") -> None:
        """Save the front so far. The search goes on even if that fails."""
        if not front.plans:
            return
        details = front.details | self.details | {"unfinished": True}
        is_first = not self._has_saved
        try:
            self._write(replace(front, details=details), None, spare_earlier=True)
        except InputError as error:
            notice(f"warning: the plans so far were not saved: {error}")
            return
        if is_first:
            earlier = f" Until the run ends, the earlier result is in {self._earlier}." * bool(self._earlier)
            notice(f"The plans so far are saved in {self.out}, and will be every minute.{earlier}")
            self._name_stale_files(front)

    def _deliver(self, front: "Front", overlay: "Front | None") -> None:
        from .summary import show_summary

        missed = unmatched_plans(self.continued, front) if self.continued else 0
        try:
            self._write(front, _report(front, overlay), spare_earlier=missed > 0)
        except InputError as error:
            raise InputError(f"{error}. {self._rescue(front)}") from None
        except Exception:
            notice(self._rescue(front))
            raise
        show_summary(front)
        say(f"Wrote {', '.join(FILES)} to {self.out}")
        if self._earlier and missed:
            notice(
                f"The front that this run started from is kept in {self._earlier}: no new plan comes within "
                f"{MATCHED_WITHIN:.0%} of {missed:,} of its plans."
            )
        elif self._earlier:
            discard(self._earlier, FILES)
        self._name_stale_files(front)

    def _write(self, front: "Front", report: Iterator[str] | None, spare_earlier: bool) -> None:
        from ..model.front import front_files

        spared = set_aside(self.out, FILES) if spare_earlier and not self._has_saved else None
        try:
            write_together(self.out, {**front_files(front), REPORT: report})
        except Exception:
            if spared:
                discard(spared, FILES)
            raise
        self._has_saved, self._earlier = True, self._earlier or spared

    def _rescue(self, front: "Front") -> str:
        """The temporary folder is often on another disk."""
        state = f"{self.out} is as it was"
        if self._has_saved:
            state = f"{self.out} holds the plans saved last"
            state += f", {self._earlier} the earlier result" * bool(self._earlier)
        with suppress(OSError):
            folder = Path(mkdtemp(prefix="mmrlrp-"))
            with suppress(InputError):
                front.save(folder)
                return f"{state}, and the new plans are in {folder}"
            folder.rmdir()
        return state

    def _name_stale_files(self, front: "Front") -> None:
        from ..model.wording import some

        names = [str(path) for path in stale_files(self.out, front) if str(path) not in FILES]
        if names:
            listed = some(names, MOST_STALE_FILES_NAMED)
            notice(f"warning: stale files in {self.out}, made from an earlier result: {listed}")


def _report(front: "Front", overlay: "Front | None") -> Iterator[str]:
    from ..planning.report.page import report_text

    yield report_text(front, overlay)
