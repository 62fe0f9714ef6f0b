"""Which relaxations to try on a problem, from the quickest to the strongest."""

from ...lp.relaxation import TripRelaxation
from ...lp.weighted import Weighted
from .legs import FleetLegs, Legs
from .ng_routes import NgRoutes
from .routes import Routes
from .shipments import Shipments

RELAXATIONS: tuple[type[TripRelaxation], ...] = (Shipments, Legs, FleetLegs, NgRoutes, Routes)
# With more points, subsets take longer than ng-routes and prove less. But only they fit each trip to a day.
FEW_POINTS = 10


def ladder(weighted: Weighted, plans_known: bool = True) -> list[type[TripRelaxation]]:
    kinds = [kind for kind in RELAXATIONS if kind.suits(weighted)]
    if FleetLegs in kinds:
        kinds.remove(Legs)  # weaker, and the time that it takes is better spent on the fleets
    if NgRoutes in kinds and not plans_known:
        kinds.remove(NgRoutes)  # from nothing, its columns take too long to find
    many_points = weighted.active.shape[1] > FEW_POINTS
    if NgRoutes in kinds and Routes in kinds and many_points and not weighted.has_shifts:
        kinds.remove(Routes)
    return kinds
