"""A clean workbook, spoilt as people spoil it, gives the clean instance or a refusal, and never another.

`python tests/instances/test_spoilt_workbooks.py 1000` prints the shares of both.
"""

import random
import sys
import tempfile
import warnings
from collections import Counter
from pathlib import Path

import openpyxl
import pytest
from mmrlrp import InputError, read

DRAWS_IN_THE_TESTS = 150
UNITS = {
    "service_time": [("min", 60), ("s", 3600)],
    "reload_time": [("min", 60)],
    "shift": [("min", 60)],
    "capacity (kg)": [("tonnes", 1e-3)],
    "stock (kg)": [("tonnes", 1e-3)],
    "distances": [("m", 1000), ("miles", 1 / 1.609344)],
    "travel_times": [("min", 60), ("s", 3600)],
}
IDLE = {"District": "North", "Phone": "+232 76 1", "Beds": 12, "Checked by": "QA", "Updated": "2026-11-02"}
RULES = {"Opening hours": "8:00-12:00", "Condition": "closed", "Rice (kg)": 40, "Max speed": 30}


def clean_sheets(rng):
    """Each sheet as a list of rows."""
    days, count = range(1, rng.randint(2, 4) + 1), rng.randint(3, 7)
    lat, lon = rng.uniform(5, 40) * rng.choice((-1, 1)), rng.uniform(50, 170) * rng.choice((-1, 1))
    places = [
        (round(lat + rng.uniform(0, 0.6), 4), round(lon + rng.uniform(0, 0.6), 4)) for _ in range(2 + count)
    ]
    ids = ["North", "South", *(f"P{n}" for n in range(count))]
    sheets = {
        "settings": [
            ["setting", "value"],
            ["speed", 37.5],
            ["cost_per_distance", 1.25],
            ["shortage_penalty", 1200],
            ["alpha", 0.2],
            ["visits", "as needed"],
            ["carry_over", "yes"],
        ],
        "depots": [["id", "lat", "lon", "rent", "stock (kg)", "reload_time"]]
        + [
            [site, *place, rng.randint(900, 2000), 125 * rng.randint(9, 40), 0.5]
            for site, place in zip(ids[:2], places)
        ],
        "points": [["id", "lat", "lon", "service_time", "access", "priority (weight)"]]
        + [
            [site, *place, rng.choice((0.25, 0.5)), rng.choice((None, "van")), rng.choice((1, 2.5))]
            for site, place in zip(ids[2:], places[2:])
        ],
        "vehicles": [
            ["id", "count", "capacity (kg)", "fixed_cost", "trips", "shift", "depot"],
            ["truck", 2, 8000, 150, 2, 9, "North"],
            ["van", 3, 1500, 40, 3, 7.5, None],
        ],
        "demand (kg)": [["id", *(f"Day {day}" for day in days)]]
        + [[site, *(rng.randint(100, 1400) for _ in days)] for site in ids[2:]],
    }
    # No shorter than the straight line, which a degree of 111.2 km bounds.
    km = [[round(125 * ((a[0] - b[0]) ** 2 + (a[1] - b[1]) ** 2) ** 0.5, 1) for b in places] for a in places]
    for name, scale in (("distances", 1), ("travel_times", 1 / 40))[: rng.randint(0, 2)]:
        sheets[name] = [
            ["from", *ids],
            *([site, *(value * scale for value in row)] for site, row in zip(ids, km)),
        ]
    return sheets


def records(sheets, rng):
    return sheets[rng.choice(["depots", "points", "vehicles"])]


def other_unit(sheets, rng):
    """Half of the time the heading says so."""
    columns = [(rows, n) for rows in sheets.values() for n, heading in enumerate(rows[0]) if heading in UNITS]
    rows, column = rng.choice(columns + [(sheets[name], name) for name in sheets if name in UNITS])
    heading = column if column in UNITS else rows[0][column]
    unit, factor = rng.choice(UNITS[heading])
    for row in rows[1:]:
        for n in range(len(row)) if column in UNITS else [column]:
            row[n] = float(f"{row[n] * factor:.12g}") if isinstance(row[n], int | float) else row[n]
    if "(" in heading or rng.random() < 0.5:
        rows[0][0 if column in UNITS else column] = f"{heading.split(' (')[0]} ({unit})"


