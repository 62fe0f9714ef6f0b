"""Instances whose exact fronts are bundled, for scoring any algorithm. docs/library.md lists them."""

import gzip
import json

from ..model.errors import InputError, suggestion
from ..model.front import Front
from ..model.front_file import parse_front
from .reading import DATA

FOLDER = DATA / "library"
FRONT_SUFFIX = ".front.json.gz"


def library_names() -> list[str]:
    """From the smallest instance to the largest."""
    return sorted(file.name.removesuffix(FRONT_SUFFIX) for file in FOLDER.glob(f"*{FRONT_SUFFIX}"))


def library_front(name: str) -> Front:
    """The exact front of a library instance, with the routes and quantities of every plan."""
    if name not in (names := library_names()):
        raise InputError(f"'{name}' is not in the library{suggestion(name, names)}")
    return parse_front(json.loads(gzip.decompress((FOLDER / f"{name}{FRONT_SUFFIX}").read_bytes())), name)
