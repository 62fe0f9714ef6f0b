"""The priced LP before any route is in it, and the routes that it may take."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ...formulations.columns import Column
from ...formulations.tables import Tables
from ...front.resolution import typical
from ...lp.program import Program
from .lots import Lots, cut_into_lots
from .pricing import Goods, Routes, Rows


class Master(NamedTuple):
    """The other fields number the program's columns. `stand_ins` fill the rows that routes cannot yet.

    They and the columns after them only help the LP along. No plan needs them, so floors leave them out.
    """

    program: Program
    routes: Routes
    goods: Goods
    rows: Rows
    open: np.ndarray  # [period, depot]
    all_trips: np.ndarray  # [period]
    trips: np.ndarray  # [period, depot, type]
    visited: np.ndarray  # [period, point]
    stand_ins: np.ndarray


def build_master(data: Tables, columns: Sequence[Column], units: np.ndarray) -> Master:
    """Goods are counted in typical demands."""
    arrays, lots, lp = data.problem, cut_into_lots(data), _Draft()
    unit, (periods, depots), fleet = typical(lots.size) * 4 or 1.0, arrays.supply.shape, arrays.fleet
    available = (arrays.supply.cumsum(0) if arrays.carry_over else arrays.supply) / unit
    available = np.minimum(available, lots.size.sum() / unit)
    largest = min(arrays.capacity.max(), lots.size.sum() or 1.0) / unit

    in_use = lp.columns(np.ones((periods, depots)), cost=arrays.rent)
    all_trips = lp.columns(np.full(periods, fleet.sum()))
    trips = lp.columns(np.tile(fleet, (periods, depots, 1)))
    visited = lp.columns(arrays.active, lower=arrays.active * (not arrays.as_needed))
    no_longer_held = np.arange(periods, 0, -1)[:, None] * arrays.depot_holding_cost * unit
    sent = lp.columns(available, cost=-no_longer_held)
    never = lp.columns(lots.size / unit, *(unit * lots.effect[-1].T))

    rows = Rows(
        trips=lp.rows(np.zeros(trips.shape), [(trips, -1.0)], equal=True),
        visit=lp.rows(np.zeros(visited.shape), [(visited, -1.0)], equal=True),
        rent=lp.rows(np.zeros((periods, depots, len(data.points))), [(in_use[:, :, None], -1.0)]),
        load=lp.rows(np.zeros(sent.shape), [(sent, -1.0)], equal=True),
        lot=lp.rows(lots.size / unit, [(never, 1.0)], equal=True),
        objectives=0,
    )
    by_type = [trips[:, :, k] for k in range(len(fleet))]
    each_fleet = [(part[:, i], 1.0) for part in by_type for i in range(depots)]
    lp.rows(np.zeros(periods), [*each_fleet, (all_trips, -1.0)], equal=True)
    lp.rows(np.tile(fleet, (periods, 1)), [(trips[:, i], 1.0) for i in range(depots)])
    lp.rows(np.zeros(trips.shape), [(trips, 1.0), (in_use[:, :, None], -fleet)])
    lp.rows(np.zeros(sent.shape), [(in_use, 1.0), *((part, -1.0) for part in by_type)])
    lp.rows(np.zeros(sent.shape), [(sent, 1.0), (in_use, -available)])
    full, rest = np.divmod(available, largest)
    last_part_full = [(sent, 1.0), (in_use, -full * (largest - rest)), *((part, -rest) for part in by_type)]
    lp.rows(np.zeros(sent.shape), last_part_full)
    if arrays.carry_over:
        earlier = np.tri(periods)
        lp.rows(arrays.supply.cumsum(0) / unit, [(sent[s], earlier[:, s, None]) for s in range(periods)])
    unmet = [(column, 1.0) for column in never[lots.counts_as_met]] if arrays.min_met else []
    floor = lp.rows(np.array([(1 - arrays.min_met) * arrays.owed.sum() / unit]), unmet)

    stand_ins = [lp.stand_ins(rows.trips, 1.0), lp.stand_ins(rows.visit, 1.0), lp.stand_ins(floor, -1.0)]
    _add_exchanges(lp, lots, rows.lot, unit)
    program = lp.program(np.array([0.0, arrays.idle_stock_cost + lots.first_stock_cost, 0.0]), units)
    goods = Goods(lots.point, lots.size / unit, unit * lots.effect[:-1], lots.deliverable)
    routes = _routes(data, columns, np.minimum(arrays.capacity / unit, available[:, :, None]))
    rows = rows._replace(objectives=len(program.row_upper))
    return Master(program, routes, goods, rows, in_use, all_trips, trips, visited, np.concatenate(stand_ins))


def _add_exchanges(lp: "_Draft", lots: Lots, rows: np.ndarray, unit: float) -> None:
    """Goods may count for a neighbouring lot, at no less than that would truly cost.

    This keeps the lots' duals in order, which spares pricing more than half of its rounds.
    """
    alike = (lots.deliverable[:, 1:] == lots.deliverable[:, :-1]).all(0)
    lower = np.flatnonzero((np.diff(lots.point) == 0) & alike)
    for brought, counted in ((lower, lower + 1), (lower + 1, lower)):
        added = unit * (lots.effect[:, counted] - lots.effect[:, brought]).max(0)
        moved = lp.columns(np.full(len(lower), np.inf), *added.T)
        lp.put(rows[brought], moved, -1.0)
        lp.put(rows[counted], moved, 1.0)


def _routes(data: Tables, columns: Sequence[Column], room: np.ndarray) -> Routes:
    bit = {point: 1 << j for j, point in enumerate(data.points)}
    places = [(c.period - 1, data.row[c.depot], data.types.index(c.vehicle)) for c in columns]
    fleet = np.ravel_multi_index(tuple(np.reshape(places, (-1, 3)).astype(int).T), room.shape)
    order, rate = np.argsort(fleet, kind="stable"), data.instance.cost_per_distance
    return Routes(
        column=order,
        first=np.searchsorted(fleet[order], np.arange(room.size + 1)),
        points=np.array([sum(bit[j] for j in c.tour.stops) for c in columns], np.int64)[order],
        time=np.array([c.tour.time for c in columns])[order],
        cost=np.array([data.fixed_cost[c.vehicle] + rate * c.tour.distance for c in columns])[order],
        room=room,
    )


class _Draft:
    """A program, put together from whole arrays of columns and rows."""

    def __init__(self) -> None:
        self._columns, self._rows = np.empty((4, 0)), np.empty((2, 0))
        self._entries: list[list[np.ndarray]] = []

    def columns(
        self,
        upper: np.ndarray,
        cost: np.ndarray | float = 0.0,
        disutility: np.ndarray | float = 0.0,
        lower: np.ndarray | float = 0.0,
    ) -> np.ndarray:
        first, added = self._columns.shape[1], np.broadcast_arrays(lower, upper, cost, disutility)
        self._columns = np.hstack([self._columns, np.reshape(added, (4, -1))])
        return first + np.arange(upper.size).reshape(upper.shape)

    def rows(
        self, upper: np.ndarray, terms: Sequence[tuple[np.ndarray, np.ndarray | float]], equal: bool = False
    ) -> np.ndarray:
        rows = self._rows.shape[1] + np.arange(upper.size).reshape(upper.shape)
        lower = upper if equal else np.full(upper.shape, -np.inf)
        self._rows = np.hstack([self._rows, np.reshape([lower, upper], (2, -1))])
        for term in terms:
            self.put(rows, *term)
        return rows

    def stand_ins(self, rows: np.ndarray, sign: float) -> np.ndarray:
        columns = self.columns(np.full(rows.size, np.inf))
        self.put(rows.ravel(), columns, sign)
        return columns

    def program(self, offsets: np.ndarray, units: np.ndarray) -> Program:
        rows, columns, entries = map(np.concatenate, zip(*self._entries))
        (lower, upper, cost, disutility), (row_lower, row_upper) = self._columns, self._rows
        matrix = sparse.csr_array((entries, (rows, columns)), (len(row_upper), len(upper)))
        matrix.eliminate_zeros()
        objectives, integer = np.array([0 * cost, cost, disutility]), np.zeros(len(upper), bool)
        return Program(matrix, row_lower, row_upper, lower, upper, integer, objectives, offsets, units)

    def put(self, rows: np.ndarray, columns: np.ndarray, entries: np.ndarray | float) -> None:
        self._entries.append([part.ravel() for part in np.broadcast_arrays(rows, columns, 1.0 * entries)])
