"""The planner's record of what each point really needed and received."""

from collections.abc import Collection, Mapping
from pathlib import Path
from typing import NamedTuple

from ..instances.tables.csv_file import write_csv
from ..instances.tables.grid import Cell, as_text
from ..instances.tables.periods import is_period, read_periods
from ..instances.tables.table import WORKBOOK_SUFFIXES, Table, read_table
from ..instances.tables.xlsx_writer import write_workbook
from ..model.demand import active_periods
from ..model.errors import InputError, suggestion
from ..model.instance import Instance
from ..model.plan import Plan
from .plan_details import period_names, tidy

SHEET = "actuals"
HEADINGS = {
    "period": ("date", "day"),
    "point": ("id", "point id", "hospital"),
    "name": (),
    "forecast": (),
    "planned": (),
    "demand": ("actual demand", "needed"),
    "delivered": ("actual delivered", "delivery", "deliveries", "received"),
}
FIGURES = ("demand", "delivered")
NOTES = (
    "How to fill in the sheet 'actuals'",
    "demand: what the point newly needed in the period, met or not. Leave out what was already owed.",
    "delivered: what it received in the period.",
    "Fill in both in every row of the periods that are over; write 0 for nothing. Leave later periods empty.",
    "Where all went as expected, copy forecast and planned. Those two columns and name are not read.",
    "Add a row for a point that needed or received something in a period in which it is not listed.",
)


class Actual(NamedTuple):
    demand: float
    delivered: float


# For each period that is over, by point id. A point that is absent needed and received nothing.
Actuals = list[dict[str, Actual]]


def write_actuals_template(instance: Instance, plan: Plan, path: Path) -> None:
    """A row for each planned visit, with the two cells to fill in left empty."""
    if path.suffix.lower() not in (".xlsx", ".csv"):
        raise InputError("the template must be an .xlsx or a .csv file", str(path))
    if path.exists():
        raise InputError("exists already and may hold your figures; choose another name", str(path))
    rows: list[tuple[Cell, ...]] = [tuple(HEADINGS)]
    for t, (name, period) in enumerate(zip(period_names(instance), plan.periods)):
        planned = {stop.point: stop.quantity for route in period.routes for stop in route.stops}
        rows += [
            (name, point.id, point.name, tidy(point.demand[t]), tidy(planned[point.id]), None, None)
            for point in instance.points
            if point.id in planned
        ]
    if path.suffix.lower() in WORKBOOK_SUFFIXES:
        write_workbook(path, {SHEET: rows, "notes": [(note,) for note in NOTES]})
    else:
        write_csv(path, rows)


def read_actuals(path: Path, instance: Instance) -> Actuals:
    """The periods up to the last one with a figure count as over, and must be complete."""
    if not path.exists():
        raise InputError("there is no such file; --template writes one to fill in", str(path))
    table = read_table(path, HEADINGS, SHEET)
    table.require("period", "point", *FIGURES)
    table.raise_problems(str(path))
    table.warn_of_unused()
    rows = _locate_rows(table, instance)
    table.raise_problems(str(path))
    filled = [period for (period, _), row in rows.items() if _has_a_figure(table, row)]
    if not filled:
        raise InputError(
            "no period is filled in; enter demand and delivered for those that are over", str(path)
        )
    actuals = [_read_period(table, instance, rows, period) for period in range(max(filled) + 1)]
    table.raise_problems(str(path))
    return actuals


def _has_a_figure(table: Table, row: int) -> bool:
    return not all(table.is_empty(row, table.columns[name]) for name in FIGURES)


def _locate_rows(table: Table, instance: Instance) -> dict[tuple[int, str], int]:
    """The row of each period and point. Periods go by name, since a replanned front does not start at 1."""
    periods = {name: t for t, name in enumerate(period_names(instance))}
    points = {point.id for point in instance.points}
    span = f"run from {period_names(instance)[0]} to {period_names(instance)[-1]}"
    period_column, point_column = table.columns["period"], table.columns["point"]
    rows: dict[tuple[int, str], int] = {}
    for row in table.body:
        period, point = _period_name(table, row, periods), table.text(row, point_column)
        if not period or not point:
            continue
        if period not in periods:
            table.report(row, period_column, f"'{period}' is none of this front's periods, which {span}")
        elif point not in points:
            table.report(
                row, point_column, f"'{point}' is none of this front's points{suggestion(point, points)}"
            )
        elif (first := rows.setdefault((periods[period], point), row)) != row:
            table.report(row, None, f"repeats {point} in period {period}, from row {first + 1}")
    return rows


def _period_name(table: Table, row: int, names: Collection[str]) -> str:
    """'Day 3' names period 3, and a date may be in any unambiguous form. Empty after a reported problem."""
    text = table.text(row, table.columns["period"])
    if text in names or not is_period(text):
        return text
    try:
        return as_text(read_periods([text])[0])
    except ValueError as error:
        table.report(row, table.columns["period"], str(error))
        return ""


def _read_period(
    table: Table, instance: Instance, rows: Mapping[tuple[int, str], int], period: int
) -> dict[str, Actual]:
    record = {}
    for point in instance.points:
        if (row := rows.get((period, point.id))) is not None:
            record[point.id] = Actual(*(_amount(table, row, table.columns[name]) for name in FIGURES))
        elif period in active_periods(point):
            name = period_names(instance)[period]
            table.report(None, None, f"has no row for {point.id} in period {name}, when a visit was due")
    return record


def _amount(table: Table, row: int, column: int) -> float:
    if (amount := table.number(row, column)) < 0:
        table.report(row, column, f"should be 0 or more, not {amount:g}")
    return amount
