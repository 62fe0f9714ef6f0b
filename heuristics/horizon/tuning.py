from typing import NamedTuple


class Tuning(NamedTuple):
    stop_cost: float
    hard_price: float
    dust: float
    soft: bool
    rerouting: float = 0.5
    removed: float = 6.0
    strings: float = 0.7
    lure: float = 0.12
    thrift: float = 0.4
    relieved: int = 4
