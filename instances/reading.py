"""From whatever names an instance to the instance. The table readers are imported when needed."""

import os
import sys
from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from ..model.errors import InputError, suggestion
from ..model.files.atomic import read_json
from ..model.instance import Instance, parse_instance
from ..model.messages import notify, recorded_notices
from .formats.benchmark_files import read_benchmark
from .formats.classic import warn_nothing_to_unround
from .generators.paper_recipe import NAME as GENERATED_NAME
from .tables.files.workbooks import READ_SUFFIXES
from .text import check_encoding

DATA = Path(__file__).parent / "data"
KINDS = "a .json file, a workbook (.xlsx, .xls or .ods), a folder of CSV files, or a benchmark file"
ADVICE = {
    ".csv": "one CSV file is not a whole instance; give the folder that holds all its tables",
    ".txt": "not in the layout of a benchmark file (Prodhon, Schneider, VRPLIB, Cordeau, SDVRP or IRP). "
    "From a Solomon file, draw an instance with `mmrlrp generate NAME --solomon FILE`",
    **dict.fromkeys((".xlsb", ".numbers"), "save the workbook as .xlsx"),
}


def read_instance(
    source: str | PathLike[str] | Mapping[str, Any], unrounded: bool = False, encoding: str | None = None
) -> Instance:
    """`encoding` is the code page of those CSV and benchmark files that are not Unicode."""
    check_encoding(encoding)
    with recorded_notices(source) as notices:
        return _read(source, unrounded, encoding).with_notices(notices)


def _read(source: str | PathLike[str] | Mapping[str, Any], unrounded: bool, encoding: str | None) -> Instance:
    if isinstance(source, Mapping):
        return _with_warnings(_from_mapping(source), unrounded)
    if not isinstance(source, str | PathLike):
        raise InputError(f"expected a path, a bundled name or a dict, not a {type(source).__name__}")
    name, bundled = os.fspath(source), _bundled_files()
    path = Path(os.path.expanduser(name))
    if name in bundled and not _holds_an_instance(path):
        return _with_warnings(_from_json(bundled[name]), unrounded)
    if not name or not os.path.exists(path):
        raise InputError(_not_found(name), name)
    return read_benchmark(path, unrounded, encoding) or _with_warnings(_from_path(path, encoding), unrounded)


def _with_warnings(instance: Instance, unrounded: bool) -> Instance:
    """Of what was asked for and has no effect."""
    if unrounded and (instance.distances is not None or instance.distance_rounding != "none"):
        warn_nothing_to_unround(instance.name)
    reloading = next((depot for depot in instance.depots if depot.reload_time), None)
    if reloading and all(vehicle.trips == 1 for vehicle in instance.vehicles):
        notify(f"the reload_time of '{reloading.id}' changes nothing, since no vehicle's trips is above 1")
    return instance


def bundled_names() -> list[str]:
    return list(_bundled_files())


def _bundled_files() -> dict[str, Path]:
    files = (file for folder in (DATA, DATA / "library") for file in sorted(folder.glob("*.json")))
    return {file.stem: file for file in files if not file.name.endswith(".front.json")}


def holds_a_front(source: str) -> bool:
    """Whether this names a front's file or folder, and no instance."""
    path = Path(source)
    if path.is_dir():
        return (path / "front.json").exists() and not _holds_an_instance(path)
    return path.suffix.lower() == ".json" and path.is_file() and _is_a_front(read_json(path))


def _is_a_front(data: Any) -> bool:
    return isinstance(data, dict) and "plans" in data


def _holds_an_instance(path: Path) -> bool:
    """`solve wuhan --out wuhan` makes a folder, which must not hide the bundled instance next time."""
    return path.is_dir() and any(file.stem.lower() == "points" for file in path.iterdir())


def _not_found(name: str) -> str:
    if GENERATED_NAME.fullmatch(name.upper()):
        return f"no such file; make it with `mmrlrp generate {name} --out {name}.json`"
    if Path(name).suffix or len(Path(name).parts) > 1:
        return "no such file or folder"
    hint = suggestion(name, bundled_names()) or f"; the bundled ones are {', '.join(bundled_names())}"
    return f"no such file, folder or bundled instance{hint}"


def _from_path(path: Path, encoding: str | None) -> Instance:
    suffix = path.suffix.lower()
    if path.is_dir() or suffix in READ_SUFFIXES:
        from .tables.sources import read_folder, read_workbook

        return read_folder(path, encoding) if path.is_dir() else read_workbook(path)
    if suffix in (".json", ""):
        return _from_json(path)
    if path.is_file() and not path.stat().st_size:
        raise InputError("the file is empty", str(path))
    unknown = f"'{suffix}' files are not read unless they hold a benchmark, and this one has no known layout"
    raise InputError(ADVICE.get(suffix, f"{unknown}; an instance is {KINDS}"), str(path))


def _from_json(path: Path) -> Instance:
    data = read_json(path)
    if _is_a_front(data):
        raise InputError("this is a front, not an instance; give the file that it was solved from", str(path))
    return parse_instance(data, str(path))


def _from_mapping(source: Mapping[str, Any]) -> Instance:
    pandas = sys.modules.get("pandas")  # without it, there can be no DataFrame
    if pandas and any(isinstance(value, pandas.DataFrame) for value in source.values()):
        from .tables.sources import read_frames

        return read_frames(source)
    return parse_instance(dict(source))
