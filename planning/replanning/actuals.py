"""The planner's record of what each point really needed and received."""

from collections.abc import Iterator, Mapping
from itertools import product
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from ...instances.tables.files.csv_file import write_csv
from ...instances.tables.files.grid import Cell
from ...instances.tables.files.xlsx_writer import write_workbook
from ...instances.tables.values.words import COLUMN_WORDS, SITE_WORDS, listed
from ...model.demand import charged_periods
from ...model.errors import InputError
from ...model.instance import Instance
from ...model.messages import some
from ...model.plan import Period, Plan
from ..plan_details import period_names, tidy
from ..planner_table import PlannerTable

if TYPE_CHECKING:
    import pandas as pd

SHEET = "actuals"
NO_DEPOT = "other"
COUNTED, OWED = "counted stock", "owed"
# A smaller balance is rounding in the planner's table, and must not earn a point a visit.
SETTLED = 1e-3
HEADINGS = {
    "period": COLUMN_WORDS["period"],
    "point": ("id", "point id", *SITE_WORDS["points"], "site", "code"),
    "name": SITE_WORDS["names"],
    "forecast": (),
    "planned": (),
    "demand": ("actual demand", "needed", *COLUMN_WORDS["demand"]),
    "delivered": listed(
        "actual delivered, delivery, deliveries, received, livré, reçu, entregado, recibido, entregue, "
        "recebido, 送达, 实收"
    ),
}
OPTIONAL_HEADINGS = {
    "depot": SITE_WORDS["depots"],
    COUNTED: listed("stock count, stock counted, counted, closing stock, stock left, stock on hand, on hand"),
    OWED: ("still owed",),
}
STOCK_WORDS = r"stock|inventor|counts?\b|existencia|estoque|库存|盘点"
ADVICE = {
    rf"{STOCK_WORDS}|balance|left|remain|shelf|held|in store|in hand": (
        f"head what a site held at the end of the period '{COUNTED}'"
    ),
    r"lost|loss|damag|spoil|expir|stolen|theft|wast|return|reject|transfer|perte|perdid|损": (
        f"give what the site then held in a column '{COUNTED}'"
    ),
    r"backlog|unmet|short|outstanding|arrier|pendien|欠": f"head what is owed after the period '{OWED}'",
    r"used|consum|dispens": f"add it to 'demand', or give what the site then held in a column '{COUNTED}'",
    r"status|closed|supply|statut|estado|状态": "sites and supply are changed with --update",
}
FIGURES = ("demand", "delivered")
NOTES = (
    "How to fill in the sheet 'actuals'",
    "demand: what the point newly needed in the period, met or not. Leave out what was already owed.",
    "delivered: what it received in the period.",
    "Fill in both in every row of the periods that are over; write 0 for nothing. Leave later periods empty.",
    "Where all went as expected, copy forecast and planned. Those two columns and name are not read.",
    "Add a row for a point that needed or received something in a period in which it is not listed.",
    f"To go by a count, add a column '{COUNTED}': what a point held at the end of the period.",
    "For a depot's count, add a row with the depot's id under 'point'.",
)
DEPOT_NOTES = (
    f"depot: whose stock the delivery came out of, or '{NO_DEPOT}' if it came from none of the depots.",
    "A point served from several depots has a row for each. Give its demand in one of them.",
)


class Actual(NamedTuple):
    """`sources` holds the parts of `delivered` whose depot the planner named. A depot has only a count."""

    demand: float
    delivered: float
    sources: tuple[tuple[str, float], ...] = ()
    counted: float | None = None  # the stock at the end of the period
    owed: float | None = None  # likewise

    @property
    def is_counted(self) -> bool:
        return self.counted is not None or self.owed is not None


# For each period that is over, by site id. A point that is absent needed and received nothing.
Actuals = list[dict[str, Actual]]
# For each period and site, its row for each depot; "" where none is named.
Rows = dict[tuple[int, str], dict[str, int]]


def write_actuals_template(instance: Instance, plan: Plan, path: Path) -> None:
    """A row for each point in each period in which it may be visited. Demand and delivered are empty."""
    if path.suffix.lower() not in (".xlsx", ".csv"):
        raise InputError("the template must be an .xlsx or a .csv file", str(path))
    if path.exists():
        raise InputError("exists already and may hold your figures; choose another name", str(path))
    by_depot = instance.carry_over and len(instance.depots) > 1
    rows = [(*HEADINGS, "depot"), *_template_rows(instance, plan, by_depot)]
    rows = rows if by_depot else [row[:-1] for row in rows]
    if path.suffix.lower() == ".xlsx":
        write_workbook(path, {SHEET: rows, "notes": [(note,) for note in NOTES + DEPOT_NOTES * by_depot]})
    else:
        write_csv(path, rows)


def planned_by_depot(period: Period) -> dict[str, dict[str, float]]:
    """For each point that is visited, what each depot sends it."""
    planned: dict[str, dict[str, float]] = {}
    for route in period.routes:
        for point, quantity in route.stops:
            sent = planned.setdefault(point, {})
            sent[route.depot] = sent.get(route.depot, 0.0) + quantity
    return planned


