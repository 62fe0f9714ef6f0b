"""Columns of the depots, points and vehicles that mean something only as a whole, or beside another."""

import math
import re
from collections.abc import Iterator
from typing import Any

from ....model.messages import some
from ..files.grid import as_text
from ..values.clock import clock_span, clock_text, minutes_of_day
from ..values.review import NO_COUNT, confirm
from ..values.table import Table
from ..values.units import TIME, stated_unit
from ..values.words import PLAIN, has_word, plain
from .book import Book

Data = dict[str, Any]  # an instance in its JSON form
# From these many hours on, a bare number is more likely minutes.
LONGEST = {"service_time": 5, "reload_time": 5, "start_time": 24, "shift": 100}
NUMBERED = re.compile(r"[ #_-]\d+$|\d{3}")  # as a truck or a plate is
LONGEST_SHIFT_AS_CLOCK = 12  # 16:00 is more likely its end


def settle(book: Book, data: Data) -> None:
    _subtract_stock(book, data)
    _settle_priorities(book, data)
    _settle_access(book, data)
    _check_counts(book.tables["vehicles"], data)
    _check_own_hours(book.tables["vehicles"], data)
    for group in ("depots", "points", "vehicles"):
        _check_long_times(book.tables[group], data[group])


def clock_starts(depots: Table, data: Data) -> dict[int, float]:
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
    for point, barred in _values(book, data, "excluded", "access"):
        if barred != []:
            unknown = [each for each in barred or () if each not in listed]  # for the model to refuse
            point["access"] = unknown + [v for v in point.get("access", fleet) if barred and v not in barred]
    for point in (point for point in data["points"] if "access" in point):
        point["access"] = [each for each in point["access"] if each in fleet or each not in listed]


def _check_counts(table: Table, data: Data) -> None:
    """A list of single trucks has no use for a count."""
    names, column = [str(vehicle.get("id", "")) for vehicle in data["vehicles"]], table.columns.get("count")
    blank = names if column is None else [name for name, text in zip(names, table.texts(column)) if not text]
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
    column = table.columns.get("shift")
    spans = [] if column is None else [clock_span(text) for text in table.texts(column)]
    if not (starts := [span[0] for span in spans if span]):
        return
    if "day_starts" not in data and not any(depot.get("start_time") for depot in data["depots"]):
        data["day_starts"] = clock_text(min(starts))
        table.note(None, column, f"the day is taken to start with the first shift, at {data['day_starts']}")
    origin = minutes_of_day(data.get("day_starts")) or 0
    for row, span, vehicle in zip(table.body, spans, data["vehicles"]):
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
