"""Small maps of our own. They lie on the equator, and positions are (km east, km north)."""

import math
from xml.sax.saxutils import quoteattr

from mmrlrp.model.instance import parse_instance
from mmrlrp.model.schedule import EARTH_RADIUS_KM

WEST = 30.0


def degrees(x, y, west=WEST):
    lon = west + math.degrees(x / EARTH_RADIUS_KM)
    return (lon + 180) % 360 - 180, math.degrees(y / EARTH_RADIUS_KM)


def write_map(path, ways, node_tags=None, west=WEST):
    """Each way is (positions, tags), is primary unless they say otherwise, and has its place from 1 as id."""

    def tagged(tags):
        return "".join(
            f"<tag k={quoteattr(key)} v={quoteattr(value)}/>" for key, value in tags.items() if value
        )

    ids = {place: n for n, place in enumerate(dict.fromkeys(p for places, _ in ways for p in places), 1)}
    lines = ['<osm version="0.6">']
    for place, n in ids.items():
        lon, lat = degrees(*place, west)
        tags = tagged((node_tags or {}).get(place, {}))
        lines.append(f'<node id="{n}" lon="{lon:.7f}" lat="{lat:.7f}">{tags}</node>')
    for n, (places, tags) in enumerate(ways, 1):
        nodes = "".join(f'<nd ref="{ids[place]}"/>' for place in places)
        road = {} if "route" in tags else {"highway": "primary"}
        lines.append(f'<way id="{n}">{nodes}{tagged(road | tags)}</way>')
    path.write_text("\n".join([*lines, "</osm>"]))
    return path


def sites_at(*places, west=WEST, **settings):
    """A depot S0 and points S1, S2 and so on."""
    depot, *points = (
        dict(zip(("id", "lon", "lat"), (f"S{n}", *degrees(*place, west)))) for n, place in enumerate(places)
    )
    return parse_instance(
        {"periods": 1, "speed": 40, "cost_per_distance": 1, "shortage_penalty": 100}
        | {"vehicles": [{"id": "truck", "capacity": 100}], "depots": [depot | {"rent": 0, "supply": [99]}]}
        | {"points": [point | {"demand": [10]} for point in points]}
        | settings
    )
