"""Capacitated vehicle-routing files from CVRPLIB."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ...model.errors import InputError, Mistake
from ...model.instance import Instance
from ...model.messages import notify
from ...model.validation import MOST_DEPOTS, MOST_POINTS, check_size
from .classic import ClassicProblem, ample_supply, euclidean, nearest_whole, warn_nothing_to_unround
from .lines import Line
from .tsplib import TsplibFile

TYPES = ("CVRP", "ACVRP", "MDVRP", "VRP", "DCVRP")
ROUNDING = {"EUC_2D": nearest_whole, "CEIL_2D": np.ceil, "FLOOR_2D": np.floor}
WEIGHT_TYPES = (*ROUNDING, "EXACT_2D", "EXPLICIT")
UNDERSTOOD = {
    *("NAME", "COMMENT", "TYPE", "DIMENSION", "CAPACITY", "VEHICLES", "DISTANCE", "SERVICE_TIME", "EOF"),
    *("EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT", "NODE_COORD_TYPE", "DISPLAY_DATA_TYPE"),
    *("NODE_COORD_SECTION", "DISPLAY_DATA_SECTION", "EDGE_WEIGHT_SECTION"),
    *("DEMAND_SECTION", "DEPOT_SECTION", "SERVICE_TIME_SECTION"),
}
FEATURES = {
    "VEHICLES_MAX_DISTANCE": "a limit on route length",
    "VEHICLES_MAX_DURATION": "a limit on route duration",
    "TIME_WINDOW_SECTION": "time windows",
    "RELEASE_TIME_SECTION": "release times",
    "BACKHAUL_SECTION": "backhauls",
    "PICKUP_AND_DELIVERY_SECTION": "pickups",
    "PRIZE_SECTION": "optional customers",
}


def read_cvrplib(lines: list[Line], unrounded: bool) -> Instance:
    file, path = TsplibFile(lines), Path(lines[0].source)
    if problems := list(_unmodelled(file)):
        raise InputError(problems, str(path))
    if (size := file.count("DIMENSION")) > MOST_POINTS + MOST_DEPOTS:
        check_size(size - 1, source=str(path))
    depots = _depots(file)
    check_size(size - len(depots), len(depots), source=str(path))
    customers = sorted(set(range(size)) - set(depots))
    order = depots + customers
    demands = file.by_node("DEMAND_SECTION", "demand")[:, 0]
    if demands[depots].any() or not demands.any():
        raise file.entry("DEMAND_SECTION").error("depots should have no demand, and customers some")
    capacity = file.positive("CAPACITY")
    distances = _distances(file, unrounded)
    positions = _positions(file)
    texts = {key: line.text for key, line in file.entries.items()}
    instance = ClassicProblem(
        name=texts.get("NAME") or path.stem,
        description=texts.get("COMMENT") or None,
        ids=[str(node + 1) for node in order],
        positions=None if positions is None else positions[order],
        distances=None if distances is None else distances[np.ix_(order, order)],
        supplies=[ample_supply(demands.tolist(), capacity)] * len(depots),
        rents=[0.0] * len(depots),
        demands=demands[customers].tolist(),
        capacity=capacity,
        fleet=file.count("VEHICLES") if "VEHICLES" in texts else None,
        service_times=_service_times(file)[customers].tolist(),
        shift=file.positive("DISTANCE") if "DISTANCE" in texts else None,
    ).to_instance(str(path))
    if "EOF" not in texts and (last := lines[-1]).text.split()[-1] != "-1":
        if not path.read_bytes().rstrip(b" \t\0").endswith((b"\n", b"\r")):
            raise last.error("the file ends within this line, which may be cut short; if not, add a line EOF")
        notify(f"{path}: there is no EOF, so line {last.number} is taken as its last")
    return instance


def _unmodelled(file: TsplibFile) -> Iterator[Mistake]:
    for key, line in file.entries.items():
        place = (f"line {line.number}",)
        if key in FEATURES:
            yield Mistake(
                place, f"{key} sets {FEATURES[key]}, which we do not model; delete it to go without"
            )
        elif key not in UNDERSTOOD:
            yield Mistake(place, f"{key} is not modelled; delete it to go without")
        elif key == "TYPE" and line.text.upper() not in TYPES:
            yield Mistake(place, f"TYPE {line.text} is not modelled; the types are {', '.join(TYPES)}")
        elif key == "EDGE_WEIGHT_TYPE" and line.text.upper() not in WEIGHT_TYPES:
            yield Mistake(place, f"{key} {line.text} is not one of {', '.join(WEIGHT_TYPES)}")


def _depots(file: TsplibFile) -> list[int]:
    heading = file.entry("DEPOT_SECTION")
    words = [(line, word) for line in file.sections["DEPOT_SECTION"] for word in line.text.split()]
    if words and words[-1][1] == "-1":
        words.pop()
    elif words and "EOF" not in file.entries and [*file.sections][-1] == "DEPOT_SECTION":
        raise words[-1][0].error("the file ends without -1 or EOF, so it may be cut short")
    if not words:
        raise heading.error("DEPOT_SECTION names no depot")
    return sorted({file.node(line, word) for line, word in words})


def _positions(file: TsplibFile) -> np.ndarray | None:
    key = next((key for key in ("NODE_COORD_SECTION", "DISPLAY_DATA_SECTION") if key in file.sections), None)
    return None if key is None else file.by_node(key, "x", "y", signed=True)


def _distances(file: TsplibFile, unrounded: bool) -> np.ndarray | None:
    kind = file.entry("EDGE_WEIGHT_TYPE").text.upper()
    if unrounded and kind not in ROUNDING:
        warn_nothing_to_unround(file.source)
    if kind == "EXPLICIT":
        return file.explicit_matrix()
    if "EDGE_WEIGHT_SECTION" in file.sections:
        raise file.entry("EDGE_WEIGHT_SECTION").error(f"weights are listed, but their type is {kind}")
    positions = file.by_node("NODE_COORD_SECTION", "x", "y", signed=True)
    if unrounded or kind == "EXACT_2D":
        return None
    if (has_decimals := (positions % 1).any()) or "DISTANCE" in file.entries:
        sign = "the coordinates have decimals" if has_decimals else "it has a DISTANCE limit"
        message = f"{kind} makes each distance a whole number; costs published for such files often do not"
        notify(f"{file.source}: {sign}, and {message}. Use --unrounded for exact lengths")
    return ROUNDING[kind](euclidean(positions))


def _service_times(file: TsplibFile) -> np.ndarray:
    if "SERVICE_TIME_SECTION" in file.sections:
        return file.by_node("SERVICE_TIME_SECTION", "service time")[:, 0]
    return np.full(
        file.count("DIMENSION"), file.amount("SERVICE_TIME") if "SERVICE_TIME" in file.entries else 0.0
    )
