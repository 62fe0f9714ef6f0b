"""The paper's test instances."""

from collections.abc import Sequence
from fnmatch import fnmatchcase
from pathlib import Path

from ...instances.generators.paper_recipe import generate_instance
from ...model.errors import InputError
from ...model.feasibility.most_met import most_met
from ...model.instance import Instance
from ...model.problem import problem_of

SOLOMON_FILES = {"C1": "C101.txt", "C2": "C201.txt", "R": "R101.txt", "RC": "RC101.txt"}
INSTANCES = [
    f"{family}-{periods}-{size}"
    for family in SOLOMON_FILES
    for periods in (3, 5, 7)
    for size in ("5-50", "10-90")
]
ONE_OF_EACH_FAMILY = ["C1-3-5-50", "C2-5-10-90", "R-5-5-50", "RC-7-10-90"]


def chosen_instances(
    data: Path | None, only: Sequence[str] | None, few: bool, floor: float | None = None
) -> tuple[dict[str, Instance], str]:
    """By name, with a note on where they come from."""
    names = matching(INSTANCES, only) if only else ONE_OF_EACH_FAMILY if few else INSTANCES
    origin = "Sites and demands are " + ("drawn from Solomon's files." if data else "from our own layouts.")
    return {name: with_floor(study_instance(name, data), floor) for name in names}, origin + floor_note(floor)


def study_instance(name: str, data: Path | None) -> Instance:
    """Drawn from the user's Solomon files, or without them from our own layout of the same family."""
    file = SOLOMON_FILES[name.split("-")[0]]
    return generate_instance(name, None if data is None else data / "solomon" / file)


def with_floor(instance: Instance, share: float | None) -> Instance:
    """With `min_met` at this share of the most demand that its supply could meet."""
    if share is None:
        return instance
    return instance.with_min_met(share * most_met(problem_of(instance)))


def floor_note(share: float | None) -> str:
    return "" if share is None else f" Every plan meets {100 * share:g}% of the most that supply allows."


def matching(names: Sequence[str], patterns: Sequence[str]) -> list[str]:
    if chosen := [name for name in names if any(fnmatchcase(name, pattern) for pattern in patterns)]:
        return chosen
    raise InputError(f"--only matches none of {', '.join(names)}")
