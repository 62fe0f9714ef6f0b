"""A Pareto front: plans, the instance that they solve, and what is proven about them."""

import csv
import hashlib
import io
import json
import math
import warnings
from collections.abc import Iterator
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from .. import load_figures
from ..errors import InputError, InputWarning
from ..fields import FIELD_FORMAT
from ..files.atomic import Content, write_atomically, write_together
from ..files.stored_plans import compact_json, plans_text
from ..instance import Instance
from ..plan import OBJECTIVES, SUPERLATIVES, Plan, Values, labelled

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

COLUMNS = ("plan", *OBJECTIVES, "demand_met", "proven")
FRONT_FORMAT = 3  # of a file with a `distance_rule`; any other has the format of its content
OWN_PLAN = "own plan"  # the method of a front that holds a planner's own routes
ALONE: tuple[Values, ...] = ((1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0))  # each objective's weights


class Bound(NamedTuple):
    """No feasible plan has a weighted sum of (time, cost, disutility) below `value`."""

    weights: Values
    value: float
    method: str


@dataclass(repr=False)
class Front:
    """Non-dominated plans, numbered from 1 in files and commands.

    `complete`: a sweep proved that they cover the whole front at its resolution. `details` records the run.
    `segments` pairs the numbers of plans with the same routes: any mix of their quantities is on the front.
    """

    instance: Instance
    method: str
    plans: list[Plan]
    complete: bool = False
    details: dict[str, Any] = field(default_factory=dict)
    bounds: list[Bound] = field(default_factory=list)
    segments: list[tuple[int, int]] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.plans = [labelled(plan, self.instance.period_labels) for plan in self.plans]

    def __repr__(self) -> str:
        return (
            f"Front({self.instance.name!r}, {self.method}, {len(self.plans)} plans, complete={self.complete})"
        )

    @property
    def tolerance(self) -> Values:
        """The amounts of time, cost and disutility that its claims allow beyond their resolution."""
        stated = self.details.get("tolerance")
        amounts = stated if isinstance(stated, list | tuple) and len(stated) == 3 else (0, 0, 0)
        time, cost, disutility = (_amount(amount) or 0.0 for amount in amounts)
        return time, cost, disutility

    @property
    def caps(self) -> Values:
        """Its claims speak only of the plans within these."""
        stated = self.details.get("caps")
        caps = (_amount(stated.get(name)) if isinstance(stated, dict) else None for name in OBJECTIVES)
        time, cost, disutility = (math.inf if cap is None else cap for cap in caps)
        return time, cost, disutility

    @property
    def is_entire(self) -> bool:
        """Whether its plans and segments are proven to match every feasible plan, within its tolerance."""
        return self.complete and not self.details.get("minimize") and self.stated("resolution") == 0

    @property
    def stopped_by(self) -> str | None:
        """What ended the search early, in words."""
        return self.details.get("signal") or self.details.get("stopped")

    @property
    def interrupted(self) -> bool:
        """By Ctrl-C or a signal: in its own run, or in the one that it replays."""
        return self.details.get("stopped") == "Ctrl-C"

    @property
    def notices(self) -> list[str]:
        """What was converted, skipped or assumed: in making its instance, and then in the run."""
        return list(dict.fromkeys((*self.instance.notices, *self.listed("notices"))))

    def listed(self, key: str) -> list[str]:
        """A list of texts from `details`."""
        stated = self.details.get(key)
        return list(map(str, stated)) if isinstance(stated, list) else []

    def stated(self, key: str) -> float | None:
        """A number of 0 or more from `details`, which are free-form: other tools may write fronts too."""
        return _amount(self.details.get(key))

    def stamp(self) -> str:
        """Tells one result from another. Bounds that are added later leave it as it is."""
        sites = self.instance.model_dump_json(exclude={"distances", "travel_times"})
        return hashlib.sha256(f"{sites}{[plan.values for plan in self.plans]}".encode()).hexdigest()

    def rows(self) -> list[tuple[Any, ...]]:
        return [(n, *plan.values, plan.demand_met, plan.proven) for n, plan in enumerate(self.plans, 1)]

    def to_frame(self) -> "pd.DataFrame":
        """One row for each plan, as in front.csv."""
        import pandas as pd

        return pd.DataFrame(self.rows(), columns=pd.Index(COLUMNS))

    def plot(self) -> "Figure":
        """The plans' values, with a panel for each pair of objectives."""
        return load_figures().plot_front(self)

    def plot_plan(self, plan: Any = "cheapest", *, period: str | int | None = None) -> "Figure":
        """A map of each period's routes, or of one's. `plan` is a choice for `pick`, or a feasible plan."""
        return load_figures().plot_plan(self, plan, period)

    def _repr_html_(self) -> str:
        return load_figures().front_html(self)

    def save(self, folder: str | PathLike[str]) -> None:
        """Write front.json and front.csv into a folder."""
        if not isinstance(folder, str | PathLike):
            raise InputError(f"folder: must be a path, not {folder!r:.60}")
        write_front(self, Path(folder))

    def pick(self, choice: str | int) -> Plan:
        """The plan with this number, or the fastest, cheapest, fairest or balanced one."""
        return self.plans[self.number(choice) - 1]

    def number(self, choice: str | int) -> int:
        if not self.plans:
            raise InputError("the front holds no plan")
        words = list(SUPERLATIVES.values())
        scores: list[tuple[float, ...]]
        if str(choice) in words:
            scores = [(plan.values[words.index(str(choice))], *plan.values) for plan in self.plans]
        elif str(choice) == "balanced":
            scores = self._regrets()
        elif str(choice).isdecimal() and 1 <= int(choice) <= len(self.plans):
            return int(choice)
        else:
            options = f"{', '.join(words)}, balanced or a number from 1 to {len(self.plans)}"
            raise InputError(f"there is no plan '{choice}'; choose {options}")
        return scores.index(min(scores)) + 1

    def gap(self, objective: str) -> float | None:
        """The most by which the best plan can exceed the optimum, as a share of that plan's value."""
        if str(objective) not in OBJECTIVES:
            raise InputError(f"objective: must be time, cost or disutility, not {objective!r:.60}")
        alone = ALONE[OBJECTIVES.index(objective)]
        floors = [bound.value for bound in self.bounds if bound.weights == alone]
        if not floors or not self.plans:
            return None
        best = min(getattr(plan, objective) for plan in self.plans)
        zero = 1e-9 if objective == "disutility" else 0.0  # Time and cost may be counted in any unit.
        return max(0.0, best - max(floors)) / best if best > zero else 0.0

    def _regrets(self) -> list[tuple[float, ...]]:
        """Each plan's worst and total distance from the best values, on the front's own ranges."""
        ranges = [(min(column), max(column)) for column in zip(*(plan.values for plan in self.plans))]
        scaled = [
            [(value - low) / (high - low or 1.0) for value, (low, high) in zip(plan.values, ranges)]
            for plan in self.plans
        ]
        return [(max(row), sum(row)) for row in scaled]


