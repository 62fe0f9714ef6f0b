"""The commands and the Python names that programs may rely on, described as plain data.

`python tests/public_face.py > tests/data/released/COMMIT/face.json` records a release.
"""

import inspect
import json
from importlib import import_module

from mmrlrp.scripts.cli import app
from typer.main import get_command

NAMES = {
    "mmrlrp": "Front InputError Instance Plan Route Stop bound compare evaluate generate read read_front "
    "replan simulate solve validate",
    "mmrlrp.analysis.comparison": "Comparison",
    "mmrlrp.instances.library": "library_front library_names",
    "mmrlrp.model.errors": "InputWarning",
    "mmrlrp.model.evaluator": "Evaluation",
    "mmrlrp.model.exact.custom": "build_model sweep_model write_model",
    "mmrlrp.model.front": "Bound",
    "mmrlrp.model.instance": "Depot Point Uncertainty Vehicle",
    "mmrlrp.model.plan": "Period Route Stop",
    "mmrlrp.planning.simulation": "Simulation",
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
    found = {}
    for module, names in NAMES.items():
        for name in names.split():
            thing = getattr(import_module(module), name)
            found[f"{module}:{name}"] = parameters(thing)
            for member, value in vars(thing).items() if inspect.isclass(thing) else ():
                if not member.startswith(("_", "model_")):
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
    ]


def plain(default):
    return default if isinstance(default, bool | int | float | str) else None


if __name__ == "__main__":
    print(json.dumps({"commands": commands(), "python": python_names()}))
