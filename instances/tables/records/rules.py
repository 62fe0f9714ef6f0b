"""What particular keys ask of their columns, beyond what the fields say. Most keys need nothing here."""

import math
import re
from collections.abc import Iterator
from typing import Any

from ....model.instance import Instance
from ....model.messages import notify, some
from ..files.grid import as_text
from ..values.cells import NO_COUNT, confirm
from ..values.measures import TIME, clock_span, clock_text, minutes_of_day, stated_unit
from ..values.table import Table
from ..values.words import NO, PLAIN, has_word, plain
from .book import Book, Data

# From these many hours on, a bare number is more likely minutes.
LONGEST = {"service_time": 5, "reload_time": 5, "start_time": 24, "shift": 100}
NUMBERED = re.compile(r"[ #_-]\d+$|\d{3}")  # as a truck or a plate is
LONGEST_SHIFT_AS_CLOCK = 12  # 16:00 is more likely its end
# A fleet that carries less of a period's load than this is more likely in another unit, or lacks its trips.
LEAST_SHARE_CARRIED = 0.5


def settle_columns(book: Book, data: Data) -> None:
    """Those that mean something only as a whole, or beside another."""
    _subtract_stock(book, data)
    _settle_priorities(book, data)
    _settle_access(book, data)
    _check_counts(book.tables["vehicles"], data)
    _check_own_hours(book.tables["vehicles"], data)
    for group in ("depots", "points", "vehicles"):
        _check_long_times(book.tables[group], data[group])


def read_clocks(book: Book, data: Data) -> dict[str, dict[int, Data]]:
    """By table and row, the hours that are written as times of day."""
    shifts = {row: {"shift": hours} for row, (_, hours) in _own_hours(book.tables["vehicles"]).items()}
    starts = {row: {"start_time": hours} for row, hours in _clock_starts(book.tables["depots"], data).items()}
    return {"depots": starts, "points": {}, "vehicles": shifts}


def _own_hours(vehicles: Table) -> dict[int, tuple[int, float]]:
    spans = map(clock_span, vehicles.under("shift"))
    return {row: span for row, span in zip(vehicles.body, spans) if span}


def _clock_starts(depots: Table, data: Data) -> dict[int, float]:
    """Each row's start_time if they are times of day. Sets the `day_starts` from which they then count."""
    column = depots.columns.get("start_time")
    clocks = {row: minutes_of_day(depots.grid.cell(row, column)) for row in depots.body if column is not None}
    if not (given := [minutes for minutes in clocks.values() if minutes is not None]):
        return {}
    if (origin := minutes_of_day(data.get("day_starts"))) is None:
        origin = min(given)
        depots.note(None, column, f"is read as times of day, and time counts from {clock_text(origin)}")
    data.setdefault("day_starts", clock_text(origin))
    hours = dict.fromkeys(clocks, math.nan)
    for row, minutes in clocks.items():
        if minutes is None:
            depots.report(row, column, "should be a time of day such as 08:00, like others in this column")
        elif minutes < origin:
            cause = f"{clock_text(minutes)} is before day_starts, {clock_text(origin)}"
            depots.report(row, column, f"{cause}; write a later time, or the hours after it as a number")
        else:
            hours[row] = (minutes - origin) / 60
    return hours


def _values(book: Book, data: Data, name: str, key: str) -> Iterator[tuple[Data, Any]]:
    """Each point with its value in the column `name`, from which its `key` is worked out."""
    table = book.tables["points"]
    for index, row in enumerate(table.body if name in table.columns else ()):
        yield data["points"][index], book.value(("points", index, key), name, table, row, table.columns[name])


def _subtract_stock(book: Book, data: Data) -> None:
    table = book.tables["points"]
    for row, (point, stock) in zip(table.body, _values(book, data, "stock", "backlog")):
        if stock < 0:
            advice = "head what is owed 'backlog'"
            table.report(row, table.columns["stock"], f"should be 0 or more, not {stock:g}; {advice}")
        elif stock >= 0:
            point["backlog"] = point.get("backlog", 0) - stock


