"""Checks on raw instance data. They tolerate any shape, so that all mistakes are reported together."""

from collections.abc import Iterator, Mapping
from typing import Any

from pydantic import BaseModel, TypeAdapter, ValidationError

from .errors import InputError, Mistake, suggestion
from .fields import RECORDS

MOST_POINTS = 10_000
MOST_POINTS_IN_A_MATRIX = 5_000  # an instance holds each entry as a Python number
MOST_DEPOTS = 500
MOST_PERIODS = 366
MOST_VEHICLE_TYPES = 50
MOST_POINT_PERIODS = 300_000
RECORD_NAMES = {"depots": "depot", "points": "point", "vehicles": "vehicle type"}


def check_size(
    points: int, depots: int = 1, periods: int = 1, source: str = "", matrix: bool = False
) -> None:
    """Refuse an oversized instance. Readers call this before they build any matrix."""
    for count, limit, what in (
        (points, MOST_POINTS, "points"),
        (points * matrix, MOST_POINTS_IN_A_MATRIX, "points with a matrix of distances or times"),
        (depots, MOST_DEPOTS, "depots"),
        (periods, MOST_PERIODS, "periods"),
        (points * periods, MOST_POINT_PERIODS, "points x periods"),
    ):
        if count > limit:
            raise InputError(f"too large: {count:,} {what}, and the limit is {limit:,}", source)


def refuse_oversized(data: dict[str, Any]) -> None:
    points, depots = (len(_items(data.get(group))) for group in ("points", "depots"))
    matrix = data.get("distances") is not None or data.get("travel_times") is not None
    check_size(points, depots, _periods(data) or 1, matrix=matrix)
    if len(_items(data.get("vehicles"))) > MOST_VEHICLE_TYPES:
        raise InputError(f"too large: the limit is {MOST_VEHICLE_TYPES} vehicle types; use `count`")


def refuse_newer_format(data: dict[str, Any], newest: int) -> None:
    version = data.get("format")
    if isinstance(version, int | float) and version > newest:
        cause = f"{version} is newer than this release reads ({newest}); upgrade mmrlrp"
        raise InputError([Mistake(("format",), cause)])


def field_problems(
    error: ValidationError, root: type[BaseModel], records: Mapping[str, type[BaseModel]]
) -> Iterator[Mistake]:
    """Pydantic's findings in our words. `records` gives the record type under each top-level key."""
    for finding in error.errors():
        place, kind = finding["loc"], finding["type"]
        if kind == "extra_forbidden":
            owner = records.get(str(place[0]), root) if len(place) > 1 else root
            yield Mistake(place, "unknown key" + suggestion(str([*place][-1]), owner.model_fields))
        elif kind == "missing":
            yield Mistake(place, "is missing")
        else:
            wanted = {"tuple_type": "should be a list", "model_type": "should be an object"}.get(kind)
            cause = wanted or finding["msg"].removeprefix("Input ")
            yield Mistake(place, f"{cause}, not {finding['input']!r:.60}")


def consistency_problems(data: dict[str, Any]) -> Iterator[Mistake]:
    for group in ("vehicles", "depots", "points"):
        if data.get(group) in ([], ()):
            yield Mistake((group,), "needs at least one entry")
    if data.get("speed") is None and data.get("travel_times") is None:
        yield Mistake(("speed",), "is missing; give it, or give travel_times")
    yield from _repeated_ids(data, "vehicles")
    yield from _repeated_ids(data, "depots", "points")
    yield from _wrong_lengths(data)
    yield from _excessive_deviations(data)
    yield from _position_problems(data)
    yield from _matrix_problems(data)
    yield from _unknown_ids(data)
    yield from _idle_holding_costs(data)


def _items(value: Any) -> list[Any] | tuple[Any, ...]:
    return value if isinstance(value, list | tuple) else ()


def _periods(data: dict[str, Any]) -> int | None:
    try:
        return max(int(data["periods"]), 0) or None
    except (KeyError, TypeError, ValueError, OverflowError):
        return None


def _records(data: dict[str, Any], *groups: str) -> Iterator[tuple[tuple[str, int], dict[str, Any]]]:
    for group in groups:
        for index, record in enumerate(_items(data.get(group))):
            if isinstance(record, dict | BaseModel):
                yield (group, index), dict(record)


