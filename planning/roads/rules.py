"""What OpenStreetMap's tags mean for a lorry: where it may drive, in which direction, and how fast."""

import math
import re
from collections.abc import Mapping, Sequence
from enum import IntEnum
from typing import NamedTuple

from .lorry import METRES, TONNES, Lorry, measure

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
# The most km/h for each value of these tags.
SPEED_CAPS = {
    "surface": {
        **dict.fromkeys(("compacted", "fine_gravel", "paving_stones"), 40),
        **dict.fromkeys(("unpaved", "gravel", "pebblestone", "laterite", "sett", "cobblestone"), 30),
        **dict.fromkeys(("dirt", "earth", "ground", "grass", "rock"), 20),
        **dict.fromkeys(("mud", "sand", "snow", "ice"), 10),
    },
    "tracktype": {"grade3": 12, "grade4": 10, "grade5": 8},
    "smoothness": {"bad": 30, "very_bad": 20, "horrible": 10, "very_horrible": 5},
}
FERRIES = ("ferry", "shuttle_train")
FERRY_RANK = len(RANKS) + 1
FERRY_SPEED = 10  # where it has no duration
LONGEST_FERRY_WAIT = 1.0  # hours; a rarer ferry is met by its timetable
CLOSING_TAGS = {
    "impassable": ("yes",),
    "status": ("impassable",),
    "smoothness": ("impassable",),
    "highway": ("construction",),
    "bridge": ("collapsed", "destroyed"),
    "destroyed": ("yes",),
    "service": ("emergency_access",),
    "ferry": ("footway", "path", "pedestrian", "cycleway"),
    "oneway": ("reversible",),  # its direction changes with the hour, so neither can be relied on
}
PASSABLE_WORKS = ("no", "minor", "widening", *CLASS_SPEEDS)  # a class is left over from when it was built
ACCESS_KEYS = ("motorcar", "motor_vehicle", "vehicle", "access")  # after the lorry's own, the first decides
ALLOWED = {"yes", "designated", "permissive", "official", "public", "allowed"}
FOR_CALLERS = {"destination", "delivery", "customers", "residents", "local"}
OPEN_BARRIERS = {
    *("no", "entrance", "gate", "lift_gate", "swing_gate", "sliding_gate", "sliding_beam", "sally_port"),
    *("cattle_grid", "toll_booth", "border_control", "checkpoint", "arch", "kerb"),
}
# A node or way with none of these is of no concern.
KEYS = (
    *("highway", "destroyed:highway", "route", "barrier", "impassable", "status", "hgv", "goods"),
    *(*ACCESS_KEYS, "maxweight", "maxweightrating", "maxheight", "maxheight:physical", "maxwidth"),
)
# The rules read only the keys that start with one of these.
STEMS = (
    *(*KEYS, *SPEED_CAPS, *CLOSING_TAGS, "max", "construction", "area", "junction", "tunnel", "locked"),
    *("duration", "interval", "foot"),
)
DIRECTIONS = (":forward", ":backward")
SPEED_LIMIT = re.compile(r"(\d+(?:\.\d+)?) *(mph|km/h|kmh|kph)?")
BAN_BY_SIZE = re.compile(r"no *@ *\(? *(weight|weightrating|height) *>(=?)([^;)]+)\)? *(?:;|$)")
EXCEPT_CALLERS = re.compile(r"(none|yes|destination|delivery) *@ *\(? *(destination|delivery)")
CLOCK = re.compile(r"(\d+):(\d\d)(?::(\d\d))?")
SPAN = re.compile(r"(?:pt)?(?:(\d+(?:\.\d+)?) *h[a-z]* *)?(?:(\d+) *(?:m[a-z]*|$))?(?:(\d+)s)?")
KM_IN_A_MILE = 1.609344


class Access(IntEnum):
    OPEN = 0
    CALLERS = 1  # no through traffic
    PRIVATE = 2
    CLOSED = 3