def _settle_priorities(book: Book, data: Data) -> None:
    table, usual = book.tables["points"], data.get("shortage_penalty", math.nan)
    if not (given := [name for name in ("priority", "rank", "penalty") if name in table.columns]):
        return
    name, column = given[-1], table.columns[given[-1]]
    if given[1:]:
        cause = f"says the same as the '{given[0]}' column; keep one"
        table.report(table.header, column, cause, table.means("to leave it out", column))
    elif name == "penalty" and usual == 0:
        table.report(table.header, column, "is read as priorities, so the setting must be above 0")
    elif name == "penalty" and usual > 0:
        for point, penalty in _values(book, data, name, "priority"):
            point |= {} if penalty is None else {"priority": penalty / usual if penalty > 0 else penalty}
        meaning = f"each is divided by the setting's {usual:g}, and weighs in fairness as well as in cost"
        table.note(None, column, f"is read as priorities: {meaning}")
    elif name == "rank" or has_word(r"rank|order|1 (is )?(high|first|most|top)", table.heading(column)):
        ranks = list(_values(book, data, name, "priority"))
        levels = sorted({rank for _, rank in ranks if rank is not None}, reverse=True)
        weights = {rank: n for n, rank in enumerate([None] * any(r is None for _, r in ranks) + levels, 1)}
        for point, rank in ranks:
            point["priority"] = weights[rank]
        table.note(None, column, f"is read as ranks: the first has the weight {len(weights)}, and the last 1")
    elif name == "priority" and not has_word("weight|权重", table.heading(column)):
        levels = [point["priority"] for point in data["points"] if "priority" in point]
        counts_up = {1} < set(levels) <= set(range(1, len(levels) + 1))
        if counts_up and ({2, 3} <= {*levels} or levels.count(1) <= len(levels) / 2):
            ranked = table.means("if 1 comes first", column, "priority (rank)")
            weighted = confirm(f"if {max(levels)} comes first", "priorities are weights")
            cause = "may hold ranks or weights; head it 'priority (rank)' or 'priority (weight)'"
            table.doubt(None, column, cause, ranked, weighted)


def _settle_access(book: Book, data: Data) -> None:
    fleet, listed = [vehicle.get("id") for vehicle in data["vehicles"]], book.ids["vehicles"]
    texts = book.tables["points"].under("excluded")
    for text, (point, barred) in zip(texts, _values(book, data, "excluded", "access")):
        if barred != [] and text not in ("", "-") and plain(text) not in NO:  # None is all of them
            unknown = [each for each in barred or () if each not in listed]  # for the model to refuse
            point["access"] = unknown + [v for v in point.get("access", fleet) if barred and v not in barred]
    for point in (point for point in data["points"] if "access" in point):
        point["access"] = [each for each in point["access"] if each in fleet or each not in listed]


def _check_counts(table: Table, data: Data) -> None:
    """A list of single trucks has no use for a count."""
    names, column = [str(vehicle.get("id", "")) for vehicle in data["vehicles"]], table.columns.get("count")
    blank = [name for name, text in zip(names, table.under("count")) if not text]
    stems = [re.sub(r"\d+", "", name) for name in names]
    numbered = {name for name, stem in zip(names, stems) if stems.count(stem) > 1 or NUMBERED.search(name)}
    if table.meanings.get(NO_COUNT) == "1":
        for vehicle in (vehicle for vehicle in data["vehicles"] if vehicle.get("id") in blank):
            vehicle["count"] = 1
    elif not table.has_problems and (numbered & {*blank} or (column is None and names[1:])):
        cause = f"no count is given for {some([repr(name) for name in blank])}; write it under 'count'"
        single = table.answer("if each is one vehicle", NO_COUNT, "1")
        table.doubt(None, column, cause, single, confirm("if any number may be used", "unlimited vehicles"))
    if names[1:] and plain(names[-1]) in PLAIN["totals"]:
        is_vehicle = confirm("if it is a vehicle", names[-1])
        table.doubt(table.body[-1], None, "may be a row of totals; delete it", is_vehicle)


def _check_own_hours(table: Table, data: Data) -> None:
    """A shift such as 13:00-17:00 is only a length, so it must begin when the vehicle leaves anyway."""
    column, spans = table.columns.get("shift"), _own_hours(table)
    if spans and "day_starts" not in data and not any(depot.get("start_time") for depot in data["depots"]):
        data["day_starts"] = clock_text(min(spans.values())[0])
        table.note(None, column, f"the day is taken to start with the first shift, at {data['day_starts']}")
    origin = minutes_of_day(data.get("day_starts")) or 0
    for row, span, vehicle in zip(table.body, map(spans.get, table.body), data["vehicles"]):
        homes = [depot for depot in data["depots"] if vehicle.get("depot") in (None, depot.get("id"))]
        leaves = (origin + 60 * depot.get("start_time", 0) for depot in homes)
        if span and (other := next((at for at in leaves if abs(at - span[0]) > 0.5), None)) is not None:
            cause = (
                f"begins at {clock_text(span[0])}, but a vehicle leaves at its depot's start_time, "
                f"{clock_text(round(other))}; change one of them, or write the shift's length, {span[1]:g}"
            )
            table.doubt(row, column, cause)


