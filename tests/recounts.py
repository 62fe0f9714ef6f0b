"""The annealers' running totals, counted again from their linked lists."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

WEIGHTS = np.array([150.0, 1.0, 80.0])


class Linked(NamedTuple):
    depot: int
    vehicle: int
    unit: object
    calls: list
    sites: list


def linked_routes(state):
    routes = []
    for index in state.ranking[: state.tally["routes"][0]]:
        home, calls, route = len(state.waiting) + index, [], state.routes[index]
        while (node := state.nodes["next"][calls[-1] if calls else home]) != home:
            calls.append(node)
        unit = route["day"] if state.rules.working_day else index
        routes.append(Linked(route["depot"], route["vehicle"], unit, calls, list(state.nodes["site"][calls])))
    return routes


def days_of(data, routes):
    days = defaultdict(list)
    for route in routes:
        days[route.unit].append(route)
    for first, *others in days.values():
        assert all(other[:2] == first[:2] for other in others) and len(others) < data.trips[first.vehicle]
        assert data.home[first.vehicle] in (-1, first.depot)
    assert (
        np.bincount([day[0].vehicle for day in days.values()], minlength=len(data.fleet)) <= data.fleet
    ).all()
    return days.values()


def legs(data, route):
    """Distance, travel time and service time. A second call at the same point needs no more service."""
    path, service = [route.depot, *route.sites, route.depot], np.append(0 * data.rent, data.service_time)
    return [
        (data.distance[a, b], data.travel_time[a, b], service[b] * (a != b)) for a, b in zip(path, path[1:])
    ]


def plain_cost(problem, state, routes):
    data, (per_hour, per_cost, _), no_road = problem, WEIGHTS, state.roads.no_road
    total = per_cost * data.rent[list({route.depot for route in routes})].sum()
    for first, *others in days_of(data, routes):
        total += per_hour * (data.start_time[first.depot] + len(others) * data.reload_time[first.depot])
    for route in routes:
        total += per_cost * data.fixed_cost[route.vehicle]
        total += no_road * sum(not data.access[site - len(data.rent), route.vehicle] for site in route.sites)
        total += state.depots["price"][route.depot] * state.wanted[route.calls, 0].sum()
        for distance, hours, service in legs(data, route):
            hours += service * problem.visits_vary
            total += min(no_road, per_hour * hours + per_cost * data.cost_per_distance * distance)
    return total


def carried(data, routes, wanted):
    """[depot, band]"""
    loads = np.zeros((len(data.rent), wanted.shape[1]))
    for route in routes:
        loads[route.depot] += np.minimum(data.capacity[route.vehicle], wanted[route.calls].sum(0))
    return loads


def plain_loss(data, routes, wanted, width, supply):
    asked = wanted[[call for route in routes for call in route.calls]].sum(0)
    return width @ (asked - np.minimum(carried(data, routes, wanted), supply).sum(0))


def plain_excess(problem, routes):
    total = 0.0
    for day in days_of(problem, routes):
        depot, vehicle = day[0][:2]
        hours = [sum(np.nan_to_num(leg[1], posinf=0) + leg[2] for leg in legs(problem, trip)) for trip in day]
        total += max(0.0, sum(hours) + (len(day) - 1) * problem.reload_time[depot] - problem.shift[vehicle])
        for trip, time in zip(day, hours):
            total += max(0.0, len(trip.calls) - problem.max_stops[vehicle]) * (1 + time / len(trip.calls))
    return total