def _template_rows(instance: Instance, plan: Plan, by_depot: bool) -> Iterator[tuple[Cell, ...]]:
    charged = [charged_periods(instance, point) for point in instance.points]
    for t, (name, period) in enumerate(zip(period_names(instance), plan.periods)):
        planned = planned_by_depot(period)
        for point in (point for point, periods in zip(instance.points, charged) if t in periods):
            sent = planned.get(point.id, {})
            lines = list(sent.items()) if by_depot and sent else [(None, sum(sent.values()))]
            for line, (depot, quantity) in enumerate(lines):
                forecast = 0 if line else tidy(point.demand[t])
                yield (name, point.id, point.name, forecast, tidy(quantity), None, None, depot)


def read_actuals(source: "Path | pd.DataFrame", instance: Instance, encoding: str | None = None) -> Actuals:
    """The periods up to the last one with a figure count as over, and must be complete."""
    if isinstance(source, Path) and not source.exists():
        raise InputError("there is no such file; --template writes one to fill in", str(source))
    table = PlannerTable(source, instance, HEADINGS | OPTIONAL_HEADINGS, SHEET, encoding, related=STOCK_WORDS)
    if "point" not in table.columns and "name" in table.columns:
        table.columns["point"] = table.columns.pop("name")
    table.check_columns(["period", "point", *FIGURES], ADVICE)
    rows = _locate_rows(table)
    table.raise_problems()
    listed_in = ((t, row) for (t, _), lines in rows.items() for row in lines.values())
    filled = [t for t, row in listed_in if any(table.has(row, name) for name in (*FIGURES, COUNTED, OWED))]
    if not filled:
        cause = "no period is filled in; enter demand and delivered for those that are over"
        raise InputError(cause, table.source)
    actuals = [_read_period(table, instance, rows, period) for period in range(max(filled) + 1)]
    table.raise_problems()
    return actuals


def _locate_rows(table: PlannerTable) -> Rows:
    """Periods go by name alone, since a replanned front does not start at 1."""
    rows: Rows = {}
    depots = table.names["depot"]
    for row in table.cells.body:
        period = table.period(row, by_place=False)
        site = table.depot_among_points(row, "point") or table.id(row, "point", "point")
        depot = table.text(row, "depot") if table.has(row, "depot") else ""
        depot = depots.get(depot) or (NO_DEPOT if depot.casefold() == NO_DEPOT else depot)
        if period is None or not site:
            continue
        if depot not in ("", NO_DEPOT, *depots):
            table.report(row, "depot", f"'{depot}' is neither '{NO_DEPOT}' nor a depot: {some(depots)}")
        elif (first := rows.setdefault((period, site), {}).setdefault(depot, row)) != row:
            table.report(row, "", f"repeats {site} in period {table.periods[period]}, from row {first + 1}")
    return rows


def _read_period(table: PlannerTable, instance: Instance, rows: Rows, period: int) -> dict[str, Actual]:
    record = {}
    for point in instance.points:
        if (lines := rows.get((period, point.id))) is not None:
            record[point.id] = _read_actual(table, lines)
        elif period in charged_periods(instance, point):
            due = "when a visit was due" if instance.visits == "every_period" else "visited or not"
            table.report(None, "", f"has no row for {point.id} in period {table.periods[period]}, {due}")
    for depot in instance.depots:
        lines = [*rows.get((period, depot.id), {}).values()]
        for name, row in product((*FIGURES, OWED), lines):
            if table.has(row, name) and table.amount(row, name):
                cause = f"{depot.id} is a depot, whose row gives only its '{COUNTED}'; leave this empty"
                table.report(row, name, cause)
        if (count := _count(table, lines, COUNTED)) is not None:
            record[depot.id] = Actual(0.0, 0.0, counted=count)
    return record


def _read_actual(table: PlannerTable, lines: Mapping[str, int]) -> Actual:
    """One point in one period, from its row for each depot. Only one of them need give the demand."""
    rows = list(lines.values())
    stated = [row for row in rows if table.has(row, "demand")] or rows[:1]
    demands = {row: demand for row in stated if (demand := table.amount(row, "demand"))}
    first, *repeats = demands or rows[:1]
    for row in repeats:
        table.report(row, "demand", f"row {first + 1} gives this point's demand already; write 0 here")
    delivered = {depot: table.amount(row, "delivered") for depot, row in lines.items()}
    sources = tuple((depot, quantity) for depot, quantity in delivered.items() if depot)
    counts = (_count(table, rows, name) for name in (COUNTED, OWED))
    return Actual(sum(demands.values()), sum(delivered.values()), sources, *counts)


def _count(table: PlannerTable, rows: list[int], column: str) -> float | None:
    """One site's, in one period. An empty cell was not counted."""
    counts = [(row, table.amount(row, column)) for row in rows if table.has(row, column)]
    for row, count in counts[1:]:
        if count != counts[0][1]:
            table.report(row, column, f"row {counts[0][0] + 1} gives another; leave one empty")
    return counts[0][1] if counts else None
