"""Instances and fronts, from whatever names them."""

import os
from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from ..model.errors import InputError
from ..model.front import Front, reading
from ..model.instance import Instance
from .arguments import checked, is_path, naming, wrong_type

InstanceSource = Instance | str | PathLike[str] | Mapping[str, Any]
FrontSource = Front | str | PathLike[str]


@checked
def read(
    source: str | PathLike[str] | Mapping[str, Any], *, unrounded: bool = False, encoding: str | None = None
) -> Instance:
    """Read an instance from a file, a CSV folder, a bundled name, a dict, or a dict of DataFrames.

    `unrounded` keeps exact lengths where a benchmark file's format would round them. `encoding` is the
    code page of CSV files that are not UTF-8.
    """
    from ..instances.reading import read_instance

    if not (is_path(source) or isinstance(source, Mapping)):
        raise InputError([wrong_type("source", "a path, a bundled name or a dict", source)])
    if isinstance(source, Mapping) and (keys := [key for key in source if not isinstance(key, str)]):
        raise InputError([wrong_type("source", "a dict whose keys are text", keys[0])])
    return read_instance(source, unrounded, encoding)


@checked
def read_front(path: str | PathLike[str]) -> Front:
    """Read a front.json, the one in a folder, or the exact front of a library instance by its name."""
    file = os.path.expanduser(path)
    if isinstance(path, str) and not os.path.exists(file):
        from ..instances.library import library_front, library_names

        if path in library_names():
            return library_front(path)
    return reading.read_front(file)


@checked
def generate(name: str, *, solomon: str | PathLike[str] | None = None, seed: int = 0) -> Instance:
    """Make an instance by the paper's recipe. `name` is FAMILY-PERIODS-DEPOTS-POINTS, such as C1-3-5-50.

    Sites and demands are drawn from the Solomon file `solomon`, or else at random.
    """
    from ..instances.generators.paper_recipe import generate_instance

    return generate_instance(name, None if solomon is None else Path(os.path.expanduser(solomon)), seed)


def as_instance(source: InstanceSource, argument: str = "instance") -> Instance:
    if isinstance(source, Instance):
        return source
    if not (is_path(source) or isinstance(source, Mapping)):
        raise InputError([wrong_type(argument, "an Instance, a path, a bundled name or a dict", source)])
    with naming(argument):
        return read(source)


def as_front(source: FrontSource, argument: str = "front") -> Front:
    if isinstance(source, Front):
        return source
    if not is_path(source):
        raise InputError([wrong_type(argument, "a Front, a path or a library name", source)])
    with naming(argument):
        return read_front(source)
