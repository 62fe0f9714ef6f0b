"""Location-routing files in the JSON form of Schneider and Löffler's (2019) instances."""

from pathlib import Path

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, ValidationError

from ...model.errors import InputError
from ...model.fields import Amount, Positive, Signed
from ...model.files.atomic import read_json
from ...model.instance import Instance
from ...model.validation import check_size, field_problems
from .classic import ClassicProblem
from .prodhon import scaled_distances


class _Record(BaseModel):
    model_config = ConfigDict(extra="forbid")


class _Site(_Record):
    index: int
    x: Signed
    y: Signed


class _Customer(_Site):
    demand: Amount


class _Depot(_Site):
    capacity: Amount
    costs: Amount


class _File(_Record):
    name: str | None = None
    type: str | None = None
    customers: list[_Customer] = Field(min_length=1)
    depots: list[_Depot] = Field(min_length=1)
    vehicle_capacity: Positive
    vehicle_costs: Amount


def read_schneider(path: Path, unrounded: bool) -> Instance:
    try:
        file = _File.model_validate(read_json(path))
    except ValidationError as error:
        problems = field_problems(error, _File, {"customers": _Customer, "depots": _Depot})
        raise InputError(problems, str(path)) from None
    check_size(len(file.customers), len(file.depots), source=str(path))
    positions = np.array([(site.x, site.y) for site in (*file.depots, *file.customers)])
    return ClassicProblem(
        name=file.name or path.stem,
        ids=[f"D{depot.index}" for depot in file.depots] + [f"P{point.index}" for point in file.customers],
        positions=positions,
        distances=scaled_distances(positions, unrounded),
        supplies=[depot.capacity for depot in file.depots],
        rents=[depot.costs for depot in file.depots],
        demands=[customer.demand for customer in file.customers],
        capacity=file.vehicle_capacity,
        route_cost=file.vehicle_costs,
    ).to_instance(str(path))
