"""Instances whose exact fronts are bundled, for scoring any algorithm. docs/library.md lists them."""

import gzip
import json
from pathlib import Path

from ..model.errors import InputError, suggestion
from ..model.files.atomic import write_atomically
from ..model.front import Front, front_to_dict
from ..model.front.reading import parse_front
from ..model.instance import Instance
from .generators.random_toy import FIELD_RULES, random_toy
from .reading import DATA

FOLDER = DATA / "library"
FRONT_SUFFIX = ".front.json.gz"
# points, depots, periods, gamma, features. An instance's seed is its number.
RECIPES = (
    (3, 2, 2, 0.5, ()),
    (3, 2, 3, 0.5, ("backlog", "idle_periods")),
    (4, 2, 2, 0.0, ("one_address",)),
    (4, 3, 2, 1.0, ("zero_supply",)),
    (4, 2, 2, 0.7, ("mixed_fleet", "whole_units")),
    (5, 2, 2, 0.5, ("one_way", "missing_road")),
    (5, 2, 3, 0.3, ("idle_periods",)),
    (5, 2, 2, 0.5, ("travel_times", "mixed_fleet")),
    (6, 2, 2, 0.5, ()),
    (7, 2, 2, 0.5, ("one_way",)),
    (8, 3, 1, 0.5, ()),
    (8, 2, 2, 0.5, ("idle_periods",)),
    (9, 3, 1, 1.0, ()),
    (10, 2, 1, 0.5, ()),
    (4, 2, 2, 0.5, ("min_met",)),
    (3, 2, 2, 0.5, ("as_needed", "min_met")),
    (4, 2, 3, 0.5, ("carry_over", "stock")),
    (4, 2, 2, 0.3, ("carry_over", "holding_cost", "storage")),
    (5, 2, 2, 0.5, ("priority", "proportional")),
    (5, 2, 2, 0.5, ("access", "shift")),
    (4, 2, 2, 1.0, ("home_depot", "mixed_fleet", "trips", "shift")),
    (3, 2, 2, 0.5, ("split_deliveries",)),
    (3, 1, 2, 0.5, FIELD_RULES),
    (4, 2, 2, 0.5, ("as_needed", "min_met", "carry_over", "proportional")),
    (4, 2, 4, 0.5, ()),
    (5, 3, 3, 0.5, ()),
    (6, 3, 2, 0.5, ()),
    (6, 2, 2, 1.0, ("mixed_fleet", "backlog")),
    (11, 2, 1, 0.5, ()),
    (12, 3, 1, 0.5, ()),
    (6, 2, 3, 0.5, ()),
)


def library_names() -> list[str]:
    """In the order of their numbers."""
    return sorted(file.name.removesuffix(FRONT_SUFFIX) for file in FOLDER.glob(f"*{FRONT_SUFFIX}"))


def library_front(name: str) -> Front:
    """The exact front of a library instance, with the routes and quantities of every plan."""
    if name not in (names := library_names()):
        raise InputError(f"'{name}' is not in the library{suggestion(name, names)}")
    return parse_front(json.loads(gzip.decompress((FOLDER / f"{name}{FRONT_SUFFIX}").read_bytes())), name)


def library_instances() -> list[Instance]:
    """The instances made afresh from their recipes."""
    return [
        random_toy(number, *recipe).model_copy(update={"name": f"lib-{number:02}"})
        for number, recipe in enumerate(RECIPES, 1)
    ]


def write_library_entry(front: Front, folder: Path) -> None:
    name, packed = front.instance.name, json.dumps(front_to_dict(front), separators=(",", ":")).encode()
    write_atomically(folder / f"{name}.json", json.dumps(front.instance.to_dict()) + "\n")
    write_atomically(folder / f"{name}{FRONT_SUFFIX}", gzip.compress(packed, mtime=0))
