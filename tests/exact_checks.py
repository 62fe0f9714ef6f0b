"""All that an exact front must satisfy, and tiny toys that mix the field rules.

`python tests/exact_checks.py 100` holds that many against brute force.
"""

import sys
from collections import Counter
from itertools import product
from pathlib import Path

import mmrlrp
import numpy as np
import pytest
from mmrlrp.analysis.indicators import covering_resolution, dominating
from mmrlrp.instances.generators.random_toy import mixed_toy
from mmrlrp.model.evaluator import Evaluator
from mmrlrp.model.exact.brute_force import brute_force
from mmrlrp.model.exact.milp import Milp
from mmrlrp.model.exact.solve import solve_exact
from mmrlrp.model.formulations.routes import build_routes
from mmrlrp.model.formulations.size import FOLLOWED_RULES
from mmrlrp.model.front.resolution import stated_units
from mmrlrp.model.plan import Period
from mmrlrp.model.rules import lacking_rules
from mmrlrp.model.run import Run
from mmrlrp.model.settings import Settings

DATA = Path(__file__).parent / "data"


def table(name):
    return np.loadtxt(DATA / f"{name}.values.csv", delimiter=",", skiprows=1)


def exact(instance, **options):
    return mmrlrp.solve(instance, "exact", **{"seeded": False, "workers": 1} | options)


def values(plans):
    return np.array([plan.values for plan in plans])


def assert_true_front(front, rows, resolution=0.01):
    ours = values(front.plans)
    assert front.complete and all(plan.proven for plan in front.plans)
    assert ours.min(0) == pytest.approx(rows.min(0), rel=1e-9, abs=2e-6)
    assert (
        covering_resolution(front, rows, stated_units(front.details))
        <= front.details["proven_resolution"] + 1e-6
    )
    assert front.details["proven_resolution"] <= resolution
    assert not any(dominating(rows, row, 2e-5).any() for row in ours)
    assert all(bound.value <= (rows @ bound.weights).min() * (1 + 1e-9) + 1e-6 for bound in front.bounds)


def hold_against_brute_force(toy, resolution=0.05):
    """Returns the number of plans, of which there may be none."""
    truth = brute_force(toy)
    for formulation in (name for name, rules in FOLLOWED_RULES.items() if not lacking_rules(toy, rules)):
        settings = Settings(formulation=formulation, resolution=resolution)
        if not truth:
            with pytest.raises(mmrlrp.InputError, match="no feasible plan"):
                solve_exact(toy, Run(settings))
            continue
        front = solve_exact(toy, Run(settings))
        assert_true_front(front, values(truth), resolution)
        for plan in front.plans[:: len(front.plans) // 5 + 1]:
            assert_tidy(toy, plan)
    milp = Milp(build_routes(toy))
    for plan in truth[:: len(truth) // 3 + 1]:
        assert milp.score(plan.periods).values == pytest.approx(plan.values, abs=1e-6)
    return len(truth)


def assert_tidy(toy, plan):
    """No delivery could be less or later, and no empty stop left out, at no loss."""
    evaluator, step = Evaluator(toy), 1 if toy.whole_units else 1e-3
    several_trips = {vehicle.id for vehicle in toy.vehicles if vehicle.trips > 1}
    routes = {(t, n): route for t, period in enumerate(plan.periods) for n, route in enumerate(period.routes)}
    stops = {(*key, point): amount for key, route in routes.items() for point, amount in route.stops}
    assert all((route.unit is not None) == (route.vehicle in several_trips) for route in routes.values())

    def loses(changes):
        periods = [[] for _ in plan.periods]
        for (t, n), route in routes.items():
            kept = [stop._replace(quantity=(stops | changes)[t, n, stop.point]) for stop in route.stops]
            if kept := tuple(stop for stop in kept if stop.quantity is not None):
                periods[t].append(route._replace(stops=kept))
        result = evaluator.evaluate([Period(tuple(period)) for period in periods])
        return result.violations or (np.array(result.values) > np.array(plan.values) + 1e-9).any()

    for stop, amount in stops.items():
        assert loses({stop: amount - step if amount else None}), (stop, plan.periods)
    for (early, amount), late in product(stops.items(), stops):
        if early[2] == late[2] and early[0] < late[0]:
            assert loses({early: amount - step, late: stops[late] + step}), (early, late, plan.periods)


if __name__ == "__main__":
    outcomes = Counter()
    for seed in range(int(sys.argv[1])):
        print(f"seed {seed}", end="\r", flush=True)
        try:
            outcomes[
                "agree" if hold_against_brute_force(mixed_toy(seed)) else "agree that there is no plan"
            ] += 1
        except mmrlrp.InputError as error:
            if error.source:
                raise
            outcomes["too large for brute force"] += 1
    print(dict(outcomes))
