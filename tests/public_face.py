"""The commands and the Python names that programs may rely on, described as plain data.

`python tests/public_face.py > tests/data/released/COMMIT/face.json` records a release.
"""

import inspect
import json
import re
from importlib import import_module
from pathlib import Path

import mmrlrp
from mmrlrp.scripts.cli import app
from typer.main import get_command

NAMES = {
    "mmrlrp": "Front InputError Instance Plan Route Stop bound compare evaluate generate read read_front "
    "replan simulate solve validate",
    "mmrlrp.analysis.indicators": "additive_epsilon c_metric common_scale coverage covering_resolution "
    "hypervolume igd_plus non_dominated",
    "mmrlrp.instances.library": "library_front library_names",
    "mmrlrp.model.exact.custom": "build_model sweep_model write_model",
    "mmrlrp.workbench": "BudgetSpent Workbench",
}


def commands(command=None, path="mmrlrp"):
    command = command or get_command(app)
    found = {
        path: [
            {
                "flags": parameter.opts if parameter.param_type_name == "option" else None,
                "default": plain(parameter.default),
                "required": parameter.required,
            }
            for parameter in command.params
        ]
    }
    for name, subcommand in getattr(command, "commands", {}).items():
        found |= commands(subcommand, f"{path} {name}")
    return found


def python_names():
    """With the members that the release's own docs show."""
    pages = Path(mmrlrp.__file__).parent.glob("**/*.md")
    found, manual = {}, "".join(page.read_text("utf-8") for page in pages)
    for module, names in NAMES.items():
        for name in names.split():
            thing = getattr(import_module(module), name)
            found[f"{module}:{name}"] = parameters(thing)
            for member, value in vars(thing).items() if inspect.isclass(thing) else ():
                if re.search(rf"[`.]{member}\b", manual) and not member.startswith("_"):
                    found[f"{module}:{name}.{member}"] = parameters(value)
    return found


def parameters(thing):
    try:
        signature = inspect.signature(thing)
    except (TypeError, ValueError):
        return []
    return [
        {
            "name": name,
            "positional": parameter.kind is not parameter.KEYWORD_ONLY,
            "default": plain(parameter.default),
            "required": parameter.default is parameter.empty,
        }
        for name, parameter in signature.parameters.items()
        if parameter.kind is not parameter.VAR_KEYWORD
    ]


def plain(default):
    return default if isinstance(default, bool | int | float | str) else None


if __name__ == "__main__":
    print(json.dumps({"commands": commands(), "python": python_names()}))
