"""From whatever names an instance to the instance."""

from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from ..model.files import read_json
from ..model.instance import Instance, parse_instance

DATA = Path(__file__).parent / "data"


def read_instance(source: str | PathLike[str] | Mapping[str, Any]) -> Instance:
    if isinstance(source, Mapping):
        return parse_instance(dict(source))
    path = Path(source)
    if not path.exists() and (DATA / f"{source}.json").exists():
        path = DATA / f"{source}.json"
    return parse_instance(read_json(path), str(path))
