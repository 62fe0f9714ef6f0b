"""report.html: one file that needs no network."""

from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from markupsafe import Markup
from plotly.offline import get_plotlyjs

from ...model.files.atomic import write_atomically
from ...model.front import Front
from ...model.instance import Instance
from ...model.messages import notify
from ..roads.lorry import DEFAULT_LORRY, Lorry
from .content import front_content, road_layer
from .rendering import render
from .route_columns import RouteIndexer
from .standing import proof, rules_in_force, standing
from .wanted_rules import wanted_rules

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
    osm: Path | None = None,
    closures: Path | None = None,
    lorry: Lorry = DEFAULT_LORRY,
) -> str:
    """The page opens on plan number `show`. With `osm`, routes follow that map's roads."""
    caveat = _difference(front, overlay) if overlay else None
    if caveat:
        notify(caveat)
    instance, indexer = front.instance, RouteIndexer(front.instance)
    wanted, legs = wanted_rules(front, indexer), set[tuple[int, int]]() if osm else None
    on_roads: dict[str, Any] = {"onRoads": bool(osm)}
    fronts: list[dict[str, Any]] = [front_content(front, indexer, show, legs) | on_roads | {"role": "front"}]
    if overlay and _places(overlay.instance) == _places(instance):
        fronts.append(front_content(overlay, legs=legs) | on_roads | {"role": "overlay"})
    elif overlay:
        fronts.append(front_content(overlay) | {"role": "overlay"})
    if own:
        fronts.append(_own_content(own, indexer, legs) | on_roads | {"role": "own"})
    roads = _roads(instance, osm, legs or set(), closures, lorry) if osm else None
    plans = [plan for each in fronts for plan in each["plans"]]
    return render(
        "report.html",
        front=front,
        overlay=overlay,
        caveat=caveat,
        notices=_notices(front, overlay, own),
        standing=standing(front),
        overlay_proof=proof(overlay) if overlay else [],
        rules=rules_in_force(front),
        wanted=wanted,
        own=own,
        broken=_with_names(own.broken[:MOST_BROKEN_RULES_SHOWN], instance) if own else [],
        plan_count=len(plans),
        left_out=sum("routes" not in plan for plan in plans),
        opens_on_spend=_trades_spend_for_demand(front),
        content={"fronts": fronts, "opensOn": show, "roads": roads},
        plotly=Markup(get_plotlyjs() if front.plans else ""),
    )


def _notices(front: Front, overlay: Front | None, own: "OwnPlan | None") -> list[str]:
    others = [notice for notice in (overlay.notices if overlay else ()) if notice not in front.notices]
    return [
        *front.notices,
        *(f"the overlay: {notice}" for notice in others),
        *(f"your plan: {notice}" for notice in (own.notices if own else ())),
    ]


def _own_content(own: "OwnPlan", indexer: RouteIndexer, legs: set[tuple[int, int]] | None) -> dict[str, Any]:
    content = front_content(own.as_front(indexer.instance), indexer, legs=legs)
    content["plans"][0]["broken"] = len(own.broken)
    return content


def _with_names(faults: list[str], instance: Instance) -> list[str]:
    """The evaluator speaks of ids. One that is a number cannot be told from an amount, and is left alone."""
    names = {site.id: site.name for site in instance.sites if site.name and not site.id[0].isdigit()}
    return [
        " ".join(
            word if names.get(word, word) == word else f"{names[word]} ({word})" for word in fault.split(" ")
        )
        for fault in faults
    ]


def _roads(
    instance: Instance, osm: Path, legs: set[tuple[int, int]], closures: Path | None, lorry: Lorry
) -> dict[str, Any]:
    from ..roads.shapes import road_shapes

    ids = [site.id for site in instance.sites]
    return road_layer(
        instance, road_shapes(instance, osm, [(ids[a], ids[b]) for a, b in sorted(legs)], closures, lorry)
    )


def _places(instance: Instance) -> list[tuple[float | None, float | None]]:
    return [(site.lat, site.lon) for site in instance.sites]


def _trades_spend_for_demand(front: Front) -> bool:
    """Where points may be left out, that is the planner's first question."""
    met = [plan.demand_met for plan in front.plans] or [0.0]
    return front.instance.visits == "as_needed" and not front.segments and max(met) - min(met) > 0.01


def _difference(front: Front, overlay: Front) -> str | None:
    ours, theirs = front.instance, overlay.instance
    if ours.fingerprint() == theirs.fingerprint():
        return None
    alpha, gamma = theirs.uncertainty.alpha, theirs.uncertainty.gamma
    if ours.with_uncertainty(alpha, gamma).fingerprint() == theirs.fingerprint():
        return f"the overlay counts its shortages at alpha {alpha:g} and gamma {gamma:g}, unlike the front"
    return f"the overlay solves other data ({theirs.name}), so its values are not directly comparable"