class Kerb(IntEnum):
    """How a site may join a road."""

    PLAIN = 0
    CALLERS = 1  # also from its very end, so as to count as a caller
    CLOSED = 2  # unless an open road is about as near
    NONE = 3


class Road(NamedTuple):
    """Each pair is along the way and against it."""

    speed: Sequence[float]  # km/h, 0 where this lorry may not drive
    built: Sequence[bool] = (True, True)  # where it could if nothing were closed
    callers_only: Sequence[bool] = (False, False)
    rank: int = len(RANKS)
    kerb: Kerb = Kerb.NONE
    crossing: float = 0  # a ferry's hours from end to end, in place of its speed
    wait: float = 0  # the hours before it leaves
    remark: str = ""  # the tags that close it, or that a planner should know of


def road_of(tags: Tags, lorry: Lorry) -> Road | None:
    """None for a way that is no road. A closed one stays on the map, since a site may lie on or behind it."""
    highway, ferry = tags.get("highway") or tags.get("destroyed:highway", ""), tags.get("route") in FERRIES
    if highway == "construction":
        highway = tags.get("construction", "yes").replace("yes", "road")
    kind = highway.removesuffix("_link")
    if not (ferry or kind in CLASS_SPEEDS) or tags.get("area") == "yes":
        return None
    bridge, built = tags.get("bridge", "no") != "no", _directions(tags, lorry)
    caps = [speeds.get(tags.get(key, ""), math.inf) for key, speeds in SPEED_CAPS.items()]
    fastest = min(FERRY_SPEED if ferry else CLASS_SPEEDS[kind], LINK_SPEED if kind != highway else math.inf)
    speeds, callers_only, keys = [], [], ["route", "duration", "interval"] * ferry
    verdicts = [_access(tags, lorry, direction) for direction in DIRECTIONS]
    for direction, exists, (access, causes) in zip(DIRECTIONS, built, verdicts):
        is_open = exists and _passes(access, in_yard=kind == "service" and not bridge)
        speeds.append(is_open * min(fastest, *caps, _speed_limit(tags, lorry, direction)))
        callers_only.append(access != Access.OPEN)
        keys += causes * exists
    if ferry or kind == "motorway" or tags.get("tunnel") == "yes":
        kerb = Kerb.NONE
    elif any(speeds):
        kerb = Kerb.CALLERS if all(access == Access.CALLERS for access, _ in verdicts) else Kerb.PLAIN
    else:
        kerb = Kerb.PLAIN if bridge else Kerb.CLOSED  # however short a bridge is, its far bank is not near
    crossing = _hours(tags.get("duration", "")) * ferry
    wait = min(_hours(tags.get("interval", "")) / 2, LONGEST_FERRY_WAIT) * ferry
    rank = FERRY_RANK if ferry else RANKS[kind]
    return Road(speeds, built, callers_only, rank, kerb, crossing, wait, _remark(tags, keys))


def barrier_of(tags: Tags, lorry: Lorry, in_yard: bool = False) -> Road | None:
    """What a node does to the roads through it, as a road of no length. None if it does nothing."""
    access, keys = _access(tags, lorry, "")
    kind = tags.get("barrier", "no")
    if kind == "height_restrictor":
        stands = "maxheight" not in tags and "maxheight:physical" not in tags
    else:
        stands = kind not in OPEN_BARRIERS and _access_key(tags, lorry, "") is None
    if stands or (tags.get("locked") == "yes" and access != Access.PRIVATE):
        access = Access.CLOSED
    if access == Access.OPEN:
        return None
    speed, remark = float(_passes(access, in_yard)), _remark(tags, ["barrier", "locked", *keys])
    return Road((speed, speed), callers_only=(True, True), remark=remark)


def _passes(access: Access, in_yard: bool) -> bool:
    """A private service road is taken for the site's own drive."""
    return access <= (Access.PRIVATE if in_yard else Access.CALLERS)


