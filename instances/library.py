"""Instances whose exact fronts are bundled, for scoring any algorithm. docs/instances.md describes them."""

import gzip
import json
from pathlib import Path

from ..model.errors import InputError, suggestion
from ..model.files.atomic import write_atomically
from ..model.front import Front, front_to_dict
from ..model.front.reading import parse_front
from .reading import DATA

FOLDER = DATA / "library"
FRONT_SUFFIX = ".front.json.gz"


def library_names() -> list[str]:
    """In the order of their numbers."""
    return sorted(file.name.removesuffix(FRONT_SUFFIX) for file in FOLDER.glob(f"*{FRONT_SUFFIX}"))


def library_front(name: str) -> Front:
    """The exact front of a library instance, with the routes and quantities of every plan."""
    if name not in (names := library_names()):
        raise InputError(f"'{name}' is not in the library{suggestion(name, names)}")
    return parse_front(json.loads(gzip.decompress((FOLDER / f"{name}{FRONT_SUFFIX}").read_bytes())), name)


def write_library_entry(front: Front, folder: Path) -> None:
    name, packed = front.instance.name, json.dumps(front_to_dict(front), separators=(",", ":")).encode()
    write_atomically(folder / f"{name}.json", json.dumps(front.instance.to_dict()) + "\n")
    write_atomically(folder / f"{name}{FRONT_SUFFIX}", gzip.compress(packed, mtime=0))
