"""What OpenStreetMap's tags mean for a lorry: where it may drive, in which direction, and how fast."""

import math
import re
from collections.abc import Mapping
from typing import NamedTuple

Tags = Mapping[str, str]

# Mean km/h of a loaded lorry, junctions included. The order ranks the classes, greatest first.
CLASS_SPEEDS = {
    "motorway": 80,
    "trunk": 65,
    "primary": 55,
    "secondary": 45,
    "tertiary": 35,
    "unclassified": 30,
    "residential": 25,
    "road": 20,
    "service": 15,
    "track": 15,
    "living_street": 10,
}
RANKS = {name: rank for rank, name in enumerate(CLASS_SPEEDS)}
LINK_SPEED = 35
# The most km/h for each value of these tags. 0 closes the road.
SPEED_CAPS = {
    "surface": {
        **dict.fromkeys(("compacted", "fine_gravel", "paving_stones"), 40),
        **dict.fromkeys(("unpaved", "gravel", "pebblestone", "laterite", "sett", "cobblestone"), 30),
        **dict.fromkeys(("dirt", "earth", "ground", "grass", "rock"), 20),
        **dict.fromkeys(("mud", "sand", "snow", "ice"), 10),
    },
    "tracktype": {"grade3": 12, "grade4": 10, "grade5": 8},
    "smoothness": {"bad": 30, "very_bad": 20, "horrible": 10, "very_horrible": 5, "impassable": 0},
}
ACCESS_KEYS = ("hgv", "motorcar", "motor_vehicle", "vehicle", "access")  # the first that is set decides
DENIED = {"no", "private", "agricultural", "forestry", "military", "emergency", "psv", "bus", "permit"}
OPEN_BARRIERS = {
    *("no", "entrance", "gate", "lift_gate", "swing_gate", "sliding_gate", "sally_port", "cattle_grid"),
    *("toll_booth", "border_control", "checkpoint", "height_restrictor", "kerb"),
}
SPEED_LIMIT = re.compile(r"(\d+(?:\.\d+)?) *(mph|km/h|kmh|kph)?")
KM_IN_A_MILE = 1.609344


class Road(NamedTuple):
    """Km/h along the way and against it, 0 where forbidden. A site can join it only if it has a `kerb`."""

    forward: float
    backward: float
    rank: int
    kerb: bool


def road_of(tags: Tags) -> Road | None:
    """None for a way that a lorry cannot use."""
    highway = tags.get("highway", "")
    kind = highway.removesuffix("_link")
    if kind not in CLASS_SPEEDS or _access(tags) is False or tags.get("area") == "yes":
        return None
    caps = [speeds.get(tags.get(key, ""), math.inf) for key, speeds in SPEED_CAPS.items()]
    speed = min(CLASS_SPEEDS[kind], LINK_SPEED if kind != highway else math.inf, *caps)
    along, against = _directions(tags)
    forward = along * min(speed, _speed_limit(tags, "forward"))
    backward = against * min(speed, _speed_limit(tags, "backward"))
    kerb = kind != "motorway" and tags.get("tunnel") != "yes"
    return Road(forward, backward, RANKS[kind], kerb) if forward or backward else None


def blocks(tags: Tags) -> bool:
    """Whether a node with a `barrier` tag stops a lorry."""
    if (allowed := _access(tags)) is not None:
        return not allowed
    return tags.get("barrier") not in OPEN_BARRIERS or tags.get("locked") == "yes"


def _access(tags: Tags) -> bool | None:
    value = next((tags[key] for key in ACCESS_KEYS if tags.get(key, "unknown") != "unknown"), None)
    return None if value is None else not DENIED.issuperset(part.strip() for part in value.split(";"))


def _directions(tags: Tags) -> tuple[bool, bool]:
    implied = tags.get("junction") in ("roundabout", "circular") or tags.get("highway") == "motorway"
    stated = (tags[key] for key in ("oneway:hgv", "oneway:motor_vehicle", "oneway") if key in tags)
    oneway = next(stated, "yes" if implied else "no")
    if oneway == "reversible":  # its direction changes with the hour, so neither can be relied on
        return False, False
    return oneway not in ("-1", "reverse"), oneway not in ("yes", "true", "1")


def _speed_limit(tags: Tags, direction: str) -> float:
    """The lowest that applies. Words such as 'none' or 'FR:urban' set no limit."""
    values = [tags.get(f"maxspeed:{direction}") or tags.get("maxspeed", ""), tags.get("maxspeed:hgv", "")]
    found = (SPEED_LIMIT.fullmatch(part.strip()) for value in values for part in value.split(";"))
    limits = (float(limit[1]) * (KM_IN_A_MILE if limit[2] == "mph" else 1) for limit in found if limit)
    return min(filter(None, limits), default=math.inf)
