"""The result that a run replaces, held in a subfolder for as long as it might be missed."""

import os
import shutil
from collections.abc import Sequence
from contextlib import suppress
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING

from ..model.errors import InputError

if TYPE_CHECKING:
    from ..model.front import Front

MATCHED_WITHIN = 0.01


def set_aside(out: Path, names: Sequence[str]) -> Path | None:
    """Copy those of the files that exist into a folder that did not, and return it."""
    if not (present := [name for name in names if (out / name).is_file()]):
        return None
    folders = (out / ("earlier" if number == 1 else f"earlier-{number}") for number in count(1))
    folder = next(folder for folder in folders if not os.path.lexists(folder))
    try:
        folder.mkdir()
        for name in present:
            try:
                os.link((out / name).resolve(), folder / name)
            except OSError:
                shutil.copy2(out / name, folder / name)
    except OSError as error:
        discard(folder, names)
        raise InputError(f"cannot be written: {error.strerror}", str(folder)) from None
    return folder


def discard(folder: Path, names: Sequence[str]) -> None:
    """The folder stays if the user has put anything else there."""
    with suppress(OSError):
        if {path.name for path in folder.iterdir()} <= set(names):
            shutil.rmtree(folder)


def unmatched_plans(earlier: "Front", front: "Front") -> int:
    import numpy as np

    values = np.array([plan.values for plan in front.plans])
    limits = (np.array(plan.values) * (1 + MATCHED_WITHIN) + 1e-9 for plan in earlier.plans)
    return sum(not (values <= limit).all(axis=1).any() for limit in limits)
