"""What a row of the catalogue holds, and the one way in which rows are run."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from inspect import getdoc
from pathlib import Path
from typing import Any, NamedTuple

from ...model.errors import InputError
from ...model.instance import Instance
from ..studies.grid import matching
from ..studies.runner import Call, Result, Runner
from ..studies.table import Row, Table

# --quick takes the first files, and divides these options by so much, rounding up.
QUICK_FILES = 2
QUICK = {"time_limit": 10, "longer": 50, "seeds": 100, "repeats": 5, "generations": 30, "compiling": math.inf}


class Context(NamedTuple):
    """The flags of `mmrlrp bench`. `data` is the user's folder of public files."""

    out: Path
    data: Path | None = None
    quick: bool = False
    only: Sequence[str] = ()
    time_limit: float | None = None
    seed: int = 0
    earlier: Mapping[str, Row] = {}  # the rows of --against

    def file(self, name: str) -> Path:
        """A file or folder of the public benchmark data, such as solomon/C101.txt."""
        if self.data is None:
            raise InputError(f"this benchmark reads {name}; name the folder that holds it with --data")
        if not (self.data / name).exists():
            raise InputError("there is no such file or folder; check --data", str(self.data / name))
        return self.data / name


class File(NamedTuple):
    """An instance, which is read or made only if it is chosen. `load` is given the seed of the run."""

    name: str
    load: Callable[[int], Instance] | None  # None if the task makes its own
    options: Mapping[str, Any]  # for the task; `time_limit` and `seeds` take the place of the row's
    best_known: float | None = None
    group: str = ""  # it has a mean of its own
    seeds: range = range(0)  # once it is chosen


class Outcome(NamedTuple):
    """Of one file and seed. A result is empty if its run failed or was not made."""

    file: File
    seed: int
    ours: Result
    theirs: Result

    def row(self) -> Row:
        return {"instance": self.file.name} | ({"seed": self.seed} if len(self.file.seeds) > 1 else {})


def as_returned(outcomes: Sequence[Outcome], context: Context) -> Iterator[Row]:
    for outcome in outcomes:
        for cells in outcome.ours.get("rows", [outcome.ours]):
            yield {**outcome.row(), **outcome.file.options, **cells}


Files = Callable[[Context], Iterable[File]]


class Benchmark(NamedTuple):
    """Our task and the peer's are called with each file's `instance`, `time_limit`, `seed` and options.

    By default a task returns the cells of its row, or several "rows". Docstrings of ours and of `rows`
    are the table's notes.
    """

    about: str
    files: Sequence[Files]
    seconds: float | None  # None for a fixed amount of work
    ours: Callable[..., Result]
    rows: Callable[[Sequence[Outcome], Context], Iterable[Row]] = as_returned
    peer: Callable[..., Result] | None = None
    seeds: int = 1
    extras: tuple[str, ...] = ()
    alone: bool = False  # it needs this machine, and all of it

    def chosen(self, context: Context) -> Iterator[File]:
        """Those that --only matches; otherwise all, or with --quick the first few."""
        files = [file for source in self.files for file in source(context)]
        if context.only:
            names = matching([*dict.fromkeys(file.name for file in files)], context.only)
            files = [file for file in files if file.name in names]
        budget = {"seeds": self.seeds} | ({"time_limit": self.seconds} if self.seconds else {})
        for file in files[: QUICK_FILES if context.quick and not context.only else None]:
            options = {**budget, **file.options}
            for key in QUICK.keys() & options.keys() if context.quick else ():
                options[key] = math.ceil(options[key] / QUICK[key])
            if context.time_limit and self.seconds:
                options["time_limit"] = context.time_limit
            seeds = range(context.seed, context.seed + options.pop("seeds"))
            yield file._replace(options=options, seeds=seeds)

    def measure(self, context: Context, runner: Runner) -> Table:
        cases = [(file, seed) for file in self.chosen(context) for seed in file.seeds]
        tasks, calls = [partial(task) for task in (self.ours, self.peer) if task], {}
        for case, (file, seed) in enumerate(cases):
            given = {**({"instance": file.load(seed)} if file.load else {}), **file.options, "seed": seed}
            for side, task in enumerate(tasks):
                calls[case, side] = Call(task.func, given | task.keywords, self.extras)
        results = (replace(runner, workers=1, scheduler=None) if self.alone else runner).results(calls)
        outcomes = [
            Outcome(file, seed, results.get((case, 0), {}), results.get((case, 1), {}))
            for case, (file, seed) in enumerate(cases)
        ]
        rows = self.rows([outcome for outcome in outcomes if outcome.ours or outcome.theirs], context)
        notes = (" ".join(note.split()) for note in map(getdoc, (tasks[0].func, self.rows)) if note)
        limits = dict.fromkeys(f"{file.options['time_limit']:g} s" for file, _ in cases if self.seconds)
        title = self.about.rstrip(".") + (f"; {' or '.join(limits)} a run" if limits else "")
        return Table.of(rows, *notes, title=title)
