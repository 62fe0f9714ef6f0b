"""The tables of an instance: their columns, the other headings these may have, and what they mean."""

from typing import NamedTuple

from ..values.synonyms import (
    CODE_FORMS,
    CODES,
    COLUMN_WORDS,
    DEPOT_WORDS,
    FILLERS,
    NAME_FORMS,
    NAMES,
    POINT_WORDS,
    SETTING_WORDS,
    TABLE_WORDS,
)
from ..values.units import is_unit, suits, without_unit
from ..values.words import BRACKETED, Headings, plain, spellings, words_of


class Field(NamedTuple):
    meaning: str
    required: bool = False


SITE_FIELDS = {
    "id": Field("A short code. No two depots or points may share one. Without it, the name is the id.", True),
    "name": Field("Shown in reports and route sheets."),
    "lat": Field("Latitude in decimal degrees; south is negative."),
    "lon": Field("Longitude in decimal degrees; west is negative."),
    "x": Field("Position on a flat map, in km. Give lat and lon, or x and y, or a distances table."),
    "y": Field("Position on a flat map, in km."),
}


PAPER_SETTINGS = {
    "name": Field("The name of this planning problem."),
    "description": Field("Free text."),
    "periods": Field("The number of periods (days). Needed only if no table lists them."),
    "speed": Field("Km per hour. Needed unless there is a travel_times table."),
    "cost_per_distance": Field("Money per km driven.", True),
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
    "split_deliveries": Field("yes: several trips may call at a point in one period. no if left out."),
    "min_met": Field("The least share of demand that a plan must meet, such as 90%, or auto. May be empty."),
    "carry_over": Field("yes: what a depot does not ship stays there for later periods. no if left out."),
    "fairness": Field("per_site: each point counts the same. proportional: aim at equal shares of need."),
    "day_starts": Field("The time of day, such as 08:00, from which hours count. For display only."),
}
SETTINGS = PAPER_SETTINGS | RULE_SETTINGS
RECORDS = {
    "depots": SITE_FIELDS
    | {
        "rent": Field("Money for each period in which the depot is used.", True),
        "start_time": Field("Hours from the start of a period until vehicles leave; 0 without this column."),
        "stock": Field(
            "Units there at the start, on top of the first period's supply; 0 without this column."
        ),
        "holding_cost": Field(
            "Money for each unit left at the end of a period. Needs carry_over; 0 without this column."
        ),
        "reload_time": Field("Hours between a vehicle's return and its next trip; 0 without this column."),
    },
    "points": SITE_FIELDS
    | {
        "service_time": Field("Hours spent at each visit; 0 without this column."),
        "backlog": Field("Units owed before the first period; negative is stock. 0 without this column."),
        "storage": Field("The most units that it can hold just after a delivery. Empty means no limit."),
        "holding_cost": Field("Money for each unit in hand at the end of a period; 0 without this column."),
        "priority": Field(
            "A weight, not a rank: 3 makes its shortage count three times as much. Empty means 1."
        ),
        "access": Field(
            "The types of vehicle that can call there, with commas between them. Empty means all."
        ),
    },
    "vehicles": {
        "id": Field("The type of vehicle.", True),
        "capacity": Field("Units carried on one trip.", True),
        "fixed_cost": Field("Money for each trip; 0 without this column."),
        "count": Field("How many there are. Empty means as many as needed."),
        "depot": Field("The id of the depot from which all its trips leave. Empty means any."),
        "trips": Field("The most trips that one vehicle makes in a period. Empty means 1."),
        "shift": Field("The most hours from its first departure to its last return. Empty means no limit."),
    },
}
# Columns that are no key, but from which one is worked out.
OTHER_COLUMNS = {
    "depots": ("coordinates",),
    "points": ("coordinates", "stock", "penalty", "rank", "excluded"),
    "vehicles": (),
}
TEXT_KEYS = ("id", "name", "description", "day_starts", "depot", "access", "excluded")
SITES = ("depots", "points")
# Each value that changes by period, and the table of the sites that it belongs to.
SERIES = {"supply": "depots", "demand": "points", "deviation": "points"}
MATRICES = ("distances", "travel_times")
_BY_PERIOD = "A column for each period, headed 1, 2, 3 or with dates such as 2020-02-05."
_BY_PAIR = "from the row's site to the column's; 'no road' where there is none."
TABLES = {
    "settings": Field("One setting in each row. Add any of these field rules to those shown there.", True),
    "depots": Field("One row for each candidate depot.", True),
    "points": Field("One row for each hospital or other place in need.", True),
    "vehicles": Field("One row for each type of vehicle.", True),
    "supply": Field(f"Units that each depot can ship; without carry_over, the rest is lost. {_BY_PERIOD}"),
    "demand": Field(f"Units that each point is forecast to need. {_BY_PERIOD}"),
    "deviation": Field("Optional. Units by which a point's demand may rise, in place of alpha."),
    "periods": Field("Optional. The columns period (1, 2, 3) and label give the periods names."),
    "distances": Field(f"Optional. Km by road {_BY_PAIR}"),
    "travel_times": Field(f"Optional. Hours {_BY_PAIR}"),
    "columns": Field(
        "Optional. In each row a sheet, one of its headings, and the key that it means or 'ignore'."
    ),
}
TABLE_NAMES = spellings(TABLE_WORDS)
SETTING_NAMES = spellings({name: SETTING_WORDS.get(name, ()) for name in SETTINGS})


def table_name(title: str) -> str | None:
    """A title may end in a unit, and have words such as 'matrix'. A copy's '(2)' or '(old)' makes it none."""
    if (bracket := BRACKETED.search(title)) and not any(map(is_unit, [bracket[1], *words_of(bracket[1])])):
        return None
    stem, unit = without_unit(
        " ".join(word for word in words_of(BRACKETED.sub("", title)) if word not in FILLERS)
    )
    by_stem = TABLE_NAMES.get(stem)
    return TABLE_NAMES.get(plain(title)) or (
        by_stem if by_stem and (not unit or suits(unit, by_stem)) else None
    )


def site_headings(group: str) -> Headings:
    """A table with names and no ids has its names for ids."""
    words = DEPOT_WORDS if group == "depots" else POINT_WORDS
    usual, others = (*words[:2], "site"), words[2:]

    def forms(patterns: tuple[str, ...], words: tuple[str, ...]) -> list[str]:
        return [pattern.format(word) for word in words for pattern in patterns]

    codes = (*forms(CODE_FORMS, usual[:2]), "code", *forms(CODE_FORMS, ("site", *others)), *CODES)
    names = (*NAMES, *forms(NAME_FORMS, (*usual, *others)))
    return {"id": (*codes, *usual, *names, *others), "name": (*names, *usual, *others)}


def record_headings(group: str) -> Headings:
    series = [kind for kind, owner in SERIES.items() if owner == group]
    columns = {
        key: COLUMN_WORDS.get(key, ()) for key in (*RECORDS[group], *OTHER_COLUMNS[group], *series, "status")
    }
    if group == "vehicles":
        return columns | {"id": (*COLUMN_WORDS["vehicle"], *CODES, *NAMES)}
    return {**columns, **site_headings(group)}