def _repeated_ids(data: dict[str, Any], *groups: str) -> Iterator[Mistake]:
    seen: set[str] = set()
    for place, record in _records(data, *groups):
        if record.get("id") is not None:
            identifier = str(record["id"])
            if identifier in seen:
                yield Mistake((*place, "id"), f"duplicate id '{identifier}' among the {' and '.join(groups)}")
            seen.add(identifier)


def _wrong_lengths(data: dict[str, Any]) -> Iterator[Mistake]:
    periods = _periods(data)
    series: list[tuple[tuple[str | int, ...], Any]] = [(("period_labels",), data.get("period_labels"))]
    for group, keys in RECORDS.items():
        names = [name for name, key in keys.items() if key.by_period]
        series += [((*at, name), record.get(name)) for at, record in _records(data, group) for name in names]
    for place, values in series:
        if periods and isinstance(values, list | tuple) and len(values) != periods:
            yield Mistake(place, f"wrong length: {len(values)} values for {periods} periods")


def _excessive_deviations(data: dict[str, Any]) -> Iterator[Mistake]:
    for place, record in _records(data, "points"):
        pairs = zip(_items(record.get("deviation")), _items(record.get("demand")))
        for period, (deviation, demand) in enumerate(pairs):
            if (
                isinstance(deviation, int | float)
                and isinstance(demand, int | float)
                and deviation > demand >= 0
            ):
                yield Mistake((*place, "deviation", period), f"{deviation} is above the demand, {demand}")


def _position_problems(data: dict[str, Any]) -> Iterator[Mistake]:
    first_system = None
    for place, record in _records(data, "depots", "points"):
        given = tuple(key for key in ("x", "y", "lat", "lon") if record.get(key) is not None)
        if not given:
            if data.get("distances") is None:
                yield Mistake(place, "has no position; give x and y, or lat and lon, or a distances matrix")
        elif given not in (("x", "y"), ("lat", "lon")):
            yield Mistake(place, f"give either x and y, or lat and lon; found {', '.join(given)}")
        elif given != (first_system := first_system or given):
            yield Mistake(
                place, f"has {' and '.join(given)}, but earlier sites have {' and '.join(first_system)}"
            )
    is_rounded = data.get("distance_rounding", "none") != "none" and data.get("distances") is None
    if is_rounded and first_system == ("lat", "lon"):
        yield Mistake(("distance_rounding",), "needs x and y; distances from lat and lon are not rounded")


def _matrix_problems(data: dict[str, Any]) -> Iterator[Mistake]:
    size = len(_items(data.get("depots"))) + len(_items(data.get("points")))
    for key in ("distances", "travel_times"):
        rows = data.get(key)
        if isinstance(rows, list | tuple):
            if len(rows) != size:
                yield Mistake((key,), f"wrong length: {len(rows)} rows for {size} depots and points")
            for index, row in enumerate(rows):
                if isinstance(row, list | tuple) and len(row) != size:
                    yield Mistake(
                        (key, index), f"wrong length: {len(row)} values for {size} depots and points"
                    )


def _unknown_ids(data: dict[str, Any]) -> Iterator[Mistake]:
    for group, keys in RECORDS.items():
        for name, key in ((name, key) for name, key in keys.items() if key.ids):
            known = [str(record.get("id", "")) for _, record in _records(data, key.ids)]
            for place, record in _records(data, group):
                for given in _items(record.get(name)) if key.is_list else [record.get(name)]:
                    yield from _unknown_id((*place, name), given, known, RECORD_NAMES[key.ids])


def _idle_holding_costs(data: dict[str, Any]) -> Iterator[Mistake]:
    if not _is_on(data.get("carry_over")):
        for place, record in _records(data, "depots"):
            if isinstance(cost := record.get("holding_cost"), int | float) and cost > 0:
                cause = "needs carry_over, since without it a depot keeps nothing; set carry_over to true"
                yield Mistake((*place, "holding_cost"), cause)


def _unknown_id(place: tuple[str | int, ...], given: Any, known: list[str], kind: str) -> Iterator[Mistake]:
    ids_are_given = known and all(known)  # a missing one has its own error
    if ids_are_given and isinstance(given, str | int | float) and str(given) not in known:
        listed = ", ".join(known[:10]) + ", ..." * (len(known) > 10)
        yield Mistake(place, f"there is no {kind} '{given}'; the {kind}s are {listed}")


def _is_on(switch: Any) -> bool:
    """As pydantic will read it. A value that it cannot read has an error of its own."""
    try:
        return switch is not None and TypeAdapter(bool).validate_python(switch)
    except ValidationError:
        return True