def mistyped(text, rng):
    word = text.split(" ")[0]
    n = rng.randrange(len(word) - 1)
    slips = (
        word[:n] + word[n + 1 :],
        word[:n] + word[n] + word[n:],
        word[:n] + word[n + 1] + word[n] + word[n + 2 :],
    )
    return rng.choice(slips) + text[len(word) :]


def misspelt_heading(sheets, rng):
    name = rng.choice([name for name in sheets if name not in UNITS])
    rows = sheets[name]
    row, column = (rng.choice(rows[1:]), 0) if name == "settings" else (rows[0], rng.randrange(len(rows[0])))
    row[column] = mistyped(row[column], rng)


def misspelt_sheet(sheets, rng):
    if names := [name for name in sheets if name in UNITS]:
        name = rng.choice(names)
        sheets[mistyped(name, rng)] = sheets.pop(name)


def restyled_headings(sheets, rng):
    rows, style = (
        records(sheets, rng),
        rng.choice((str.upper, str.title, lambda text: text.replace("_", " "))),
    )
    rows[0] = [style(heading) for heading in rows[0]]


def extra_column(sheets, rng):
    rows, (heading, value) = records(sheets, rng), rng.choice([*IDLE.items(), *RULES.items()])
    at = rng.randint(1, len(rows[0]))
    for n, row in enumerate(rows):
        row.insert(at, value if n else heading)


def moved_columns(sheets, rng):
    rows = sheets[rng.choice([name for name in sheets if name != "settings"])]
    one, other = rng.sample(range(1, len(rows[0])), 2)
    for row in rows:
        row[one], row[other] = row[other], row[one]


def swapped_position(sheets, rng):
    rows = sheets[rng.choice(["depots", "points"])]
    if {"lat", "lon"} <= {*rows[0]}:
        lat, lon = map(rows[0].index, ("lat", "lon"))
        for row in rng.choice((rows[1:], [rng.choice(rows[1:])])):
            row[lat], row[lon] = row[lon], row[lat]


def stray_sheet(sheets, rng):
    name = rng.choice([name for name in sheets if name != "settings"])
    others = {"Contacts": [["site", "phone"], ["P0", "+232 76 1"]], "Sheet1": [["to do"], ["call back"]]}
    others |= {f"{name} old": [list(row) for row in sheets[name]]}
    title = rng.choice(list(others))
    sheets[title] = others[title]


def numbers_as_text(sheets, rng):
    marks = rng.choice((",.", ".,", " ,", "'."))
    for row in sheets[rng.choice(list(sheets))][1:]:
        row[:] = [
            f"{cell:,}".translate(str.maketrans(",.", marks)) if isinstance(cell, int | float) else cell
            for cell in row
        ]


SPOILERS = (
    other_unit,
    misspelt_heading,
    misspelt_sheet,
    restyled_headings,
    extra_column,
    moved_columns,
    swapped_position,
    stray_sheet,
    numbers_as_text,
)


def figures_of(sheets, path):
    book = openpyxl.Workbook(write_only=True)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    with warnings.catch_warnings(action="ignore"):
        return rounded(read(path).to_dict())


def rounded(value):
    if isinstance(value, dict | list):
        return {
            key: rounded(each)
            for key, each in (value.items() if isinstance(value, dict) else enumerate(value))
        }
    return float(f"{value:.9g}") if isinstance(value, float) else value


def outcome(seed, path):
    rng = random.Random(seed)
    clean = figures_of(sheets := clean_sheets(rng), path)
    for spoil in sorted(rng.sample(SPOILERS, rng.randint(1, 2)), key=SPOILERS.index):
        spoil(sheets, rng)
    try:
        return "clean" if figures_of(sheets, path) == clean else "misread"
    except InputError:
        return "refused"


@pytest.mark.slow
def test_a_spoilt_workbook_is_read_as_the_clean_one_or_refused(tmp_path):
    outcomes = {seed: outcome(seed, tmp_path / "my.xlsx") for seed in range(DRAWS_IN_THE_TESTS)}
    assert [seed for seed, result in outcomes.items() if result == "misread"] == []
    assert Counter(outcomes.values())["clean"] > DRAWS_IN_THE_TESTS / 3


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        results = [outcome(seed, Path(scratch, "my.xlsx")) for seed in range(int(sys.argv[1]))]
    print(
        dict(Counter(results)), "misread:", [seed for seed, each in enumerate(results) if each == "misread"]
    )
