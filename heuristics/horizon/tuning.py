"""The scale of one run's prices, and its mix of moves."""

from typing import NamedTuple


class Moves(NamedTuple):
    rerouting: float  # the share of moves that keep the loads
    removed: float  # about this many points are planned anew in each of the others
    lure: float  # the chance that one period is made to look cheap, and that one is made to look dear
    thrift: float  # the chance that goods are priced while visits are chosen


# With one period there is no other to move visits to, and planning points anew is the better way to reroute.
ACROSS_PERIODS, IN_ONE_PERIOD = Moves(0.65, 6.0, 0.2, 0.5), Moves(0.15, 5.0, 0.03, 0.3)


class Tuning(NamedTuple):
    stop_cost: float  # temperatures are shares of this
    hard_price: float  # of a unit of overload: more than it could be worth
    dust: float  # an amount of goods too small to count
    soft: bool  # overloads may cost less than that, so that the search can cross them
    moves: Moves
