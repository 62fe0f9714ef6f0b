"""Which relaxations to try on a problem, from the quickest to the strongest."""

import numpy as np

from ..weighted import Weighted
from .fleet_legs import FleetLegs
from .legs import Legs
from .ng_routes import NgRoutes
from .relaxation import Relaxation
from .routes import Routes
from .shipments import Shipments

RELAXATIONS: tuple[type[Relaxation], ...] = (Shipments, Legs, FleetLegs, NgRoutes, Routes)
# With more points, subsets take longer than ng-routes and prove less. But only they fit each trip to a shift.
FEW_POINTS = 10


def ladder(problem: Weighted, plans_known: bool = True) -> list[type[Relaxation]]:
    kinds = [kind for kind in RELAXATIONS if kind.suits(problem)]
    if FleetLegs in kinds:
        kinds.remove(Legs)  # weaker, and the time that it takes is better spent on the fleets
    if NgRoutes in kinds and not plans_known:
        kinds.remove(NgRoutes)  # from nothing, its columns take too long to find
    many_points = problem.active.shape[1] > FEW_POINTS
    if NgRoutes in kinds and Routes in kinds and many_points and np.isinf(problem.day.shift).all():
        kinds.remove(Routes)
    return kinds
