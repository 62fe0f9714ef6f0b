"""The types of the public functions' arguments. Their ranges are checked where they are used."""

import inspect
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import wraps
from numbers import Integral, Real
from os import PathLike, fspath
from typing import Any, ParamSpec, TypeVar

from ..model.errors import InputError, Mistake, suggestion

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


def is_path(value: Any) -> bool:
    return isinstance(value, str | PathLike) and isinstance(text := fspath(value), str) and "\0" not in text


def is_frame(value: Any) -> bool:
    pandas = sys.modules.get("pandas")  # without it, there can be no DataFrame
    return pandas is not None and isinstance(value, pandas.DataFrame)


def _is_number(value: Any) -> bool:
    if isinstance(value, int):
        return not isinstance(value, bool) and abs(value) <= sys.float_info.max
    return isinstance(value, Real)


def _is_whole(value: Any) -> bool:
    return _is_number(value) and value % 1 == 0


def _is_text(value: Any) -> bool:
    return isinstance(value, str)


# An argument's name means the same in every function.
_KINDS: tuple[tuple[str, Callable[[Any], bool], str], ...] = (
    ("a number", _is_number, "time_limit resolution alpha gamma max_time max_cost max_disutility"),
    ("a whole number", _is_whole, "generations seed workers draws evaluations effort count"),
    ("a share or 'auto'", lambda value: _is_number(value) or _is_text(value), "min_met"),
    ("text", _is_text, "method minimize formulation search encoding name"),
    (
        "True or False",
        lambda value: type(value) in (bool, int),
        "local_search seeded unrounded drop_own_constraints",
    ),
    ("a path", is_path, "checkpoint solomon path"),
    ("a function that takes a line of text", callable, "progress notice"),
)
KINDS = {name: (kind, fits) for kind, fits, names in _KINDS for name in names.split()}


def checked(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Raises one InputError for all the arguments that are unknown or of the wrong type."""
    signature = inspect.signature(function)
    takes_any = any(each.kind is each.VAR_KEYWORD for each in signature.parameters.values())

    @wraps(function)
    def call(*positional: Arguments.args, **keywords: Arguments.kwargs) -> Result:
        if not takes_any:
            refuse_unknown(function.__name__, keywords, [*signature.parameters])
        try:
            given = signature.bind(*positional, **keywords)
        except TypeError as error:
            raise InputError(str(error), function.__name__) from None
        given.arguments.update(well_typed(given.arguments, signature))
        return function(*given.args, **given.kwargs)

    return call


def refuse_unknown(function: str, given: Mapping[str, Any], known: list[str]) -> None:
    if unknown := [name for name in given if name not in known]:
        raise InputError(
            Mistake((name,), f"{function} has no such argument{suggestion(name, known)}") for name in unknown
        )


def well_typed(arguments: Mapping[str, Any], signature: inspect.Signature) -> dict[str, Any]:
    """With Python's own numbers in place of NumPy's, which no file could store."""
    plain, problems = {name: plain_scalar(value) for name, value in arguments.items()}, []
    for name, value in plain.items():
        if name not in KINDS or (value is None and signature.parameters[name].default is None):
            continue
        kind, fits = KINDS[name]
        if not fits(value):
            problems.append(wrong_type(name, kind, value))
        elif kind == "a whole number":
            plain[name] = int(plain[name])
        elif kind == "a number" and not isinstance(value, Integral):
            plain[name] = float(plain[name])
    if problems:
        raise InputError(problems)
    return plain


def plain_scalar(value: Any) -> Any:
    numpy = sys.modules.get("numpy")
    return value.item() if numpy and isinstance(value, numpy.generic) else value


def wrong_type(name: str, kind: str, value: Any) -> Mistake:
    is_short = value is None or isinstance(value, str | bytes | int | float)
    found = f"{value!r:.60}" if is_short else f"an object of type {type(value).__name__}"
    return Mistake((name,), f"must be {kind}, not {found}")


@contextmanager
def naming(argument: str) -> Iterator[None]:
    """Says which argument the bad input came from."""
    try:
        yield
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}", argument) from None
    except InputError as error:
        if not error.source and str(error.problems[0]).startswith((f"{argument}:", f"{argument},")):
            raise
        source = f"{argument}: {error.source}" if error.source else argument
        raise InputError(error.problems, source) from None
