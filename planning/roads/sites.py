"""Where the sites lie, what a planner must be asked about their roads, and what must be told."""

import shlex
from collections.abc import Callable, Collection, Mapping
from typing import NamedTuple

import numpy as np

from ...model.errors import InputError, Mistake, suggestion
from ...model.fields import Site
from ...model.instance import Instance
from ...model.messages import notify, some

FAR_KM = 0.5
ABOUT_AS_NEAR_KM = 0.025  # a position does not tell which of two such roads is the site's own
SPUR_SPEED = 10.0  # km/h between a site and its road


class Confirmed(NamedTuple):
    """The planner's answers to the doubts."""

    off_road: Collection[str] = ()  # sites that a lorry reaches across country
    cut_off: Collection[str] = ()  # sites that it does not
    idle_closures: bool = False  # some closures may close nothing

    def check(self, instance: Instance) -> None:
        ids = {site.id for site in instance.sites}
        for flag, named in (("--off-road", self.off_road), ("--cut-off", self.cut_off)):
            for site in named:
                if site not in ids:
                    raise InputError(f"{flag}: no site has the id {site!r}{suggestion(site, ids)}")
                if site in self.off_road and site in self.cut_off:
                    raise InputError(f"give {site!r} to --off-road or to --cut-off, but not to both")


NOTHING_CONFIRMED = Confirmed()


def site_positions(instance: Instance) -> np.ndarray:
    """[site]: lon, lat."""
    if unplaced := [site.id for site in instance.sites if site.lat is None]:
        raise InputError(f"roads need each site's lat and lon, and there are none for {some(unplaced)}")
    return np.array([(site.lon, site.lat) for site in instance.sites])


def among(instance: Instance, ids: Collection[str]) -> np.ndarray:
    return np.array([site.id in ids for site in instance.sites])


def misplaced(site: Site, cause: str) -> Mistake:
    return Mistake((f"{_label(site)} at lat {site.lat:g}, lon {site.lon:g}",), cause)


def settle_gaps(
    instance: Instance, gaps: np.ndarray, causes: Mapping[int, str], confirmed: Confirmed, source: str
) -> None:
    """Refuses to guess how a lorry gets to a site that is far from its road, or has one of the `causes`."""
    problems, asked, told = [], [], []
    for row, (site, gap) in enumerate(zip(instance.sites, gaps)):
        if site.id in confirmed.cut_off or (gap <= FAR_KM and row not in causes):
            continue
        if site.id in confirmed.off_road:
            told.append(f"{_label(site)} {gap:,.2f} km")
        else:
            problems.append(misplaced(site, f"lies {gap:,.2f} km from the road network{causes.get(row, '')}"))
            asked.append(shlex.quote(site.id))
    if problems:
        off_road, cut_off = (
            " ".join(f"{flag} {site}" for site in asked) for flag in ("--off-road", "--cut-off")
        )
        edit = f"Correct the lat and lon. Or, if a lorry can cross that stretch, add: {off_road}"
        edit += f"\n  If it cannot, add: {cut_off}"
        raise InputError("\n  ".join([*map(str, problems), edit]), source)
    if told:
        notify(
            f"off the road: {', '.join(told)}. That stretch is counted as straight, at {SPUR_SPEED:g} km/h"
        )


def tell_cut_off(
    instance: Instance,
    hours: np.ndarray,
    obstacles: Callable[[np.ndarray, np.ndarray], Mapping[int, str]] = lambda *_: {},
) -> None:
    """`hours` is of the quickest ways. `obstacles` says what lies between some sites and the others."""
    depots, points = np.split(np.arange(len(hours)), [first := len(instance.depots)])
    round_trip = np.isfinite(hours[:first, first:] + hours[first:, :first].T)
    advice = "; set visits to as_needed to plan for the others" * (instance.visits != "as_needed")
    for rows, others, way, remedy in (
        (points[~round_trip.any(0)], depots, "from a depot", advice),
        (depots[~round_trip.any(1)], points, "to a point", ""),
    ):
        if len(rows):
            behind = {row: f" behind {what}" for row, what in obstacles(rows, others).items()}
            named = ", ".join(_label(instance.sites[row]) + behind.get(row, "") for row in rows)
            notify(f"cut off, with no road {way} and back: {named}{remedy}")


def _label(site: Site) -> str:
    return f"{site.name} ({site.id})" if site.name and site.name != site.id else site.id