def _check_long_times(table: Table, records: list[Data]) -> None:
    for key in filter(table.columns.__contains__, LONGEST):
        column = table.columns[key]
        for row, record in zip(table.body, () if stated_unit(table.heading(column), TIME) else records):
            cell, hours = table.grid.cell(row, column), record.get(key, 0)
            in_hours = confirm("if these are hours", f"{key} in hours")
            is_clock = ":" in as_text(cell) and minutes_of_day(cell)
            if key == "shift" and hours > LONGEST_SHIFT_AS_CLOCK and is_clock:
                cause = f"{as_text(cell)} may be the shift's end or its length; write the length in hours"
                table.doubt(row, column, cause, in_hours)
            elif hours >= LONGEST[key] and not re.search(r"[^\W\de]", as_text(cell)):
                cause = f"would be read as {hours:g} hours; state the unit in the heading"
                in_minutes = table.means("if these are minutes", column, f"{key} (min)")
                table.doubt(row, column, cause, in_minutes, in_hours)
                break


def check_rules(book: Book, instance: Instance) -> None:
    """Doubts a valid instance in which a rule that was left unsaid would keep goods from arriving."""
    if not _check_fleet(book, instance):
        _check_single_visits(book, instance)
    small = [n for n, p in enumerate(instance.points) if p.storage is not None and p.storage < max(p.demand)]
    if small:
        cause = (
            f"the storage of {_named(instance, small)} is less than a period's demand, which then cannot "
            "be met in time; raise it, since it must also hold what is used in the period"
        )
        is_right = confirm("if it is right", "small storage")
        book.review.doubt(book.place("points", small[0], "storage"), cause, is_right)


def _check_single_visits(book: Book, instance: Instance) -> None:
    beyond: dict[tuple[float, bool], list[int]] = {}
    for index, point in enumerate(() if instance.split_deliveries else instance.points):
        callers = [v for v in instance.vehicles if v.count != 0 and v.id in (point.access or (v.id,))]
        if callers and max(point.demand) > (largest := max(vehicle.capacity for vehicle in callers)):
            beyond.setdefault((largest, bool(point.access)), []).append(index)
    for (largest, restricted), points in beyond.items():
        cause = (
            f"the demand of {_named(instance, points)} is more than any vehicle {'with access ' * restricted}"
            f"carries ({largest:g}), and a point gets one visit in a period; "
            "set split_deliveries to yes to allow several"
        )
        if "split_deliveries" in instance.model_fields_set:
            notify(cause)
        else:
            book.review.doubt(book.place("points", points[0]), cause, confirm("to keep to one", "one visit"))


def _check_fleet(book: Book, instance: Instance) -> bool:
    """Whether the fleet is in doubt."""
    fleet = sum(v.capacity * v.trips * (math.inf if v.count is None else v.count) for v in instance.vehicles)
    kept, loads = sum(depot.stock for depot in instance.depots), []
    for period in range(instance.periods):
        supply = kept + sum(depot.supply[period] for depot in instance.depots)
        demand = sum(point.demand[period] for point in instance.points)
        loads.append((min(supply, demand), -period, supply, demand))
        kept = max(0.0, supply - demand) * instance.carry_over
    load, period, supply, demand = max(loads)
    advice = "a vehicle makes one trip, unless a 'trips' column allows more"
    if any(vehicle.trips > 1 for vehicle in instance.vehicles):
        advice = "that counts all its trips"
    cause = (
        f"the whole fleet carries {fleet:g} in a period, too little for period {1 - period}'s "
        f"supply of {supply:g} and demand of {demand:g}; {advice}"
    )
    if fleet < LEAST_SHARE_CARRIED * load:
        cause += ". Check the count, the trips, and that capacity is in the unit of demand"
        return book.review.doubt(book.place("vehicles"), cause, confirm("if they are right", "small fleet"))
    if fleet < load:
        notify(cause)
    return False


def _named(instance: Instance, points: list[int]) -> str:
    return some([f"'{instance.points[index].id}'" for index in points])
