"""The heuristic against published optima and best-known costs of the classic special cases."""

import csv
from pathlib import Path

from ...api import read
from ...model.errors import InputError
from ...model.files.atomic import read_bytes
from ...model.instance import Instance
from .cheapest import Group, cost_table
from .protocol import Context, Table

CVRPLIB_OPTIMA = {"E-n13-k4": 247, "A-n32-k5": 784, "X-n101-k25": 27591, "X-n200-k36": 58578}
LEUVEN_BEST_KNOWN = 192848


def prodhon(context: Context) -> Table:
    """The cheapest plan against the best-known costs of Prodhon's location-routing instances."""
    return _against_best_known(context, "prodhon", "Prodhon's instances", 30)


def schneider(context: Context) -> Table:
    """The cheapest plan against the best-known costs of Schneider and Löffler's large instances."""
    return _against_best_known(context, "schneider", "Schneider and Löffler's instances", 60)


def sdvrp(context: Context) -> Table:
    """Split deliveries, against the best costs of the DIMACS challenge."""
    return _against_best_known(context, "sdvrp", "Split deliveries", 30)


def length_limited(context: Context) -> Table:
    """Shifts, against best-known costs and PyVRP at equal time, with unrounded distances."""
    title = "Length-limited routes"
    return _against_best_known(context, "length-limited", title, 30, unrounded=True, with_peer=True)


def cordeau(context: Context) -> Table:
    """Home depots and shifts, against best-known costs and PyVRP at equal time."""
    return _against_best_known(context, "cordeau", "Cordeau's multi-depot instances", 30, with_peer=True)


def irp(context: Context) -> Table:
    """Visits as needed, storage and holding costs, against the best costs of the DIMACS challenge."""
    instances, best_known = _folder(context, "irp")
    large = {name: instance for name, instance in instances.items() if name.startswith("L_")}
    small = {name: instance for name, instance in instances.items() if name not in large}
    groups = [Group(small, context.seconds(30), "(small)"), Group(large, context.seconds(120), "(large)")]
    return cost_table(context, "Inventory routing", groups, best_known)


def cvrp(context: Context) -> Table:
    """The cheapest plan against PyVRP's on CVRPLIB files, at equal time."""
    instances = {
        name: read(context.file(f"cvrp/{name}.vrp")) for name in context.instances([*CVRPLIB_OPTIMA])
    }
    return cost_table(context, "CVRPLIB", [Group(instances, context.seconds(30))], CVRPLIB_OPTIMA, True)


def leuven(context: Context) -> Table:
    """The cheapest plan against PyVRP's on 3,000 customers, at equal time."""
    group = Group({"Leuven1": read(context.file("cvrp/Leuven1.vrp"))}, context.seconds(60))
    return cost_table(context, "Leuven1", [group], {"Leuven1": LEUVEN_BEST_KNOWN}, with_peer=True)


def _against_best_known(
    context: Context,
    folder: str,
    title: str,
    seconds: float,
    unrounded: bool = False,
    with_peer: bool = False,
) -> Table:
    instances, best_known = _folder(context, folder, unrounded)
    return cost_table(context, title, [Group(instances, context.seconds(seconds))], best_known, with_peer)


def _folder(
    context: Context, folder: str, unrounded: bool = False
) -> tuple[dict[str, Instance], dict[str, float]]:
    """The chosen instances among those that the folder's best-known.csv lists, and the listed costs."""
    listing = context.file(f"{folder}/best-known.csv")
    costs = _costs_by_file(listing)
    files = {Path(file).stem: file for file in costs}
    instances = {
        name: read(context.file(f"{folder}/{files[name]}"), unrounded=unrounded)
        for name in context.instances([*files])
    }
    return instances, {name: costs[file] for name, file in files.items()}


def best_known_costs(path: Path) -> dict[str, float]:
    return {Path(file).stem: cost for file, cost in _costs_by_file(path).items()}


def _costs_by_file(path: Path) -> dict[str, float]:
    try:
        rows = csv.DictReader(read_bytes(path).decode("utf-8-sig").splitlines())
        return {row["file"].strip(): float(row["best_known"]) for row in rows}
    except (AttributeError, KeyError, TypeError, ValueError):
        raise InputError("needs the columns 'file' and 'best_known', a number", str(path)) from None


BENCHMARKS = {
    "prodhon": prodhon,
    "schneider": schneider,
    "cvrp": cvrp,
    "leuven": leuven,
    "sdvrp": sdvrp,
    "length-limited": length_limited,
    "cordeau": cordeau,
    "irp": irp,
}
