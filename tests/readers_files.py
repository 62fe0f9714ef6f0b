"""Stand-ins for the files that the docs expect a reader to have. Each function writes one."""

import math
import shutil
from dataclasses import replace
from pathlib import Path

import mmrlrp
import osmium
from mmrlrp.instances.writing import write_instance
from mmrlrp.model.schedule import EARTH_RADIUS_KM
from mmrlrp.scripts.cli import app
from openpyxl import load_workbook
from road_maps import write_map
from typer.testing import CliRunner

CLOSED_WAYS = (6179103, 6179270)
FLOOD = '{"type": "Polygon", "coordinates": [[[1.59, 42.59], [1.61, 42.59], [1.6, 42.62], [1.59, 42.59]]]}'
SURPRISE = 25


def template(path):
    assert CliRunner().invoke(app, ["template", str(path)]).exit_code == 0


def broken_workbook(path):
    write_instance(mmrlrp.read("plain"), path)
    book = load_workbook(path)
    book["demand"]["B3"] = None
    (rent,) = (column for column in book["depots"].columns if column[0].value == "rent")
    rent[1].value = -1
    book.save(path)


def doubtful_tables(path):
    shutil.copytree(Path(__file__).parent / "data" / "tables" / "misspelt-rule-column", path)


def map_of_the_template(path):
    """A road through all its sites, and a loop to the north that can be closed."""
    template(workbook := path.with_name("mapped.xlsx"))
    instance = mmrlrp.read(workbook)
    degrees = [(site.lon, site.lat) for site in (*instance.depots, *instance.points)]
    degrees += [(1.7, 42.6), (1.6, 42.6), (1.5, 42.6), (1.4, 42.6)]
    *sites, a, b, c, d = (tuple(math.radians(x) * EARTH_RADIUS_KM for x in place) for place in degrees)
    ways = [([a, b], {}), ([b, c], {}), ([c, d, *sites, a], {})]
    drawn = write_map(path.with_name("drawn.osm"), ways, west=0)
    with osmium.SimpleWriter(str(path)) as writer:
        for item in osmium.FileProcessor(str(drawn)):
            if item.is_way():
                writer.add_way(item.replace(id=(*CLOSED_WAYS, max(CLOSED_WAYS) + 1)[item.id - 1]))
            else:
                writer.add_node(item)


def solomon_file(path):
    rows = (f"{n} {7 * n % 100} {13 * n % 97} {10 * (n > 0)} 0 1000 10" for n in range(101))
    path.write_text("\n".join(["C101", "CUST NO. XCOORD. YCOORD. DEMAND READY DUE SERVICE", *rows]))


def killed_run(path):
    front = mmrlrp.solve("wuhan", generations=0)
    replace(front, details=front.details | {"unfinished": True}).save(path)


FILES = {
    "my.xlsx": template,
    "broken.xlsx": broken_workbook,
    "doubtful": doubtful_tables,
    "region.osm.pbf": map_of_the_template,
    "flood.geojson": lambda path: path.write_text(FLOOD),
    "C101.txt": solomon_file,
    "mine.csv": lambda path: mmrlrp.read_front("lib-09").to_frame().head().to_csv(path),
    "killed": killed_run,
}


def fill_in_day_one(path):
    """As a planner would: each hospital got what was planned, and needed more than forecast."""
    workbook = load_workbook(path)
    owed = {}
    for period, point, _, forecast, planned, demand, delivered, _ in workbook["actuals"].rows:
        if period.value == "1":
            demand.value = forecast.value + SURPRISE * (point.value not in owed)  # a row for each depot
            delivered.value = planned.value
            owed[point.value] = owed.get(point.value, 0) + demand.value - delivered.value
    workbook.save(path)
    return owed
