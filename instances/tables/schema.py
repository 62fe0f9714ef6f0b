"""The tables of an instance: their columns, the other headings these may have, and what they mean."""

from typing import NamedTuple

from .table import Headings


class Field(NamedTuple):
    meaning: str
    required: bool = False
    aliases: tuple[str, ...] = ()


def _site_fields(*words: str) -> dict[str, Field]:
    ids = (*(f"{word} id" for word in words), "code", *words, "site", "编号", "name")
    return {
        "id": Field("A short code. No two depots or points may share one.", True, ids),
        "name": Field("Shown in reports and route sheets.", aliases=(*words, "名称")),
        "lat": Field("Latitude in decimal degrees; south is negative.", aliases=("latitude",)),
        "lon": Field("Longitude in decimal degrees; west is negative.", aliases=("longitude", "lng", "long")),
        "x": Field("Position on a flat map, in km. Give lat and lon, or x and y, or a distances table."),
        "y": Field("Position on a flat map, in km."),
    }


PAPER_SETTINGS = {
    "name": Field("The name of this planning problem."),
    "description": Field("Free text."),
    "periods": Field("The number of periods (days). Needed only if no table lists them."),
    "speed": Field("Km per hour. Needed unless there is a travel_times table."),
    "cost_per_distance": Field("Money per km driven.", True, ("cost per km",)),
    "shortage_penalty": Field("Money per unit of unmet demand, for each period that it stays unmet.", True),
    "road_factor": Field("Road distance divided by straight-line distance; 1 if left out."),
    "whole_units": Field("yes: deliver whole cartons only. no: any amount. yes if left out."),
    "alpha": Field("How far demand may exceed its forecast, from 0 to 1: 0.2 is 20%. 0 if left out."),
    "gamma": Field("The share of periods in which to plan for that excess, from 0 to 1. 0 if left out."),
}
RULE_SETTINGS = {
    "visits": Field(
        "every_period: call at each point in each period. as_needed: only when it is worthwhile."
    ),
    "split_deliveries": Field(
        "yes: several trips may call at a point in one period. no if left out.", aliases=("split delivery",)
    ),
    "min_met": Field(
        "The least share of demand that a plan must meet, such as 90%, or auto. May be empty.",
        aliases=("minimum met", "min demand met", "minimum demand met"),
    ),
    "carry_over": Field("yes: what a depot does not ship stays there for later periods. no if left out."),
    "fairness": Field("per_site: each point counts the same. proportional: aim at equal shares of need."),
    "day_starts": Field(
        "The time of day, such as 08:00, from which hours count. For display only.",
        aliases=("day start", "start of day"),
    ),
}
SETTINGS = PAPER_SETTINGS | RULE_SETTINGS
RECORDS = {
    "depots": _site_fields("depot", "warehouse")
    | {
        "rent": Field("Money for each period in which the depot is used.", True),
        "start_time": Field("Hours from the start of a period until vehicles leave; 0 without this column."),
        "stock": Field(
            "Units there at the start, on top of the first period's supply; 0 without this column.",
            aliases=("initial stock", "opening stock", "starting stock"),
        ),
        "holding_cost": Field(
            "Money for each unit left at the end of a period. Needs carry_over; 0 without this column.",
            aliases=("storage cost",),
        ),
        "reload_time": Field(
            "Hours between a vehicle's return and its next trip; 0 without this column.",
            aliases=("reload", "reloading time", "turnaround", "turnaround time"),
        ),
    },
    "points": _site_fields("point", "hospital")
    | {
        "service_time": Field("Hours spent at each visit; 0 without this column."),
        "backlog": Field("Units owed before the first period; negative is stock. 0 without this column."),
        "storage": Field(
            "The most units that it can hold just after a delivery. Empty means no limit.",
            aliases=("storage capacity", "storage limit", "max stock", "maximum stock"),
        ),
        "holding_cost": Field(
            "Money for each unit in hand at the end of a period; 0 without this column.",
            aliases=("storage cost",),
        ),
        "priority": Field(
            "A weight, not a rank: 3 makes its shortage count three times as much. Empty means 1."
        ),
        "access": Field(
            "The types of vehicle that can call there, with commas between them. Empty means all.",
            aliases=(
                "allowed vehicles",
                "vehicles allowed",
                "vehicle access",
                "accessible by",
                "reachable by",
            ),
        ),
    },
    "vehicles": {
        "id": Field("The type of vehicle.", True, ("vehicle id", "vehicle", "vehicle type", "type", "name")),
        "capacity": Field("Units carried on one trip.", True),
        "fixed_cost": Field("Money for each trip; 0 without this column."),
        "count": Field("How many there are. Empty means as many as needed."),
        "depot": Field(
            "The id of the depot from which all its trips leave. Empty means any.",
            aliases=("home depot", "home", "depot id", "base", "based at", "warehouse"),
        ),
        "trips": Field(
            "The most trips that one vehicle makes in a period. Empty means 1.",
            aliases=("trips per day", "trips per period", "max trips", "maximum trips", "max trips per day"),
        ),
        "shift": Field(
            "The most hours from its first departure to its last return. Empty means no limit.",
            aliases=(
                *("shift length", "shift hours", "shift duration", "max shift", "max duration"),
                *("maximum duration", "max hours", "working hours", "hours per day"),
            ),
        ),
    },
}
# A point's own shortage penalty, which is no key: it is read as a priority.
PENALTY_HEADINGS = {"penalty": ("shortage penalty",)}
NOT_COLUMNS = {
    "points": {
        "stock": "give stock in hand as a negative 'backlog', and the room for it as 'storage'",
        "depot": "the plan chooses each point's depot; a vehicle may have a home 'depot'",
    },
    "depots": {"storage": "only points have a limit on storage"},
}
TEXT_KEYS = ("id", "name", "description", "day_starts", "depot", "access")
# Each value that changes by period, and the table of the sites that it belongs to.
SERIES = {"supply": "depots", "demand": "points", "deviation": "points"}
MATRICES = ("distances", "travel_times")
_BY_PERIOD = "A column for each period, headed 1, 2, 3 or with dates such as 2020-02-05."
_BY_PAIR = "from the row's site to the column's; 'no road' where there is none."
TABLES = {
    "settings": Field(
        "One setting in each row. Add any of these field rules to those shown there.",
        True,
        ("setting", "parameters"),
    ),
    "depots": Field("One row for each candidate depot.", True, ("depot", "warehouses")),
    "points": Field("One row for each hospital or other place in need.", True, ("point", "hospitals")),
    "vehicles": Field("One row for each type of vehicle.", True, ("vehicle", "fleet")),
    "supply": Field(
        f"Units that each depot can ship; without carry_over, the rest is lost. {_BY_PERIOD}",
        False,
        ("supplies",),
    ),
    "demand": Field(f"Units that each point is forecast to need. {_BY_PERIOD}", aliases=("demands",)),
    "deviation": Field(
        "Optional. Units by which a point's demand may rise, in place of alpha.", False, ("deviations",)
    ),
    "periods": Field("Optional. The columns period (1, 2, 3) and label give the periods names."),
    "distances": Field(f"Optional. Km by road {_BY_PAIR}", aliases=("distance", "distance matrix")),
    "travel_times": Field(f"Optional. Hours {_BY_PAIR}", aliases=("travel time",)),
}


def headings(fields: dict[str, Field]) -> Headings:
    return {name: field.aliases for name, field in fields.items()}
