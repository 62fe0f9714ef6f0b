"""The public benchmark formats: what each one's numbers mean, and which one a file is in."""

import re
from collections.abc import Callable
from pathlib import Path

import numpy as np
from pydantic import Field, ValidationError

from ...model import fields
from ...model.errors import InputError
from ...model.files.atomic import read_json
from ...model.instance import Instance
from ...model.validation import check_size, field_problems
from .classic import one_period
from .irp import read_irp
from .lines import NUMBER, Line, Record, Words, expect_lines, read_lines, refuse_repeated_ids
from .vrplib import UNDERSTOOD, VrplibFile

OPENING_BYTES = 4096
NOT_ASCII_TEXT = re.compile(rb"[\x00\x80-\xff]")  # byte-order marks, and the padding of UTF-16 and UTF-32
VRPLIB_ENTRY = re.compile(rf"^\s*({'|'.join(sorted(UNDERSTOOD - {'NAME', 'COMMENT'}))})\s*:", re.I | re.M)
NUMBERS_FIRST = re.compile(r"[0-9.]+(\s|$)")
SCHNEIDER_KEY = re.compile(r'"(customers|vehicle_capacity|vehicle_costs|costs)"\s*:')
OWN_KEY = re.compile(r'"(points|periods|plans|vehicles|rent)"\s*:')
PRODHON_SCALE = 100
CORDEAU_TYPES = {0: "a plain VRP", 1: "a periodic VRP", 3: "a site-dependent VRP"}
CORDEAU_TYPES |= dict.fromkeys((4, 5, 6, 7), "a problem with time windows")


def read_vrplib(lines: list[Line], unrounded: bool) -> Instance:
    file = VrplibFile(lines)
    homes = file.depots()
    is_listed = file.weight_type == "EXPLICIT"
    check_size(file.size - len(homes), len(homes), source=file.source, matrix=is_listed)
    service = file.optional("SERVICE_TIME", "amount") or 0
    sites: list[Record] = [{"id": str(node + 1), "service_time": service} for node in range(file.size)]
    file.fill(sites, "DEMAND_SECTION", {"demand": "amount"})
    if any(sites[node]["demand"] for node in homes) or not any(site["demand"] for site in sites):
        raise file.entry("DEMAND_SECTION").error("depots should have no demand, and customers some")
    if "SERVICE_TIME_SECTION" in file.sections:
        file.fill(sites, "SERVICE_TIME_SECTION", {"service_time": "amount"})
    truck = {"capacity": file.value("CAPACITY", "positive"), "count": file.optional("VEHICLES", "whole")}
    truck["shift"] = file.optional("DISTANCE", "positive")
    customers = sorted({*range(file.size)} - {*homes})
    file.place(sites)
    rounding = file.rounding(sites, unrounded)
    distances = file.listed_matrix()[np.ix_(homes + customers, homes + customers)] if is_listed else None
    file.check_end()
    depots, points = [_as_depot(sites[node]) for node in homes], [sites[node] for node in customers]
    stated = {"name": file.entries.get("NAME"), "description": file.entries.get("COMMENT")}
    titles: Record = {key: line.text for key, line in stated.items() if line and line.text}
    return one_period(file.source, depots, points, [truck], distances, rounding, **titles)


def read_cordeau(lines: list[Line], unrounded: bool) -> Instance:
    """Cordeau, Gendreau and Laporte (1997), with several depots. Its distances are always unrounded."""
    head = lines[0]
    kind, fleet, customers, count = head.values(
        {"type": "amount", "vehicles a depot": "whole", "customers": "whole", "depots": "whole"}
    )
    if kind != 2:
        meaning = f", {CORDEAU_TYPES[kind]}," if kind in CORDEAU_TYPES else ""
        raise head.error(f"Cordeau's type {kind:g}{meaning} is not modelled; type 2, with several depots, is")
    check_size(customers, count, source=head.source)
    expect_lines(lines, 1 + customers + 2 * count, f"{customers} customers and {count} depots")
    sites = [line.site("service_time", "demand", or_more=True) for line in lines[1 + count :]]
    refuse_repeated_ids(lines[1 + count :], sites)
    trucks = []
    for limits, line, depot in zip(lines[1:], lines[-count:], sites[customers:]):
        if depot["service_time"] or depot["demand"]:
            raise line.error("the last lines are depots, which have no service time and no demand")
        duration, capacity = limits.values({"longest duration": "amount", "vehicle capacity": "positive"})
        truck = {"id": f"truck-{depot['id']}", "depot": depot["id"], "count": fleet}
        trucks.append(truck | {"capacity": capacity, "shift": duration or None})
    return one_period(head.source, [_as_depot(site) for site in sites[customers:]], sites[:customers], trucks)


def _as_depot(site: Record) -> Record:
    return {key: value for key, value in site.items() if key in fields.RECORDS["depots"]}


def read_sdvrp(lines: list[Line], unrounded: bool) -> Instance:
    """Split deliveries, as in the 12th DIMACS challenge."""
    words, source = Words(lines), lines[0].source
    check_size(count := words.take("the number of customers", "whole"), source=source)
    truck = {"capacity": words.take("the vehicle capacity", "positive")}
    points = [
        {"id": str(j), "demand": words.take(f"the demand of customer {j}")} for j in range(1, count + 1)
    ]
    sites: list[Record] = [{"id": "0"}, *points]
    for j, site in enumerate(sites):
        site |= words.position(f"customer {j}" if j else "the depot", total=3 * count + 4)
    words.expect_end()
    rounding = "none" if unrounded else "nearest"
    return one_period(source, sites[:1], points, [truck], rounding=rounding, split_deliveries=True)