def _amount(value: Any) -> float | None:
    return float(value) if isinstance(value, int | float) and 0 <= value < 1e300 else None


def front_to_dict(front: Front) -> dict[str, Any]:
    return json.loads("".join(_json_text(front)))


def _json_text(front: Front) -> Iterator[str]:
    from ..files.distance_rule import rule_of

    rule = rule_of(front.instance)
    instance = (front.instance.model_copy(update={"distances": None}) if rule else front.instance).to_dict()
    numbered = any(route.unit for plan in front.plans for period in plan.periods for route in period.routes)
    head = {
        "format": FRONT_FORMAT if rule else max(instance["format"], FIELD_FORMAT * numbered),
        "method": front.method,
        "complete": front.complete,
        "details": front.details,
        "bounds": [bound._asdict() for bound in front.bounds],
        **({"notices": list(front.instance.notices)} if front.instance.notices else {}),
        "instance": instance,
        **({"distance_rule": rule.model_dump()} if rule else {}),
    }
    yield compact_json(head).removesuffix("}") + ',"plans":['
    yield from plans_text(front.plans)
    yield f'],"segments":{compact_json(front.segments)}}}\n' if front.segments else "]}\n"


def front_files(front: Front) -> dict[str, Content]:
    """For `write_together`. The JSON is made while it is written, so it is never in memory as a whole."""
    table = io.StringIO()
    csv.writer(table, lineterminator="\n").writerows([COLUMNS, *front.rows()])
    return {"front.json": _json_text(front), "front.csv": table.getvalue()}


def write_front_json(front: Front, path: Path) -> None:
    write_atomically(path, _json_text(front))


def write_front(front: Front, folder: Path) -> None:
    if spared := write_together(folder, front_files(front), spare=front.interrupted):
        message = f"this run was stopped, so the result that it replaces is kept in {spared[0].parent}"
        warnings.warn(message, InputWarning, stacklevel=3)
