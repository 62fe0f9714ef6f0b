"""report.html: one file that needs no network."""

from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from markupsafe import Markup
from plotly.offline import get_plotlyjs

from ...model.files.atomic import write_atomically
from ...model.files.distance_rule import same_problem
from ...model.front import Front
from ...model.instance import Instance
from ...model.messages import notify
from ...model.plan import Plan
from ..roads.lorry import MapSource
from ..timed_plan import IndexedInstance
from .content import front_content, road_layer, with_routes
from .rendering import render
from .standing import proof, rules_in_force, standing, wanted_rules

if TYPE_CHECKING:
    from ..own_plans.own_plan import OwnPlan

MOST_BROKEN_RULES_SHOWN = 200


def write_report(front: Front, path: str | PathLike[str], overlay: Front | None = None) -> None:
    """Write the page for `front`. The plans of `overlay` are drawn beside its own, and can be picked too."""
    write_atomically(Path(path), report_text(front, overlay))


def report_text(
    front: Front,
    overlay: Front | None = None,
    *,
    own: "OwnPlan | None" = None,
    show: int | None = None,
    osm: MapSource | None = None,
) -> str:
    """The page opens on plan number `show`. With `osm`, routes follow that map's roads."""
    if caveat := _difference(front, overlay) if overlay else None:
        notify(caveat)
    instance, indexed = front.instance, IndexedInstance(front.instance)
    fronts, drawn = [], []
    for role, each in {"front": front, "overlay": overlay, "own": own and own.as_front(instance)}.items():
        if each:
            asked_for, on_roads = show if role == "front" else None, bool(osm) and _same_places(each, front)
            content = front_content(each, None if role == "overlay" else indexed, asked_for)
            fronts.append(content | {"role": role, "onRoads": on_roads})
            drawn += [(each.instance, each.pick(n)) for n in with_routes(each, asked_for) if on_roads]
    plans = [plan for each in fronts for plan in each["plans"]]
    if own:
        plans[-1]["broken"] = len(own.broken)
    return render(
        "report.html",
        front=front,
        overlay=overlay,
        caveat=caveat,
        notices=_notices(front, overlay, own),
        standing=standing(front),
        overlay_proof=proof(overlay) if overlay else [],
        rules=rules_in_force(front),
        wanted=wanted_rules(front, indexed),
        own=own,
        broken=_with_names(own.broken[:MOST_BROKEN_RULES_SHOWN], instance) if own else [],
        plan_count=len(plans),
        left_out=sum("routes" not in plan for plan in plans),
        opens_on_spend=_trades_spend_for_demand(front),
        content={"fronts": fronts, "opensOn": show, "roads": osm and _roads(instance, osm, drawn)},
        plotly=Markup(get_plotlyjs() if front.plans else ""),
    )


def _notices(front: Front, overlay: Front | None, own: "OwnPlan | None") -> list[str]:
    others = [notice for notice in (overlay.notices if overlay else ()) if notice not in front.notices]
    return [
        *front.notices,
        *(f"the overlay: {notice}" for notice in others),
        *(f"your plan: {notice}" for notice in (own.notices if own else ())),
    ]


def _with_names(faults: list[str], instance: Instance) -> list[str]:
    """The evaluator speaks of ids. One that is a number cannot be told from an amount, and is left alone."""
    names = {site.id: site.name for site in instance.sites if site.name and not site.id[0].isdigit()}
    named = {id: f"{name} ({id})" for id, name in names.items() if name != id}
    return [" ".join(named.get(word, word) for word in fault.split(" ")) for fault in faults]


def _roads(instance: Instance, osm: MapSource, drawn: list[tuple[Instance, Plan]]) -> dict[str, Any]:
    from ..roads.shapes import legs_of, road_shapes

    legs = (
        legs_of(its, [route for period in plan.periods for route in period.routes]) for its, plan in drawn
    )
    return road_layer(road_shapes(instance, osm, set().union(*legs)))


def _same_places(one: Front, other: Front) -> bool:
    return len({tuple((site.lat, site.lon) for site in each.instance.sites) for each in (one, other)}) == 1


def _trades_spend_for_demand(front: Front) -> bool:
    """Where points may be left out, that is the planner's first question."""
    met = [plan.demand_met for plan in front.plans] or [0.0]
    return front.instance.visits == "as_needed" and not front.segments and max(met) - min(met) > 0.01


def _difference(front: Front, overlay: Front) -> str | None:
    ours, theirs = front.instance, overlay.instance
    if same_problem(ours, theirs):
        return None
    alpha, gamma = theirs.uncertainty.alpha, theirs.uncertainty.gamma
    if same_problem(ours.with_uncertainty(alpha, gamma), theirs):
        return f"the overlay counts its shortages at alpha {alpha:g} and gamma {gamma:g}, unlike the front"
    return f"the overlay solves other data ({theirs.name}), so its values are not directly comparable"