def read_prodhon(lines: list[Line], unrounded: bool) -> Instance:
    """Location-routing, in the format of Prins, Prodhon and Wolfler Calvo (2006)."""
    words, source = Words(lines), lines[0].source
    counts = words.take("the number of customers", "whole"), words.take("the number of depots", "whole")
    check_size(*counts, source=source)
    points: dict[str, Record] = {f"customer {j}": {"id": f"P{j}"} for j in range(1, counts[0] + 1)}
    depots: dict[str, Record] = {f"depot {i}": {"id": f"D{i}"} for i in range(1, counts[1] + 1)}
    for name, site in (depots | points).items():
        site |= words.position(name, _prodhon_total(*counts))
    truck = {"capacity": words.take("the vehicle capacity", "positive")}
    runs = (depots, "supply", "capacity"), (points, "demand", "demand"), (depots, "rent", "opening cost")
    for sites, key, what in runs:
        for name, site in sites.items():
            site[key] = words.take(f"the {what} of {name}")
    truck["fixed_cost"] = words.take("the cost of a route")
    if (flag := words.take("the cost flag")) not in (0, 1):
        raise words.line.error(f"the cost flag should be 0 or 1, not {flag:g}")
    words.expect_end()
    lengths = {} if flag else _prodhon_lengths(unrounded)
    return one_period(source, [*depots.values()], [*points.values()], [truck], **lengths)


def _prodhon_total(customers: float, depots: float) -> float:
    """Of the numbers in a file."""
    return 3 * customers + 4 * depots + 5


def _prodhon_lengths(unrounded: bool) -> Record:
    # The format's own note says that costs are truncated, but only rounding up gives the published ones.
    return {"rounding": "none" if unrounded else "up", "scale": PRODHON_SCALE}


class _Site(fields.Record):
    index: int
    x: fields.Signed
    y: fields.Signed


class _Customer(_Site):
    demand: fields.Amount


class _Depot(_Site):
    capacity: fields.Amount
    costs: fields.Amount


class _SchneiderFile(fields.Record):
    name: str | None = None
    type: str | None = None
    customers: list[_Customer] = Field(min_length=1)
    depots: list[_Depot] = Field(min_length=1)
    vehicle_capacity: fields.Positive
    vehicle_costs: fields.Amount


def read_schneider(path: Path, unrounded: bool) -> Instance:
    """Location-routing, in the JSON form of Schneider and Löffler's (2019) instances."""
    try:
        file = _SchneiderFile.model_validate(read_json(path))
    except ValidationError as error:
        mistakes = field_problems(error, _SchneiderFile, {"customers": _Customer, "depots": _Depot})
        raise InputError(mistakes, str(path)) from None
    check_size(len(file.customers), len(file.depots), source=str(path))
    depots = [
        {"id": f"D{d.index}", "x": d.x, "y": d.y, "supply": d.capacity, "rent": d.costs} for d in file.depots
    ]
    points = [{"id": f"P{p.index}", "x": p.x, "y": p.y, "demand": p.demand} for p in file.customers]
    truck = {"capacity": file.vehicle_capacity, "fixed_cost": file.vehicle_costs}
    name = file.name or path.stem
    return one_period(str(path), depots, points, [truck], name=name, **_prodhon_lengths(unrounded))


# Only so that a file too damaged to recognise gets the errors of the format that its name suggests.
BY_SUFFIX = {".dat": read_prodhon, ".vrp": read_vrplib}


def read_benchmark(path: Path, unrounded: bool, encoding: str | None = None) -> Instance | None:
    """None for a file of any other kind. The content decides, since the sets share their suffixes."""
    opening, reader = _opening(path), BY_SUFFIX.get(path.suffix.lower())
    if opening.startswith("{"):
        if SCHNEIDER_KEY.search(opening) and not OWN_KEY.search(opening):
            return read_schneider(path, unrounded)
    elif VRPLIB_ENTRY.search(opening.replace("\r", "\n")) and "DIMENSION" in opening.upper():
        reader = read_vrplib
    elif NUMBERS_FIRST.match(opening):
        lines = read_lines(path, encoding)
        reader = _by_shape(lines) or reader
        return reader(lines, unrounded) if reader else None
    return reader(read_lines(path, encoding), unrounded) if reader and not path.is_dir() else None


def _opening(path: Path) -> str:
    """Nothing for a pipe, which can be read only once. The full read reports a file that cannot be opened."""
    try:
        if not path.is_file():
            return ""
        with path.open("rb") as file:
            return NOT_ASCII_TEXT.sub(b"", file.read(OPENING_BYTES)).decode().lstrip()
    except OSError:
        return ""


def _by_shape(lines: list[Line]) -> Callable[[list[Line], bool], Instance] | None:
    """The formats of bare numbers differ in how many stand on their first lines."""
    first, second, third = [*(len(line.text.split()) for line in lines[:3]), 0, 0][:3]
    if (second, third) == (6, 8) and first != 2 or first == 4 and second > 3:
        return read_irp
    if first == 4:
        return read_cordeau
    if first == 1 or _counts_fit_prodhon(lines):
        return read_prodhon
    return read_sdvrp if first == 2 else None


def _counts_fit_prodhon(lines: list[Line]) -> bool:
    customers, depots = lines[0].text.split()[:2]
    if not (NUMBER.fullmatch(customers) and NUMBER.fullmatch(depots)):
        return False
    return sum(len(line.text.split()) for line in lines) == _prodhon_total(float(customers), float(depots))
