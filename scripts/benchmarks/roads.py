"""How long `mmrlrp roads` takes on a real map, and how much memory."""

from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from ...instances.reading import read_instance
from ...instances.writing import write_instance
from ...model.instance import Instance, parse_instance
from ...planning.roads.osm_file import read_map
from .command import run_mmrlrp
from .protocol import Context, Table

MAP = "osm/andorra.osm.pbf"
SITES, QUICK_SITES, SEEDS = 500, 40, 5
SCATTER_DEGREES = 0.001


def road_matrix(context: Context) -> Table:
    """The time and memory for a matrix of 500 sites on Andorra's roads."""
    osm, count = context.file(MAP), QUICK_SITES if context.quick else SITES
    nodes, rows = read_map(osm).positions, []
    for seed in range(context.seed, context.seed + (1 if context.quick else SEEDS)):
        with TemporaryDirectory() as folder:
            source, out = Path(folder, "sites.json"), Path(folder, "roads.json")
            write_instance(instance := sites_near(nodes, count, seed), source)
            off_road = [f"--off-road={site.id}" for site in instance.sites]  # some lie by stray roads
            finished = run_mmrlrp("roads", source, "--osm", osm, "--out", out, *off_road)
            km = np.array(read_instance(out).distances, float)
        figures = (finished.seconds, finished.cpu_seconds, np.nansum(km) / (np.isfinite(km).sum() - count))
        wall, cpu, mean = (round(float(figure), 1) for figure in figures)
        rows.append((seed, count, wall, cpu, round(finished.megabytes), int(np.isnan(km).sum()), mean))
    return Table(
        "A matrix from Andorra's roads",
        ("seed", "sites", "wall (s)", "CPU (s)", "peak MB", "legs with no road", "mean km"),
        rows,
        ["The whole command, from its start to the JSON file. Sites lie about 100 m from random road nodes."],
    )


def sites_near(nodes: np.ndarray, count: int, seed: int) -> Instance:
    rng = np.random.default_rng(seed)
    places = rng.choice(nodes, count) + rng.normal(0, SCATTER_DEGREES, (count, 2))
    depot, *points = ({"id": f"S{n}", "lon": lon, "lat": lat} for n, (lon, lat) in enumerate(places.tolist()))
    return parse_instance(
        {
            **{"periods": 1, "speed": 40, "cost_per_distance": 1, "shortage_penalty": 100},
            "vehicles": [{"id": "truck", "capacity": 100}],
            "depots": [depot | {"rent": 0, "supply": [10 * count]}],
            "points": [point | {"demand": [10]} for point in points],
        }
    )
