"""An instance into the kind of file that its path names."""

import json
from pathlib import Path

from ...model.errors import InputError
from ...model.files.atomic import write_atomically
from ...model.instance import Instance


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
    """JSON for people to read: a site or a matrix row on each line, and 3 for 3.0."""
    fields = []
    for key, value in json.loads(json.dumps(instance.to_dict()), parse_float=_whole_if_it_is).items():
        if isinstance(value, list) and isinstance(value[0], dict | list):
            entries = ",\n".join(f"  {json.dumps(entry, ensure_ascii=False)}" for entry in value)
            fields.append(f' "{key}": [\n{entries}\n ]')
        else:
            fields.append(f' "{key}": {json.dumps(value, ensure_ascii=False)}')
    return "{\n" + ",\n".join(fields) + "\n}\n"


def _whole_if_it_is(text: str) -> float:
    return int(number) if (number := float(text)).is_integer() else number
