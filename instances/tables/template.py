"""The workbook that a planner starts from: a small invented example with the field rules on."""

from typing import NamedTuple

from .files.grid import Cell


class Entry(NamedTuple):
    """A column or a setting. `allows` is a list of choices, or a key of the writer's RANGES."""

    heading: str
    note: str
    allows: str | tuple[str, ...] = "text"


class Sheet(NamedTuple):
    columns: tuple[Entry, ...]
    rows: tuple[tuple[Cell, ...], ...]


YES_OR_NO = ("yes", "no")
STEPS = (
    (
        "What this is",
        "An invented example: two stores supply six places for three days. It can be solved as it is.",
    ),
    ("1. points", "Replace the rows with the places in need, and what each needs on each day."),
    ("2. depots", "List the stores that you could use. Each plan chooses among them."),
    ("3. vehicles", "Give a row to each type of vehicle, and say how many there are."),
    ("4. settings", "Go through them all. The shortage penalty needs the most thought."),
    ("5. Solve", "Save, and in a terminal type: mmrlrp solve {file} --out plans"),
    ("6. Choose", "Open plans/report.html in a browser, and pick a plan."),
    (
        "Units",
        "Count goods in one unit (kits, cartons or kg) and money in one currency. Distances are km. Times "
        "are hours: write 0.5 or 0:30 for half an hour.",
    ),
    (
        "More days",
        "Add the columns 'demand 4', 'demand 5' and so on to points. Dates work too: 'demand 2027-01-04'.",
    ),
    (
        "Empty cells",
        "An empty cell is never read as 0. The note above a column says whether it may be empty. Delete "
        "the example's rows; do not hide them.",
    ),
    (
        "Real roads",
        "Distances are straight lines times the road factor. To take them from an OpenStreetMap file "
        "instead, see: mmrlrp roads --help",
    ),
)
SETTINGS: tuple[tuple[Entry, Cell], ...] = (
    (Entry("name", "The title of the report."), "Example: mountain clinics"),
    (Entry("speed", "Km an hour, on average, for a loaded vehicle on your roads.", "positive"), 35),
    (
        Entry(
            "road_factor",
            "Km by road for each km in a straight line: about 1.3 on a plain, and 1.5 or more in "
            "mountains. Not used once there are real distances.",
            "positive",
        ),
        1.6,
    ),
    (Entry("cost_per_distance", "Money for each km driven: fuel and wear.", "amount"), 0.8),
    (
        Entry(
            "shortage_penalty",
            "What it is worth to you not to leave one unit lacking for one day. It is never paid; it tells "
            "the plans when a trip is worth its cost. To choose it, divide the cost of your longest trip "
            "by the smallest load for which you would still send it today: 80 for 10 kits gives 8. If the "
            "cheapest plan leaves goods in store while people lack them, raise it.",
            "amount",
        ),
        8,
    ),
    (
        Entry(
            "visits",
            "as needed: call at a point only when it is worthwhile. every period: call at every point "
            "every day, even with nothing to deliver.",
            ("as needed", "every period"),
        ),
        "as needed",
    ),
    (
        Entry(
            "min_met",
            "Show only plans that meet this share of all demand, such as 80%. auto: nine tenths of the "
            "most that can be met.",
            "share or auto",
        ),
        "auto",
    ),
    (
        Entry(
            "fairness",
            "proportional: aim to give large and small points the same share of their need. per site: each "
            "point counts the same, which favours small ones.",
            ("proportional", "per site"),
        ),
        "proportional",
    ),
    (
        Entry(
            "carry_over", "yes: what a depot does not ship stays for later days. no: it is lost.", YES_OR_NO
        ),
        "yes",
    ),
    (
        Entry(
            "split_deliveries",
            "yes: several trips may call at one point in a day. Needed where a point wants more than a "
            "vehicle carries.",
            YES_OR_NO,
        ),
        "no",
    ),
    (Entry("whole_units", "yes: deliver whole units only. no: any amount, as for fuel.", YES_OR_NO), "yes"),
    (Entry("day_starts", "When the first vehicles leave. Route sheets give times of day from it."), "08:00"),
    (Entry("alpha", "How far a day's demand may rise above your forecast: 0.2 is 20%.", "share"), 0.2),
    (
        Entry(
            "gamma",
            "The share of days on which to plan for that rise. 0 trusts the forecast, and 1 expects the "
            "worst every day.",
            "share",
        ),
        0,
    ),
)
_SITE = (
    Entry("id", "A short code. Empty: the name is used."),
    Entry("name", "Shown in the report and on route sheets."),
    Entry("lat", "Latitude in degrees; south is negative.", "lat"),
    Entry("lon", "Longitude in degrees; west is negative.", "lon"),
)
SHEETS = {
    "points": Sheet(
        (
            *_SITE,
            Entry("service_time", "Hours that a stop takes, with unloading.", "amount"),
            Entry("stock", "Units in hand before day 1.", "amount"),
            Entry("storage", "The most units it can hold. Empty: no limit.", "amount"),
            Entry("priority (weight)", "3 counts three times as much. Empty: 1.", "amount"),
            Entry("access", "Vehicles that can get there, with commas. Empty: all.", "vehicles"),
            *(Entry(f"demand {day}", f"Units needed on day {day}.", "amount") for day in (1, 2, 3)),
        ),
        (
            ("P1", "Main hospital", 42.5115, 1.5339, 0.5, 20, 250, 2, None, 80, 80, 90),
            ("P2", "East clinic", 42.5360, 1.5828, 0.25, 0, 100, 1, None, 30, 30, 30),
            ("P3", "Valley clinic", 42.5670, 1.5980, 0.25, 10, 60, 1, None, 20, 20, 25),
            ("P4", "North clinic", 42.5562, 1.5332, 0.25, 0, 80, 1, None, 25, 25, 25),
            ("P5", "Hill post", 42.5720, 1.4845, 0.25, 0, 40, 1, "pickup", 10, 10, 10),
            ("P6", "Border shelter", 42.5425, 1.7335, 0.5, 0, None, 1, None, 15, 30, 40),
        ),
    ),
    "depots": Sheet(
        (
            *_SITE,
            Entry("rent", "Money for each day on which it is used.", "amount"),
            Entry("stock", "Units there before day 1.", "amount"),
            Entry(
                "supply (per day)",
                "New units each day. If they vary, replace this with supply 1, supply 2, ...",
                "amount",
            ),
            Entry("reload_time", "Hours to load a vehicle for its next trip.", "amount"),
        ),
        (
            ("D1", "South store", 42.4637, 1.4913, 60, 200, 70, 0.5),
            ("D2", "North store", 42.5450, 1.5148, 40, 60, 20, 0.5),
        ),
    ),
    "vehicles": Sheet(
        (
            Entry("id", "The type of vehicle."),
            Entry("count", "How many there are. Empty: as many as needed.", "whole"),
            Entry("capacity", "Units carried on one trip.", "positive"),
            Entry("fixed_cost", "Money for each trip, besides the km.", "amount"),
            Entry("shift", "The most hours in a working day. Empty: no limit.", "positive"),
            Entry("trips", "The most trips in a day. Empty: 1.", "whole"),
            Entry("depot", "Where it is based. Empty: at any depot.", "depots"),
        ),
        (("truck", 1, 150, 30, 8, 2, "D1"), ("pickup", 2, 50, 15, 8, 2, None)),
    ),
}
