"""Errors that the user can put right. The command prints them without a traceback and exits 2."""

from collections.abc import Iterable
from difflib import get_close_matches
from importlib.util import find_spec
from typing import NamedTuple

MOST_PROBLEMS_SHOWN = 100


class Mistake(NamedTuple):
    """One mistake. `place` is a path of keys and indices, or one ready-made description."""

    place: tuple[str | int, ...]
    cause: str

    def __str__(self) -> str:
        path = "".join(f"[{step}]" if isinstance(step, int) else f".{step}" for step in self.place)
        return f"{path.removeprefix('.')}: {self.cause}" if path else self.cause


class InputError(Exception):
    """Bad input, with every mistake that was found in it."""

    def __init__(self, problems: str | Iterable[Mistake], source: str = "") -> None:
        self.problems = [Mistake((), problems)] if isinstance(problems, str) else list(problems)
        self.source = source
        super().__init__(self.problems, source)

    def __str__(self) -> str:
        prefix = f"{self.source}: " if self.source else ""
        if len(self.problems) == 1:
            return f"{prefix}{self.problems[0]}"
        lines = [f"  {problem}" for problem in self.problems[:MOST_PROBLEMS_SHOWN]]
        if len(self.problems) > MOST_PROBLEMS_SHOWN:
            lines.append(f"  and {len(self.problems) - MOST_PROBLEMS_SHOWN} more")
        return "\n".join([f"{prefix}{len(self.problems)} problems", *lines])


class InputWarning(UserWarning):
    """Input that is valid but probably not what was meant."""


def suggestion(word: str, known: Iterable[str]) -> str:
    """A hint to append to a message about an unknown word; empty when nothing is close."""
    close = get_close_matches(word.lower(), list(known), n=1)
    return f"; did you mean '{close[0]}'?" if close else ""


def require_extra(module: str, extra: str, purpose: str) -> None:
    if find_spec(module) is None:
        raise InputError(f'{purpose} needs {module}. In a clone, run: pip install ".[{extra}]"')
