"""The arrays that one flow needs."""

import threading

import numpy as np

from .flow import Deliveries, FlowTotals, Network, Order, solve_flow
from .simplex import ARC, NODE, Graph

_scratch = threading.local()


def workspace(network: Network) -> tuple[Graph, FlowTotals, Deliveries]:
    """This thread's scratch, and fresh arrays for a result."""
    visits, depots, stops = network.active, network.supply, network.taken
    if getattr(_scratch, "shapes", None) != (shapes := (network.pieces.shape, depots.shape, stops.shape)):
        arcs = 2 + network.pieces.size + 2 * (visits.size + stops.size + depots.size)
        nodes = 2 + visits.size + depots.size + stops.size
        _scratch.graph = Graph(np.empty(arcs, ARC), np.empty(nodes, NODE), np.empty((arcs, 2), np.int32))
        totals = visits.shape, depots.shape, depots.shape[1], 1
        _scratch.totals = FlowTotals(*(np.empty(shape, np.int64) for shape in totals))
        _scratch.shapes = shapes
    quantity, price, spare = np.zeros(visits.shape), np.empty(visits.shape), np.empty(visits.shape)
    loads = np.zeros(stops.shape) if network.split_deliveries else quantity
    by_depot = np.empty(depots.shape), np.empty(depots.shape)
    return _scratch.graph, _scratch.totals, Deliveries(quantity, loads, price, spare, *by_depot, np.empty(1))


def solved(network: Network, tours: np.ndarray, order: Order) -> Deliveries:
    graph, totals, deliveries = workspace(network)
    solve_flow(network, tours, order, graph, totals, deliveries)
    return deliveries
