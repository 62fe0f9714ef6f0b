"""What a solving command leaves in its output folder."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from tempfile import mkdtemp
from typing import TYPE_CHECKING

import typer

from ..model.errors import InputError
from ..model.files.atomic import Written, discard_copies, ensure_writable, holds, read_record, write_together
from ..model.files.derived_files import stale_files
from .terminal import notice, say

if TYPE_CHECKING:
    from ..model.front import Front
    from ..model.run import Run

REPORT = "report.html"
FILES = ("front.json", "front.csv", REPORT)
SECONDS_TO_WRITE_AND_EXIT = 1.2
MOST_STALE_FILES_NAMED = 12
MATCHED_WITHIN = 0.01
NO_PLAN_YET = "before any plan was found; nothing was written."


class ResultFolder:
    """`continued` is the front in `out`, if the run starts from it."""

    def __init__(self, out: Path, continued: "Front | None" = None) -> None:
        ensure_writable(out, *FILES)
        self.out, self.continued, self._has_saved = out, continued, False
        self._spared: list[Path] = []  # the files of the earlier result
        self._record: dict[str, Written] = {}  # of how they were written

    @property
    def _earlier(self) -> Path | None:
        return self._spared[0].parent if self._spared else None

    def fill(self, run: "Run", solve: Callable[["Run"], "Front"], overlay: "Front | None" = None) -> "Front":
        """Run the solver, write its result and show it."""
        run.save = self.keep
        with run.signal.listening():
            front = solve(run.stage(reserve=SECONDS_TO_WRITE_AND_EXIT))
            if front.interrupted and run.signal.cause not in (None, "Ctrl-C"):
                front.details["signal"] = run.signal.cause
            if not front.plans:
                cause = front.stopped_by
                ending = f"Stopped by {cause}" if cause else "The solver met numerical trouble"
                notice(f"{ending} {NO_PLAN_YET}")
                raise typer.Exit(1)
            with run.signal.guarding(lambda: notice("Writing the results; one moment.")):
                self._deliver(front, overlay, run)
        return front

    def keep(self, front: "Front") -> None:
        """Save the front so far. The search goes on even if that fails."""
        if not front.plans:
            return
        is_first = not self._has_saved
        try:
            self._write(replace(front, details=front.details | {"unfinished": True}), None)
        except InputError as error:
            notice(f"warning: the plans so far were not saved: {error}")
            return
        if is_first:
            earlier = f" Until the run ends, the earlier result is in {self._earlier}." * bool(self._earlier)
            notice(f"The plans so far are saved in {self.out}, and will be every minute.{earlier}")
            self._name_stale_files(front)

    def _deliver(self, front: "Front", overlay: "Front | None", run: "Run") -> None:
        from .summary import show_summary

        try:
            self._write(front, _report(front, overlay))
        except InputError as error:
            raise InputError(f"{error}. {self._rescue(front)}") from None
        except Exception:
            notice(self._rescue(front))
            raise
        show_summary(front)
        say(f"Wrote {', '.join(FILES)} to {self.out}")
        if self._earlier and (run.interrupted or front.interrupted):
            notice(f"This run was stopped, so the result that it replaces is kept in {self._earlier}.")
        elif self._earlier and self.continued and (missed := _unmatched_plans(self.continued, front)):
            notice(
                f"The front that this run started from is kept in {self._earlier}: no new plan comes within "
                f"{MATCHED_WITHIN:.0%} of {missed:,} of its plans."
            )
        else:
            discard_copies([copy for copy in self._spared if holds(copy, self._record.get(copy.name))])
        self._name_stale_files(front)

    def _write(self, front: "Front", report: Iterator[str] | None) -> None:
        """The earlier result is spared until it is clear how this run ends."""
        from ..model.front import front_files

        files = {**front_files(front), REPORT: report}
        self._record = self._record if self._has_saved else read_record(self.out)
        self._spared += write_together(self.out, files, spare=not self._has_saved)
        self._has_saved = True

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
        from ..model.messages import some

        names = [str(path) for path in stale_files(self.out, front) if str(path) not in FILES]
        if names:
            listed = some(names, MOST_STALE_FILES_NAMED)
            notice(f"warning: stale files in {self.out}, made from an earlier result: {listed}")


def _unmatched_plans(earlier: "Front", front: "Front") -> int:
    import numpy as np

    values = np.array([plan.values for plan in front.plans])
    limits = (np.array(plan.values) * (1 + MATCHED_WITHIN) + 1e-9 for plan in earlier.plans)
    return sum(not (values <= limit).all(axis=1).any() for limit in limits)


def _report(front: "Front", overlay: "Front | None") -> Iterator[str]:
    from ..planning.report.page import report_text

    yield report_text(front, overlay)
