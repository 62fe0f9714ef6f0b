"""The templates beside this file, with users' text escaped."""

from collections.abc import Callable, Mapping
from importlib.resources import files
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup


def render(template: str, filters: Mapping[str, Callable] = {}, **values: Any) -> str:
    """A filter is several times as quick to call as a function among the values."""
    environment = Environment(
        loader=PackageLoader(str(__package__)),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(filters)
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    return environment.get_template(template).render(asset=_asset, **values)


def _asset(name: str) -> Markup:
    """A style sheet or script of ours, word for word."""
    return Markup((files(str(__package__)) / "templates" / name).read_text(encoding="utf-8"))
