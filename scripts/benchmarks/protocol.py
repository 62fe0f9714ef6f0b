"""What a benchmark is given and what it returns.

A module in this folder offers benchmarks as `BENCHMARKS: dict[str, Callable[[Context], Table]]`.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from ...api import read
from ...instances.generators.paper_recipe import generate_instance
from ...instances.reading import bundled_names
from ...model.errors import InputError
from ...model.instance import Instance
from ..studies.grid import matching, study_instance
from ..studies.runner import Runner
from ..studies.runs import Run
from ..studies.table import Table

__all__ = ["Context", "Run", "Table", "named_instance"]


def named_instance(name: str, seed: int = 0) -> Instance:
    """A bundled instance, or one generated on our own layouts."""
    return read(name) if name in bundled_names() else generate_instance(name, seed=seed)


@dataclass(frozen=True)
class Context:
    """The flags of `mmrlrp bench`. `data` is the user's folder with solomon/, prodhon/ and cvrp/ in it."""

    out: Path
    runner: Runner
    data: Path | None = None
    quick: bool = False
    only: tuple[str, ...] = ()
    time_limit: float | None = None
    seed: int = 0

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

    def solomon(self, name: str) -> Instance:
        """An instance of the paper's study, such as C1-3-5-50, drawn from Solomon's file."""
        return study_instance(name, self.file("solomon").parent)

    def seconds(self, full: float, quick: float = 2.0) -> float:
        """The time for one run."""
        return self.time_limit or (quick if self.quick else full)
