"""What a row of the catalogue holds, and the one way in which rows are run."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any, NamedTuple

from ...model.errors import InputError
from ...model.instance import Instance
from ..studies.grid import matching
from ..studies.runner import Runner
from ..studies.runs import Result, Run
from ..studies.table import Table
from ..studies.tasks import solve_run

Cells = dict[str, Any]  # a row of results, by heading


@dataclass(frozen=True)
class Context:
    """The flags of `mmrlrp bench`. `data` is the user's folder of public files."""

    out: Path
    runner: Runner
    data: Path | None = None
    quick: bool = False
    only: tuple[str, ...] = ()
    time_limit: float | None = None
    seed: int = 0
    against: Path | None = None
    slips: list[str] = field(default_factory=list)  # what has become worse than in `against`

    def file(self, name: str) -> Path:
        """A file or folder of the public benchmark data, such as solomon/C101.txt."""
        if self.data is None:
            raise InputError(f"this benchmark reads {name}; name the folder that holds it with --data")
        if not (self.data / name).exists():
            raise InputError("there is no such file or folder; check --data", str(self.data / name))
        return self.data / name

    def instances(self, names: Sequence[str], quick: int = 2) -> list[str]:
        """Those that --only matches; otherwise all, or with --quick the first few."""
        if self.only:
            return matching(names, self.only)
        return list(names[:quick] if self.quick else names)

    def seconds(self, full: float, quick: float = 2.0) -> float:
        """The time for one run."""
        return self.time_limit or (quick if self.quick else full)


class File(NamedTuple):
    """An instance, which is read or made only if it is chosen."""

    load: Callable[[], Instance]
    best_known: float | None = None


Files = Callable[[Context], Mapping[str, File]]


class Case(NamedTuple):
    name: str
    instance: Instance
    seconds: float
    seed: int
    best_known: float | None = None
    group: str = ""  # cases with another time limit have their own mean
    quick: bool = False

    def run(self, task: Callable[..., Result], *extras: str, **more: object) -> Run:
        parameters = {"instance": self.instance, "seconds": self.seconds, "seed": self.seed, **more}
        return Run(f"{self.name}, {task.__name__}", task, parameters, extras)

    def solve(self, **options: object) -> Run:
        return solve_run(self.instance, "picea-g-td", time_limit=self.seconds, seed=self.seed, **options)


class Outcome(NamedTuple):
    """A result is empty if its run failed or was not made."""

    case: Case
    ours: Result
    theirs: Result


def table_of(rows: Iterable[Cells], *notes: str, title: str = "") -> Table:
    rows = list(rows)
    header = [*dict.fromkeys(heading for row in rows for heading in row)] or ["instance"]
    return Table(title, header, [tuple(map(row.get, header)) for row in rows], notes)


def as_returned(context: Context, outcomes: Sequence[Outcome]) -> Table:
    """For runs that return their own cells."""
    return table_of({"instance": case.name} | ours for case, ours, _ in outcomes)


@dataclass(frozen=True)
class Benchmark:
    """Each file is given to our run and to the peer's for the same time."""

    about: str
    files: Files
    seconds: float | None  # None for a fixed amount of work
    ours: Callable[[Case], Run]
    table: Callable[[Context, Sequence[Outcome]], Table] = as_returned
    peer: Callable[[Case], Run | None] = lambda case: None
    longer: Mapping[str, float] = field(default_factory=dict)  # other seconds, by a pattern of names
    seeds: int = 1
    quick_files: int = 2
    quick_seconds: float = 2

    def __call__(self, context: Context) -> Table:
        cases = self.cases(context)
        runs = {
            (case.name, side): run
            for case in cases
            for side, run in (("ours", self.ours(case)), ("theirs", self.peer(case)))
            if run
        }
        results = context.runner.results(runs)
        outcomes = [
            Outcome(case, results.get((case.name, "ours"), {}), results.get((case.name, "theirs"), {}))
            for case in cases
        ]
        table = self.table(context, [outcome for outcome in outcomes if outcome.ours or outcome.theirs])
        limits = " or ".join(dict.fromkeys(f"{case.seconds:g} s" for case in cases))
        return replace(table, title=self.about.rstrip(".") + (f"; {limits} a run" if self.seconds else ""))

    def cases(self, context: Context) -> list[Case]:
        files, cases = self.files(context), []
        for name in context.instances([*files], self.quick_files):
            instance, best_known = files[name].load(), files[name].best_known
            group = next((pattern for pattern in self.longer if fnmatchcase(name, pattern)), "")
            seconds = context.seconds(self.longer.get(group, self.seconds or 0), self.quick_seconds)
            for seed in range(context.seed, context.seed + (1 if context.quick else self.seeds)):
                label = f"{name}, seed {seed}" if self.seeds > 1 else name
                cases.append(Case(label, instance, seconds, seed, best_known, group, context.quick))
        return cases
