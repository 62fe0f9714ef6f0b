"""Where the sites lie, and what a planner must be told about their roads."""

from collections.abc import Iterator

import numpy as np

from ...model.errors import InputError, Problem
from ...model.instance import Instance, Site
from ..plan_details import some

FAR_KM = 0.5
FURTHEST_KM = 20.0
SPUR_SPEED = 10.0  # km/h between a site and its road


def site_positions(instance: Instance) -> np.ndarray:
    """[site]: lon, lat."""
    if unplaced := [site.id for site in instance.sites if site.lat is None]:
        raise InputError(f"roads need each site's lat and lon, and there are none for {some(unplaced)}")
    return np.array([(site.lon, site.lat) for site in instance.sites])


def misplaced(site: Site, cause: str) -> Problem:
    return Problem((f"{_label(site)} at lat {site.lat:g}, lon {site.lon:g}",), cause)


def too_far(site: Site, gap: float) -> Problem:
    cause = f"lies {gap:,.0f} km from the nearest road, past the limit of {FURTHEST_KM:g} km"
    return misplaced(site, f"{cause}; check its position, and that the map covers it")


def far_sites(instance: Instance, gaps: np.ndarray) -> Iterator[str]:
    far = [row for row in np.argsort(-gaps, kind="stable") if gaps[row] > FAR_KM]
    if far:
        named = ", ".join(f"{_label(instance.sites[row])} {gaps[row]:.1f} km" for row in far)
        yield f"far from a road: {named}. That stretch is counted as straight, at {SPUR_SPEED:g} km/h"


def cut_off_sites(instance: Instance, hours: np.ndarray) -> Iterator[str]:
    """`hours` is of the quickest ways, so no way through other sites could do better."""
    first = len(instance.depots)
    round_trip = np.isfinite(hours[:first, first:] + hours[first:, :first].T)
    if points := [_label(instance.points[j]) for j in np.flatnonzero(~round_trip.any(0))]:
        advice = "; set visits to as_needed to plan for the others" * (instance.visits != "as_needed")
        yield f"cut off, with no road from a depot and back: {', '.join(points)}{advice}"
    if depots := [_label(instance.depots[i]) for i in np.flatnonzero(~round_trip.any(1))]:
        yield f"cut off, with no road to a point and back: {', '.join(depots)}"


def _label(site: Site) -> str:
    return f"{site.name} ({site.id})" if site.name and site.name != site.id else site.id
