"""An instance into the kind of file that its path names."""

import json
from pathlib import Path
from typing import Any

from ...model.errors import InputError
from ...model.files.atomic import write_atomically
from ...model.instance import Instance

ONE_ENTRY_A_LINE = ("vehicles", "depots", "points", "distances", "travel_times")


def write_instance(instance: Instance, path: Path) -> None:
    """The table writers are imported when needed, since JSON has no use for their libraries."""
    suffix = path.suffix.lower()
    if suffix == ".json":
        write_atomically(path, instance_json(instance))
    elif suffix == ".xlsx":
        from .tables import export_workbook

        export_workbook(instance, path)
    elif not suffix or path.is_dir():
        from .tables import export_folder

        export_folder(instance, path)
    else:
        kinds = "name a .json file, an .xlsx workbook, or a folder (with no suffix) for CSV files"
        raise InputError(f"'{suffix}' files are not written; {kinds}", str(path))


def instance_json(instance: Instance) -> str:
    """JSON for people to read: a site or a matrix row on each line."""
    fields = []
    for key, value in instance.to_dict().items():
        if key in ONE_ENTRY_A_LINE:
            entries = ",\n".join(f"  {_one_line(entry)}" for entry in value)
            fields.append(f' "{key}": [\n{entries}\n ]')
        else:
            fields.append(f' "{key}": {_one_line(value)}')
    return "{\n" + ",\n".join(fields) + "\n}\n"


def _one_line(value: Any) -> str:
    return json.dumps(_without_trailing_zeros(value), ensure_ascii=False)


def _without_trailing_zeros(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _without_trailing_zeros(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_without_trailing_zeros(item) for item in value]
    return int(value) if isinstance(value, float) and value.is_integer() else value