def _access(tags: Tags, lorry: Lorry, direction: str) -> tuple[Access, list[str]]:
    """The strictest that any tag gives, and the keys behind it."""
    found = {key: Access.CLOSED for key, values in CLOSING_TAGS.items() if tags.get(key) in values}
    if tags.get("construction", "no").removesuffix("_link") not in PASSABLE_WORKS:
        found["construction"] = Access.CLOSED
    if "destroyed:highway" in tags and "highway" not in tags:
        found["destroyed:highway"] = Access.CLOSED
    if key := _access_key(tags, lorry, direction):
        values = {part.strip() for part in tags[key].lower().split(";")}
        if not values & ALLOWED:
            denied = Access.PRIVATE if "private" in values else Access.CLOSED
            found[key] = Access.CALLERS if values & FOR_CALLERS else denied
    elif tags.get("route") == "ferry" and tags.get("foot") in ALLOWED and "ferry" not in tags:
        found["foot"] = Access.CLOSED  # it names only its foot passengers
    for key in lorry.exceeds(tags, direction):
        found[key] = Access.CLOSED
    for key in [*found]:
        if EXCEPT_CALLERS.search(tags.get(f"{key}:conditional", "")):
            found[key] = Access.CALLERS
    for name in (lorry.kind, *ACCESS_KEYS, "maxweight", "maxheight"):
        for key in (f"{name}:conditional", f"{name}{direction}:conditional"):
            if key in tags:
                found[key] = Access.CLOSED if _bans_by_size(tags[key], lorry) else Access.OPEN
    return max(found.values(), default=Access.OPEN), [*found]


def _access_key(tags: Tags, lorry: Lorry, direction: str) -> str | None:
    keys = (key + side for key in (lorry.kind, *ACCESS_KEYS) for side in (direction, ""))
    return next((key for key in keys if tags.get(key, "unknown") != "unknown"), None)


def _bans_by_size(conditions: str, lorry: Lorry) -> bool:
    """Such as 'no @ (weight>3.5)'. Conditions of time or weather are not judged."""
    for what, or_equal, text in BAN_BY_SIZE.findall(conditions):
        size, units = (lorry.height, METRES) if what == "height" else (lorry.gross_weight, TONNES)
        if size > (limit := measure(text, units)) or (or_equal and size == limit):
            return True
    return False


def _remark(tags: Tags, keys: list[str]) -> str:
    return ", ".join(f"{key}={tags[key]:.40}" for key in dict.fromkeys(keys) if key in tags)


def _directions(tags: Tags, lorry: Lorry) -> tuple[bool, bool]:
    implied = tags.get("junction") in ("roundabout", "circular") or tags.get("highway") == "motorway"
    keys = (f"oneway:{lorry.kind}", "oneway:motor_vehicle", "oneway:vehicle", "oneway")
    oneway = next((tags[key] for key in keys if key in tags), "yes" if implied else "no")
    return oneway not in ("-1", "reverse"), oneway not in ("yes", "true", "1")


def _speed_limit(tags: Tags, lorry: Lorry, direction: str) -> float:
    """The lowest that applies. Words such as 'none' or 'FR:urban' set no limit."""
    values = [
        tags.get(key + direction) or tags.get(key, "") for key in ("maxspeed", f"maxspeed:{lorry.kind}")
    ]
    found = (SPEED_LIMIT.fullmatch(part.strip()) for value in values for part in value.split(";"))
    limits = (float(limit[1]) * (KM_IN_A_MILE if limit[2] == "mph" else 1) for limit in found if limit)
    return min(filter(None, limits), default=math.inf)


def _hours(text: str) -> float:
    """From 20, 0:20, 00:20:00, 20 min or PT20M; otherwise 0."""
    span = CLOCK.fullmatch(text := text.strip().lower()) or SPAN.fullmatch(text)
    return sum(float(part or 0) / 60**n for n, part in enumerate(span.groups())) if span else 0
