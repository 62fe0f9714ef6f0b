"""The form of a front's `segments`: each names two of its plans."""

from collections.abc import Iterator
from typing import Any

from .errors import Mistake


def segment_problems(segments: Any, plans: int) -> Iterator[Mistake]:
    """What is wrong with `segments` as a list of pairs of numbers from 1 to `plans`."""
    if not isinstance(segments, list | tuple):
        yield Mistake(("segments",), f"should be a list such as [[3, 4]], not {segments!r:.60}")
        return
    first_place: dict[frozenset[float], int] = {}
    for index, pair in enumerate(segments):
        place = ("segments", index)
        if not (isinstance(pair, list | tuple) and len(pair) == 2 and all(map(_is_whole, pair))):
            yield Mistake(place, f"should be two plan numbers such as [3, 4], not {pair!r:.60}")
        elif unknown := [number for number in pair if not 1 <= number <= plans]:
            yield Mistake(place, f"there is no plan {unknown[0]}; the plans are numbered from 1 to {plans}")
        elif pair[0] == pair[1]:
            yield Mistake(place, f"pairs plan {pair[0]} with itself")
        elif (earlier := first_place.setdefault(frozenset(pair), index)) != index:
            yield Mistake(place, f"repeats segments[{earlier}], between plans {pair[0]} and {pair[1]}")


def _is_whole(number: Any) -> bool:
    return type(number) is int or (isinstance(number, float) and number.is_integer())
