from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ...model.messages import counted
from ..options import Encoding
from ..terminal import say, show_table

if TYPE_CHECKING:
    from ...model.instance import Instance


def check(
    source: Annotated[
        str,
        typer.Argument(
            metavar="FRONT", help="A front.json, or its folder. With --plan, an instance will do."
        ),
    ],
    plan: Annotated[
        Path | None, typer.Option(metavar="TABLE", help="Your own routes, in the form of stops.csv.")
    ] = None,
    encoding: Encoding = None,
) -> None:
    """Re-evaluate a front, or score your own plan; exit 1 and name each broken rule."""
    if not (_check_front(Path(source)) if plan is None else _check_own_plan(source, plan, encoding)):
        raise typer.Exit(1)


def _check_own_plan(source: str, table: Path, encoding: str | None) -> bool:
    from ...planning.own_plans.own_plan import lacking_periods, read_own_plan

    instance = _instance(source, encoding)
    periods, result, broken, _ = read_own_plan(instance, table, encoding)
    _show_rules(instance)
    for sentence in (*lacking_periods(instance, periods), *broken):
        say(sentence)
    routes = [route for period in periods for route in period.routes]
    size = f"{counted(len(routes), 'route')} with {counted(sum(len(r.stops) for r in routes), 'stop')}"
    say(f"{table.name}: {size}; {counted(len(broken), 'broken rule') if broken else 'no rule is broken'}")
    spent = {
        "rent": result.rent,
        "vehicles": result.vehicle_cost,
        "travel": result.travel_cost,
        "holding": result.holding_cost,
    }
    figures = {
        "demand met": f"{result.demand_met:.1%}",
        "money spent": f"{result.money_spent:,.2f}",
        **{f"  {name}": f"{value:,.2f}" for name, value in spent.items() if value},
        "shortage penalty": f"{result.shortage_cost:,.2f}",
        "cost (spent + penalty)": f"{result.cost:,.2f}",
        "time": f"{result.time:,.2f}",
        "disutility": f"{result.disutility:,.3f}",
    }
    show_table(("", "value"), figures.items())
    if broken:
        roadless = any("no road from" in fault for fault in broken)
        say(f"The values are of the plan as written{', less the legs with no road' * roadless}.")
    return not broken


def _instance(source: str, encoding: str | None) -> "Instance":
    """A replan's instance exists only in its front."""
    from ...instances.reading import holds_a_front, read_instance
    from ...model.front.reading import read_front

    return read_front(source).instance if holds_a_front(source) else read_instance(source, encoding=encoding)


def _show_rules(instance: "Instance") -> None:
    from ...model.rules import rules_in_use

    if rules := rules_in_use(instance):
        say(f"Field rules in force: {', '.join(rules)}")


def _check_front(front: Path) -> bool:
    from ...model.front.checking import FrontCheck, segment_name
    from ...model.front.reading import read_front

    stored = read_front(front)
    judge = FrontCheck(stored)
    _show_rules(stored.instance)
    passed = _show("plans", {f"plan {n}": judge.plan_faults(n) for n in range(1, len(stored.plans) + 1)})
    if stored.segments:
        passed &= _show("segments", {segment_name(s): judge.segment_faults(s) for s in stored.segments})
    return passed


def _show(kind: str, faults: dict[str, list[str]]) -> bool:
    for name, causes in faults.items():
        for cause in causes:
            say(f"{name}: {cause}")
    say(f"{sum(not causes for causes in faults.values())} of {len(faults)} {kind} pass")
    return not any(faults.values())
