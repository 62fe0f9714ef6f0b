"""The heuristic against published optima and best-known costs of the classic special cases."""

import csv
from pathlib import Path
from statistics import fmean

from ...api import read
from ...model.arrays import to_arrays
from ...model.errors import InputError
from ...model.evaluator import Evaluator
from ...model.files import read_bytes
from ...model.front import Front
from ...model.instance import Instance
from ...model.plan import Period, Route, Stop
from ..studies.runs import Result
from ..studies.table import percent
from ..studies.tasks import solve_run, summary
from .peer import Job, Trucks, route
from .protocol import Context, Run, Table

CVRPLIB_OPTIMA = {"E-n13-k4": 247, "A-n32-k5": 784, "X-n101-k25": 27591, "X-n200-k36": 58578}


def prodhon(context: Context) -> Table:
    """The cheapest plan against the best-known costs of Prodhon's location-routing instances."""
    best_known, seconds = best_known_costs(context.file("prodhon/best-known.csv")), context.seconds(30)
    instances = {name: read(context.file(f"prodhon/{name}.dat")) for name in context.instances([*best_known])}
    results = context.runner.results(
        {name: _cheapest(instance, seconds, context.seed) for name, instance in instances.items()}
    )
    gaps = {name: _cost(result) / best_known[name] - 1 for name, result in results.items()}
    rows: list[tuple] = [
        (name, best_known[name], _cost(result), percent(gaps[name]), _all_served(result))
        for name, result in results.items()
    ]
    if gaps:
        rows.append(("mean", None, None, percent(fmean(gaps.values())), None))
        rows.append(("largest", None, None, percent(max(gaps.values())), None))
    notes = [f"The best-known cost is reached on {sum(gap < 1e-9 for gap in gaps.values())} of {len(gaps)}."]
    header = ("instance", "best known", "ours", "gap", "all served")
    return Table(f"Prodhon's instances, {seconds:g} s each on one core", header, rows, notes)


def cvrp(context: Context) -> Table:
    """The cheapest plan against PyVRP's on CVRPLIB files, at equal time."""
    names, seconds, runs = context.instances([*CVRPLIB_OPTIMA]), context.seconds(30), {}
    for name in names:
        instance = read(context.file(f"cvrp/{name}.vrp"))
        parameters = {"instance": instance, "seconds": seconds, "seed": context.seed}
        runs[name, "ours"] = _cheapest(instance, seconds, context.seed)
        runs[name, "PyVRP"] = Run(f"{name}, PyVRP", solve_with_pyvrp, parameters, ("pyvrp",))
    results = context.runner.results(runs)
    rows, gaps = [], []
    for name in names:
        if (ours := results.get((name, "ours"))) and (peer := results.get((name, "PyVRP"))):
            optimum, costs = CVRPLIB_OPTIMA[name], (_cost(ours), _cost(peer))
            gaps.append([cost / optimum - 1 for cost in costs])
            rows.append((name, optimum, *costs, *map(percent, gaps[-1]), _all_served(ours, peer)))
    if gaps:
        rows.append(("mean", None, None, None, *(percent(fmean(column)) for column in zip(*gaps)), None))
    header = ("instance", "optimum", "ours", "PyVRP", "our gap", "PyVRP's gap", "all served")
    return Table(f"CVRPLIB, {seconds:g} s for each solver on one core", header, rows)


def solve_with_pyvrp(instance: Instance, seconds: float, seed: int) -> Result:
    """A CVRP's plan by PyVRP, judged by our evaluator."""
    data, points = to_arrays(instance), instance.points
    loads = {index: round(point.demand[0]) for index, point in enumerate(points) if point.demand[0]}
    trips = route(data, Job(loads, [Trucks(0, int(data.capacity[0]), int(data.fleet[0]))]), seconds, seed)
    depot, vehicle = instance.depots[0].id, instance.vehicles[0].id
    routes = [Route(depot, vehicle, tuple(Stop(points[j].id, loads[j]) for j in stops)) for _, stops in trips]
    return summary(Front(instance, "pyvrp", [Evaluator(instance).plan([Period(tuple(routes))])]))


def _cheapest(instance: Instance, seconds: float, seed: int) -> Run:
    return solve_run(instance, minimize="cost", time_limit=seconds, seed=seed)


def _cost(result: Result) -> float:
    return result["values"][0][1]


def _all_served(*results: Result) -> bool:
    return all(result["demand_met"][0] > 1 - 1e-9 for result in results)


def best_known_costs(path: Path) -> dict[str, float]:
    try:
        rows = csv.DictReader(read_bytes(path).decode("utf-8-sig").splitlines())
        return {Path(row["file"]).stem: float(row["best_known"]) for row in rows}
    except (KeyError, TypeError, ValueError):
        raise InputError("needs the columns 'file' and 'best_known', a number", str(path)) from None


BENCHMARKS = {"prodhon": prodhon, "cvrp": cvrp}
