"""Where a benchmark's instances come from: the user's public files, the package, or a recipe."""

import csv
import random
from collections.abc import Callable, Iterable, Iterator, Mapping
from fnmatch import fnmatchcase
from functools import partial
from pathlib import Path
from typing import Any

from ...api import generate, read
from ...instances import TOYS
from ...instances.generators.random_toy import FEATURES, FIELD_RULES, random_toy
from ...instances.library import library_names
from ...instances.reading import bundled_names
from ...model.errors import InputError
from ...model.files.atomic import read_bytes
from ...model.instance import Instance
from ..studies.grid import study_instance
from ..studies.runner import PACKAGE
from .field_rules import TRIPS, under_rules, with_trips
from .protocol import Context, File, Files

CVRPLIB_OPTIMA = {"E-n13-k4.vrp": 247, "A-n32-k5.vrp": 784, "X-n101-k25.vrp": 27591, "X-n200-k36.vrp": 58578}
UNDER_RULES = "-rules"
TESTS_DATA = PACKAGE / "tests" / "data"  # only a clone has it
SEEDED_FIELD_TOYS = 12


def public(
    folder: str, names: str = "*", costs: Mapping[str, float] = {}, unrounded: bool = False, **options: Any
) -> Files:
    """Of the files that the folder's best-known.csv lists, unless their costs are given here."""

    def files(context: Context) -> Iterator[File]:
        for file, cost in (costs or _listed_costs(context.file(f"{folder}/best-known.csv"))).items():

            def load(seed: int, file: str = file) -> Instance:
                return read(context.file(f"{folder}/{file}"), unrounded=unrounded)

            if fnmatchcase(name := Path(file).stem, names):
                yield File(name, load, options, cost, "" if names == "*" else names)

    return files


def _listed_costs(path: Path) -> dict[str, float]:
    try:
        rows = csv.DictReader(read_bytes(path).decode("utf-8-sig").splitlines())
        return {row["file"].strip(): float(row["best_known"]) for row in rows}
    except (AttributeError, KeyError, TypeError, ValueError):
        raise InputError("needs the columns 'file' and 'best_known', a number", str(path)) from None


def if_data(*sources: Files) -> Files:
    """They are left out without --data."""
    return lambda context: [file for source in sources if context.data for file in source(context)]


def _each(load: Callable[[str, Context, int], Instance], names: Iterable[str], options: Mapping) -> Files:
    return lambda context: [File(name, partial(load, name, context), options) for name in names]


def named(*names: str, **options: Any) -> Files:
    """Drawn once, with --seed."""
    return _each(lambda name, context, _: named_instance(name, context.seed), names, options)


def solomon(*names: str) -> Files:
    """Those of the paper's study, such as C1-3-5-50, drawn from Solomon's files."""
    return _each(lambda name, context, _: study_instance(name, context.file("solomon").parent), names, {})


def drawn(*sizes: str, **options: Any) -> Files:
    """A random toy for each seed. A size is points x depots x periods."""

    def load(size: str, context: Context, seed: int) -> Instance:
        points, depots, periods = map(int, size.split("x"))
        return random_toy(seed, points, depots, periods)

    return _each(load, sizes, options)


def made(make: Callable[[], Iterable[Instance]]) -> Files:
    return lambda context: [File(toy.name, lambda _, toy=toy: toy, {}) for toy in make()]


def no_file(name: str, **options: Any) -> Files:
    return lambda context: [File(name, None, options)]


def named_instance(name: str, seed: int = 0) -> Instance:
    """A bundled instance, one of `TRIPS`, or one generated on our own layouts."""
    if name in bundled_names():
        return read(name)
    if name in TRIPS:
        return with_trips(name)
    instance = generate(name.removesuffix(UNDER_RULES), seed=seed)
    return under_rules(instance, name) if name.endswith(UNDER_RULES) else instance


def toys() -> list[Instance]:
    seeded = [random_toy(seed, features=features) for seed, features in enumerate([(), *zip(FEATURES)])]
    return [*map(read, TOYS), *seeded, *map(read, library_names())]


def awkward_toys() -> Iterator[Instance]:
    for seed in range(len(FEATURES)):
        features = [FEATURES[(seed + step) % len(FEATURES)] for step in (0, 2, 5)]
        toy = random_toy(seed, 3, gamma=(0, 0.3, 1)[seed % 3], features=features)
        yield toy.model_copy(update={"name": ", ".join(features)})


def field_toys() -> Iterator[Instance]:
    """The tests', and seeded ones that have each rule with even odds and each feature with one in five."""
    yield from map(read, sorted(TESTS_DATA.glob("field-*.json")))
    for seed in range(SEEDED_FIELD_TOYS):
        rng = random.Random(seed)
        features = [rule for rule in FIELD_RULES if rng.random() < 0.5]
        features += [feature for feature in FEATURES if rng.random() < 0.2]
        yield random_toy(seed, points=3 if "split_deliveries" in features else 4, features=features)
