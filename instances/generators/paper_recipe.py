"""Test instances by the recipe of the paper's section V-A. docs/instances.md lists what we chose."""

import math
import re
from pathlib import Path
from random import Random
from typing import Any, NamedTuple

from ...model.errors import InputError
from ...model.instance import Instance, parse_instance
from ...model.validation import check_size
from ..formats.lines import read_lines, refuse_repeated_ids

NAME = re.compile(r"(C1|C2|RC|R)-([1-9]\d{0,8})-([1-9]\d{0,8})-([1-9]\d{0,8})")
FAMILY = re.compile(r"C1|C2|RC|R(?=\d)")
FIRST_SUPPLY, LAST_SUPPLY = 0.7, 1.2
SITES_IN_A_CLUSTER = 10
# For each family: the share of its sites that lie in clusters, and a cluster's standard deviation.
CLUSTERING = {"C1": (1.0, 3.0), "C2": (1.0, 6.0), "R": (0.0, 0.0), "RC": (0.5, 3.0)}


class Place(NamedTuple):
    x: float
    y: float
    demand: float


def generate_instance(name: str, solomon: Path | None = None, seed: int = 0) -> Instance:
    """`name` is FAMILY-PERIODS-DEPOTS-POINTS. The same name, file and seed give the same instance."""
    name = name.strip().upper()
    family, periods, depots, points = _parse_name(name)
    rng = Random(f"{name}/{seed}")
    if solomon is None:
        origin, places = "a random layout", _layout(family, depots + points, rng)
    else:
        origin, places = _drawn_from_file(Path(solomon), family, depots, points, rng)
    demand = sum(place.demand for place in places[:points])
    return parse_instance(
        {
            "name": name,
            "description": f"Generated from {origin} with seed {seed}, after Long et al. (2021).",
            "periods": periods,
            "speed": 40,
            "cost_per_distance": 1.7,
            "shortage_penalty": 10,
            "uncertainty": {"alpha": 0.1, "gamma": 0.5},
            "vehicles": [{"id": "truck", "capacity": 50, "fixed_cost": 100}],
            "depots": _depots(places[points:], demand, periods, rng),
            "points": [
                {"id": f"P{j}", "x": x, "y": y, "service_time": 0.2, "demand": [quantity] * periods}
                for j, (x, y, quantity) in enumerate(places[:points], 1)
            ],
        },
        name,
    )


def _parse_name(name: str) -> tuple[str, int, int, int]:
    match = NAME.fullmatch(name)
    if match is None:
        raise InputError(
            f"'{name}' is not FAMILY-PERIODS-DEPOTS-POINTS, such as C1-3-5-50: "
            "the families are C1, C2, R and RC, and each count is 1 or more"
        )
    periods, depots, points = map(int, match.groups()[1:])
    check_size(points, depots, periods, name)
    return match[1], periods, depots, points


def read_solomon(path: Path) -> tuple[str, list[Place]]:
    """The file's own name for itself, and its rows: the depot and then the customers."""
    lines = read_lines(path)
    header = next((n for n, line in enumerate(lines) if "XCOORD" in line.text.upper()), None)
    if header is None:
        raise InputError("not a Solomon file: no line holds the heading 'CUST NO. XCOORD. ...'", str(path))
    if not (rows := lines[header + 1 :]):
        raise lines[header].error("the file ends before its first customer")
    sites = [line.site("demand", "ready time", "due date", "service time") for line in rows]
    refuse_repeated_ids(rows, sites)
    sites.sort(key=lambda site: float(site["id"]))
    return lines[0].text, [Place(site["x"], site["y"], site["demand"]) for site in sites]


def _drawn_from_file(
    path: Path, family: str, depots: int, points: int, rng: Random
) -> tuple[str, list[Place]]:
    """The points and then the depots. Once the rows run out, a depot shares a point's address."""
    title, rows = read_solomon(path)
    if (found := FAMILY.match(title.upper())) and found[0] != family:
        advice = f"begin the name with {found[0]}-, or give a file of family {family}"
        raise InputError(f"is of family {found[0]}, not {family}; {advice}", str(path))
    customers = [row for row in rows if row.demand > 0]
    if points > len(customers):
        advice = "ask for fewer points, or leave out the file to get a random layout"
        raise InputError(f"has {len(customers)} customers, too few for {points} points; {advice}", str(path))
    rng.shuffle(customers)
    spare = customers[points:] + [row for row in rows if row.demand == 0]
    rng.shuffle(spare)
    sites = spare + customers[:points]
    return title, customers[:points] + [sites[i % len(sites)] for i in range(depots)]


def _layout(family: str, count: int, rng: Random) -> list[Place]:
    """Above 100 sites the square grows, so that they stay as dense as Solomon's."""
    side = 100 * math.sqrt(max(1.0, count / 100))
    share, spread = CLUSTERING[family]
    clustered = round(share * count)
    clusters = math.ceil(clustered / SITES_IN_A_CLUSTER)
    centres = [(side * rng.uniform(0.1, 0.9), side * rng.uniform(0.1, 0.9)) for _ in range(clusters)]
    places = []
    for index in range(count):
        if index < clustered:
            x, y = (rng.gauss(middle, spread) for middle in centres[index % clusters])
            demand = rng.choice((10, 10, 10, 20, 20, 30, 40))
        else:
            x, y, demand = rng.uniform(0, side), rng.uniform(0, side), rng.randint(1, 35)
        places.append(Place(round(x, 1), round(y, 1), demand))
    rng.shuffle(places)
    return places


def _depots(places: list[Place], demand: float, periods: int, rng: Random) -> list[dict[str, Any]]:
    progress = [t / (periods - 1) for t in range(periods)] if periods > 1 else [0.5]
    totals = [demand * (FIRST_SUPPLY + (LAST_SUPPLY - FIRST_SUPPLY) * step) for step in progress]
    weights = [rng.uniform(0.75, 1.25) for _ in places]
    whole = math.fsum(weights)
    return [
        {"id": f"D{i}", "x": place.x, "y": place.y, "rent": 2000, "start_time": 0.25}
        | {"supply": [round(total * weight / whole, 1) for total in totals]}
        for i, (place, weight) in enumerate(zip(places, weights), 1)
    ]
