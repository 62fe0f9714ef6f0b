from itertools import product

import mmrlrp
import numba
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis.strategies import booleans
from mmrlrp.heuristics.candidate import from_periods, scored
from mmrlrp.heuristics.deliveries.allocator import Allocator, Priced
from mmrlrp.heuristics.deliveries.curves import pieces_of
from mmrlrp.heuristics.horizon import lot_sizing
from mmrlrp.heuristics.horizon.window import CURVE
from mmrlrp.heuristics.horizon.window_router import Scope, WindowRouter
from mmrlrp.heuristics.routing.anneal import Cooling
from mmrlrp.heuristics.routing.records import unstacked
from mmrlrp.heuristics.routing.router import Router
from mmrlrp.model.problem import problem_of
from recounts import WEIGHTS, carried, linked_routes, plain_cost, plain_excess, plain_loss
from reference import field_toys, random_routes, seeds


def annealed(instance, seed, iterations, loose=False):
    """The window as the search leaves it, and its plan. A `loose` one has all periods and cheap overloads."""
    problem, rng = problem_of(instance), np.random.default_rng(seed)
    allocator, routes = Allocator(problem), from_periods(problem, instance, random_routes(instance, rng))
    deliveries = allocator.solve(routes.tours, WEIGHTS, routes.quantity)
    start = allocator.candidate(routes.tours, deliveries)
    first = 0 if loose else seed % instance.periods
    span = slice(first, instance.periods if loose else first + 1 + seed // 7 % (instance.periods - first))
    everywhere, points = (
        np.ones((span.stop - first, len(instance.depots)), bool),
        np.arange(len(instance.points)),
    )
    scope = Scope(span, everywhere, ~everywhere, points[:0], points)
    scheduler = WindowRouter(allocator, Router(problem, pieces_of(problem), np.zeros(1, np.int64)))
    window, calls, tuning = set_up = scheduler.set_up(Priced(start, deliveries), WEIGHTS, scope)
    if loose:
        set_up = set_up._replace(tuning=tuning._replace(soft=True))
        window.tallies["loss_weight"] = 100.0
    scheduler.anneal(set_up, start, scope, Cooling(seed, 0, iterations, 3.0, 1.0))
    states = [unstacked(window.first, t) for t in range(len(calls))]
    return problem, start, span, window, states


def delivery_cost(problem, start, span, window):
    """The weighted shortage and holding costs, as if every depot were the dearest to hold stock in."""
    data, quantity = problem, start.quantity.copy()
    quantity[span] = window.delivered
    nowhere = start.tours.copy()
    nowhere["point"] = -1
    plan = scored(problem._replace(min_met=0.0), nowhere, quantity, start.loads)
    assert (quantity.cumsum(0) <= data.most_received + 1e-6).all()
    return WEIGHTS @ plan.values - WEIGHTS[1] * data.depot_holding_cost.max() * quantity.cumsum(
        0
    ).sum(), plan.met


def stocked_points(seed):
    """Full vehicles and small stores, so that overloads are passed from period to period."""
    rng = np.random.default_rng(seed)
    points = [
        {"id": f"p{i}", "x": x, "y": y, "demand": [use] * 4, "backlog": -use, "storage": use * days}
        for i, (x, y, use, days) in enumerate(rng.integers((0, 0, 5, 2), (50, 50, 20, 4), (9, 4)).tolist())
    ]
    return mmrlrp.read(
        {
            "periods": 4,
            "speed": 1,
            "cost_per_distance": 1,
            "visits": "as_needed",
            "split_deliveries": seed % 2 == 0,
            "shortage_penalty": 1000,
            "depots": [{"id": "d", "x": 25, "y": 25, "rent": 0, "supply": [500] * 4}],
            "vehicles": [{"id": "v", "count": 3, "capacity": 50, "fixed_cost": 0}],
            "points": points,
        }
    )


@pytest.mark.slow
@settings(max_examples=180)
@given(field_toys | seeds.map(stocked_points), seeds, booleans())
def test_the_running_totals_equal_a_recount_after_any_moves(instance, seed, loose):
    problem, start, span, window, states = annealed(instance, seed, 200, loose)
    data, routes = problem, [linked_routes(state) for state in states]
    for t, (state, linked) in enumerate(zip(states, routes)):
        assert state.tally["cost"][0] == pytest.approx(plain_cost(problem, state, linked), abs=1e-6)
        assert state.tally["excess"][0] == pytest.approx(plain_excess(data, linked), abs=1e-9)
        calls = [call for route in linked for call in route.calls]
        points = state.nodes["site"][calls] - len(data.rent)
        assert window.delivered[t] == pytest.approx(
            np.bincount(points, state.wanted[calls, 0], len(problem.calls))
        )
        assert data.as_needed or set(points) == set(np.flatnonzero(data.active[span][t]))
    supply = np.full(data.supply.shape, np.inf) if data.carry_over else data.supply
    loss = sum(
        plain_loss(data, r, s.wanted, s.width, left[:, None])
        for r, s, left in zip(routes, states, supply[span])
    )
    if len(window.stock):
        shipped = np.cumsum(
            [carried(data, linked, state.wanted)[:, 0] for linked, state in zip(routes, states)], 0
        )
        loss += (shipped - window.stock).max(0).clip(0).sum()
    assert window.tallies["loss"].sum() == pytest.approx(loss, abs=1e-6)
    untouched = annealed(instance, seed, 0, loose)[3]
    before, after = (np.array(delivery_cost(problem, start, span, w)) for w in (untouched, window))
    change = [window.totals[field][0] - untouched.totals[field][0] for field in ("cost", "met")]
    assert change == pytest.approx(after - before, abs=1e-6)


def random_lots(rng, periods):
    """Whole numbers throughout, so that trying every whole amount finds the optimum."""
    ends = rng.integers(1, 3, (periods, 3)).cumsum(1) + np.arange(periods)[:, None] * 2
    curves = np.array(
        [*zip(ends.ravel(), np.sort(rng.integers(-9, 4, (periods, 3))).ravel()), (0, 0), (0, 0)], CURVE
    )
    stages, offers = np.zeros(periods + 2, lot_sizing.STAGE), np.zeros((periods + 1, 2), lot_sizing.LOT)
    stages["new"], stages["prefer"][:periods], stages["offers"][:periods] = (
        0,
        rng.integers(2, size=periods),
        2,
    )
    stages["fixed"][:periods], stages["must"][:periods] = (
        rng.integers(-2, 15, periods),
        rng.random(periods) < 0.2,
    )
    offers["length"], offers["slope"] = (
        rng.integers(1, 4, offers.shape),
        np.sort(rng.integers(0, 7, offers.shape)),
    )
    segments = np.empty((periods + 2, 6 * periods), lot_sizing.LOT)
    amounts, depots = np.zeros((periods, 1)), np.zeros((periods, 1), np.int64)
    return lot_sizing.LotSizing(
        stages, offers, segments, amounts, depots, np.zeros((0, 1)), curves, np.zeros(0)
    )


def plain_lot_cost(lots, takes, amounts):
    total = 0.0
    for t, (take, amount, received) in enumerate(zip(takes, amounts, np.cumsum(amounts).astype(int))):
        curve, offers = lots.curves[3 * t : 3 * t + 3], lots.offers[t]
        if (
            received > curve["end"][-1]
            or amount > take * offers["length"].sum()
            or take < lots.stages["must"][t]
        ):
            return np.inf
        total += (
            take * lots.stages["fixed"][t]
            + np.repeat(offers["slope"], offers["length"].astype(int))[: int(amount)].sum()
        )
        total += np.repeat(curve["slope"], np.diff(curve["end"], prepend=0).astype(int))[:received].sum()
    return total


@numba.njit
def choose(lots, starts):
    lot_sizing.choose(lots, starts, 1)


@pytest.mark.slow
@settings(max_examples=25)
@given(seeds)
def test_lot_sizing_finds_what_trying_every_visit_and_amount_finds(seed):
    periods = 1 + seed % 3
    lots = random_lots(np.random.default_rng(seed), periods)
    choose(lots, 3 * np.arange(periods + 1))
    options = [(0, 0), *((1, amount) for amount in range(7))]
    least = min(plain_lot_cost(lots, *zip(*plan)) for plan in product(options, repeat=periods))
    assert plain_lot_cost(lots, lots.stages["take"][:periods], lots.amounts[:, 0]) == least
