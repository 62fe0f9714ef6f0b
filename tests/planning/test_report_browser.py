"""The pages in real headless Chromium. Every test also fails on a console error or a network request."""

from dataclasses import replace

import mmrlrp
import pytest
from field_fronts import OPTIONAL_RULES, field_front, front_of, trip
from mmrlrp.instances.generators.paper_recipe import generate_instance
from mmrlrp.instances.generators.random_toy import random_toy
from mmrlrp.model.demand import charged_periods, cumulative_need
from mmrlrp.model.evaluator import Evaluator
from mmrlrp.model.schedule import timetable
from mmrlrp.planning.report import content
from mmrlrp.planning.report.page import write_report
from mmrlrp.planning.sheets.route_sheets import write_route_sheets
from mmrlrp.planning.working_day import TimeFormat
from mmrlrp.scripts.benchmarks.report import (
    LAPTOP,
    chromium_path,
    dealt_front,
    headless_chromium,
    open_report,
)
from mmrlrp.scripts.commands.report import report
from road_maps import degrees, sites_at, write_map
from sample_fronts import FORMULA, MARKUP, awkwardly_named, edited, simple_front
from segment_fronts import entire_front

pytest.importorskip("playwright")
pytestmark = pytest.mark.skipif(chromium_path() is None, reason="there is no Chromium on the PATH")

FRONT = simple_front(random_toy(5, points=12, depots=3, periods=3, features=["backlog", "idle_periods"]), 6)
DRAWN_LEGS = """() => document.getElementById("map").data.filter((trace) => trace.meta === "routes")
    .flatMap(({ x, y }) => x.slice(1).map((_, k) => [x[k], y[k], x[k + 1], y[k + 1]]))
    .filter((leg) => !leg.includes(null))"""


@pytest.fixture(scope="module")
def browser():
    with headless_chromium() as browser:
        yield browser


@pytest.fixture(scope="module")
def watched_page(browser):
    """One for all tests, since a new window takes as long as the report."""
    faults = []
    with browser.new_page(viewport=LAPTOP, offline=True) as page:
        page.on("console", lambda message: message.type == "error" and faults.append(message.text))
        page.on("pageerror", lambda error: faults.append(error))
        page.on("request", lambda request: request.is_navigation_request() or faults.append(request.url))
        yield page, faults


@pytest.fixture
def page(watched_page):
    page, faults = watched_page
    faults.clear()
    page.mouse.move(0, 0)
    yield page
    assert faults == []


@pytest.fixture
def show(page, tmp_path):
    def write_and_open(front, overlay=None):
        write_report(front, tmp_path / "report.html", overlay)
        open_report(page, tmp_path / "report.html")

    return write_and_open


def table(page, name):
    cells = "(rows) => rows.map((row) => [...row.cells].map((cell) => cell.textContent))"
    return page.eval_on_selector_all(f"#{name} tbody tr", cells)


def figure(text):
    return float(text.replace(",", "").removesuffix("%"))


def point_at(page, marker):
    box = marker.bounding_box()
    page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
    page.wait_for_selector(".hovertext")


def click_dot(page, number):
    point_at(page, page.locator("#front .trace").first.locator(".point").nth(number - 1))
    page.mouse.down()
    page.mouse.up()


def assert_shows(page, front, number, period=0, kind="Plan"):
    instance, plan = front.instance, front.pick(number)
    judged = mmrlrp.evaluate(instance, plan)
    assert page.inner_text("#plan-name").partition(":")[0] == f"{kind} {number}"
    assert figure(page.inner_text("#plan-met")) == pytest.approx(100 * plan.demand_met, abs=0.1)
    parts = [judged.rent, judged.vehicle_cost, judged.travel_cost]
    parts += [sum(parts), judged.shortage_cost, plan.cost]
    shown = [figure(page.inner_text(f"#plan-{name}")) for name in ("spend", "penalty", "cost")]
    assert shown == pytest.approx(parts[3:], abs=0.006)
    assert [figure(row[1]) for row in table(page, "costs")] == pytest.approx(parts, abs=0.006)
    shortages = [sum(row) for row in judged.shortage]
    assert [figure(row[2]) for row in table(page, "bottlenecks")] == pytest.approx(shortages, abs=0.006)
    routes = plan.periods[period].routes
    assert [row[-1].split()[::3] for row in table(page, "routes")] == [
        [stop.point for stop in route.stops] for route in routes
    ]
    open_supply = sum(
        depot.supply[period] for depot in instance.depots if depot.id in {r.depot for r in routes}
    )
    assert figure(table(page, "bottlenecks")[period][3]) == open_supply
    at = {site.id: [site.x, site.y] for site in instance.sites}
    tours = [[route.depot, *(stop.point for stop in route.stops), route.depot] for route in routes]
    legs = [at[a] + at[b] for tour in tours for a, b in zip(tour, tour[1:])]
    assert sorted(page.evaluate(DRAWN_LEGS)) == sorted(legs)
    assert_need_met(page, instance, judged)


def assert_need_met(page, instance, judged):
    shown = {point: shares for point, *shares in table(page, "need")}
    for j, point in enumerate(instance.points):
        for t, (need, share) in enumerate(
            zip(cumulative_need(instance, point), shown[point.id], strict=True)
        ):
            if t in charged_periods(instance, point):
                short = judged.shortage[t][j]
                assert figure(share) == pytest.approx(100 * (1 - short / need) if short else 100, abs=1)
            else:
                assert share == "–"


def assert_prints_the_sheets(page, front, number, folder):
    """Leaves the page on sheets.html."""

    def sheets():
        return [text.split() for text in page.locator(".sheets section").all_inner_texts()]

    page.click("#open-sheets")
    from_report = sheets(), printed_pages(page)
    write_route_sheets(front, number, folder)
    page.goto((folder / "sheets.html").as_uri())
    assert from_report[0] and from_report == (sheets(), printed_pages(page))


def printed_pages(page):
    return page.pdf(format="A4").count(b"/Type /Page\n")


@pytest.mark.slow
def test_it_opens_on_the_cheapest_plan_and_a_click_changes_the_map_and_the_tables(page, show):
    show(FRONT)
    assert_shows(page, FRONT, FRONT.number("cheapest"))
    assert page.evaluate("document.documentElement.scrollWidth") <= LAPTOP["width"]
    click_dot(page, FRONT.number("fastest"))
    assert FRONT.number("fastest") != FRONT.number("cheapest")
    assert_shows(page, FRONT, FRONT.number("fastest"))
    page.click("#periods button >> nth=2")
    assert_shows(page, FRONT, FRONT.number("fastest"), period=2)
    page.click("#plans tbody tr >> nth=2")
    assert_shows(page, FRONT, 3, period=2)
    page.hover("#routes tbody tr >> nth=0")
    highlighted = page.evaluate("document.getElementById('map').data.find((t) => t.meta === 'highlight').x")
    assert len(highlighted) == len(FRONT.plans[2].periods[2].routes[0].stops) + 2


@pytest.mark.slow
def test_named_plans_and_limits_pick_as_the_commands_do(page, show):
    show(FRONT)
    for word in ("fastest", "fairest", "balanced", "cheapest"):
        page.click(f"#picks [value={word}]")
        assert_shows(page, FRONT, FRONT.number(word))
    limit = sorted(plan.time for plan in FRONT.plans)[1]
    page.fill("[name=time]", f"{limit:.2f}")
    cheapest_within = replace(FRONT, plans=[plan for plan in FRONT.plans if plan.time <= limit]).pick(
        "cheapest"
    )
    assert cheapest_within != FRONT.pick("cheapest")
    assert_shows(page, FRONT, FRONT.plans.index(cheapest_within) + 1)
    assert len(table(page, "plans")) == 2
    page.fill("[name=met]", "100")
    assert page.inner_text("#within").startswith("No plan is within")
    assert page.is_disabled("#picks [value=fastest]")


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:the overlay")
def test_a_plan_of_the_overlay_is_shown_on_its_own_instance(page, show):
    overlay = simple_front(random_toy(6, periods=1), plans=2)
    show(FRONT, overlay)
    page.click("#periods button >> nth=2")
    page.select_option("#axes", "met spend disutility")
    click_dot(page, len(FRONT.plans) + 1)
    assert_shows(page, overlay, 1, kind="Overlay plan")


@pytest.mark.slow
def test_names_stay_text_in_the_tables_on_the_map_and_in_the_sheets(page, show, tmp_path):
    show(front := simple_front(awkwardly_named()))
    assert page.inner_text("h1") == MARKUP
    assert page.locator("#periods button").all_inner_texts() == [MARKUP, FORMULA, "c"]
    assert {MARKUP, FORMULA, "007", "协和医院"} <= {row[0] for row in table(page, "need")}
    assert {MARKUP, FORMULA} <= set(page.locator("#map .textpoint").all_text_contents())
    assert page.locator("b").count() == 0
    assert_prints_the_sheets(page, front, front.number("cheapest"), tmp_path)
    assert {MARKUP, FORMULA} <= set(page.locator("td b").all_inner_texts())
    assert printed_pages(page) == sum(len(period.routes) for period in front.pick("cheapest").periods)


@pytest.mark.slow
def test_a_large_map_marks_more_points_on_zooming_in_and_keeps_the_view(page, show):
    show(dealt_front(generate_instance("R-2-3-1100"), plans=1))
    drawn = """() => {
        const { data, layout } = document.getElementById("map");
        const count = (test) => data.filter(test).flatMap((trace) => trace.x).length;
        const [west, east] = layout.xaxis.range;
        return [count((t) => /need|short/.test(t.name)), count((t) => t.meta === "labels"), east - west];
    }"""
    markers, _, width = page.evaluate(drawn)
    assert markers == 1000
    box = page.locator("#map .nsewdrag").bounding_box()
    page.mouse.move(x := box["x"] + box["width"] / 2, y := box["y"] + box["height"] / 3)
    page.mouse.down()
    page.mouse.move(x + 80, y + 60, steps=2)
    page.mouse.up()
    page.wait_for_function(f"() => ({drawn})()[1] > 5")
    page.click("#periods button >> nth=1")
    markers, _, zoomed = page.evaluate(drawn)
    assert 5 < markers < 150 and zoomed < width / 3


@pytest.mark.slow
def test_a_large_instance_without_coordinates_gets_a_schematic_map(page, show):
    data = random_toy(1, points=120, periods=1, features=["one_way"]).to_dict()
    for site in data["depots"] + data["points"]:
        del site["x"], site["y"]
    show(simple_front(mmrlrp.read(data), plans=1))
    assert page.inner_text("#map-note").startswith("Schematic")
    assert len(page.evaluate(DRAWN_LEGS)) == 121
    assert len(table(page, "need")) == 100
    page.click("#need tfoot button")
    assert len(table(page, "need")) == 120


@pytest.mark.slow
def test_a_plan_with_nothing_to_deliver_is_shown(page, show):
    toy = random_toy(1)
    front = simple_front(
        edited(toy, points=[p | {"demand": [0, 0]} for p in toy.to_dict()["points"]]), plans=1
    )
    show(front)
    assert_shows(page, front, 1)


@pytest.mark.slow
def test_a_long_route_repeats_its_heading_on_each_page(page, tmp_path):
    write_route_sheets(simple_front(random_toy(1, points=40, periods=1), plans=1), 1, tmp_path)
    page.goto((tmp_path / "sheets.html").as_uri())
    # A link is the one thing that can be found in a PDF without unpacking it.
    page.evaluate("document.querySelector('h2').innerHTML = '<a href=\"mailto:heading\">heading</a>'")
    assert page.pdf(format="A4").count(b"mailto:heading") == printed_pages(page) == 2


@pytest.mark.slow
def test_a_phone_needs_no_sideways_scrolling_and_a_tap_picks_a_plan(browser, tmp_path):
    front = simple_front(awkwardly_named())
    write_report(front, tmp_path / "report.html")
    with browser.new_page(viewport={"width": 390, "height": 844}, is_mobile=True, has_touch=True) as page:
        open_report(page, tmp_path / "report.html")
        assert page.evaluate("document.documentElement.scrollWidth") == 390
        number = front.number("cheapest") % 4 + 1
        page.locator("#front .trace").first.locator(".point").nth(number - 1).tap(force=True)
        page.wait_for_selector(f"#plan-name:has-text('Plan {number}')")
        page.tap("#open-sheets")
        assert page.evaluate("document.documentElement.scrollWidth") == 390


@pytest.mark.slow
def test_a_plan_whose_routes_are_left_out_shows_its_money_and_the_command(page, show, monkeypatch):
    monkeypatch.setattr(content, "MOST_STOPS", 1)
    show(FRONT)
    number = max({*range(1, 7)} - content.with_routes(FRONT))
    page.click(f"#plans tbody tr >> nth={number - 1}")
    assert f"mmrlrp report FRONT --show {number}" in page.inner_text("#left-out")
    assert page.is_hidden("#map") and page.is_hidden("#routes") and page.is_disabled("#open-sheets")
    assert figure(table(page, "costs")[-1][1]) == pytest.approx(FRONT.pick(number).cost, abs=0.006)
    page.click("#picks [value=fastest]")
    assert_shows(page, FRONT, FRONT.number("fastest"))


@pytest.mark.slow
def test_the_page_agrees_with_the_evaluator_under_every_field_rule(page, show, tmp_path):
    toy = random_toy(1, points=6, periods=3, features=["as_needed", *OPTIONAL_RULES])
    instance = edited(toy, day_starts="22:15")
    front = field_front(instance, plans=1, tries=40)
    front.plans += front_of(instance, [], [], []).plans
    show(front)
    assert page.locator("#rules dt").count() == 13
    evaluator, visits = (
        Evaluator(instance),
        [stop.point for r in front.plans[0].periods[0].routes for stop in r.stops],
    )
    assert len(visits) > len(set(visits)) and len(set(visits)) < 6
    for number, plan in enumerate(front.plans):
        page.click(f"#plans tbody tr >> nth={number}")
        judged, timed = evaluator.evaluate(plan.periods), timetable(evaluator, plan.periods[0].routes)
        costs = {part: figure(cost) for part, cost, _ in table(page, "costs")}
        assert costs["Holding stock"] == pytest.approx(judged.holding_cost, abs=0.006)
        assert costs["Shortage penalty"] == pytest.approx(judged.shortage_cost, abs=0.006)
        assert [figure(row[4]) for row in table(page, "stock")] == pytest.approx(judged.left[0], abs=0.006)
        last_trips = {f"{each.vehicle.id} no. {each.unit}": each for each in timed}
        assert {row[0]: row[2] for row in table(page, "timeline")} == {
            vehicle: TimeFormat(instance).moment(each.return_time) for vehicle, each in last_trips.items()
        }
        assert page.locator("#timeline .call").count() == sum(len(each.arrivals) for each in timed)
        for row, shortage, left in zip(table(page, "bottlenecks"), judged.shortage, judged.left, strict=True):
            delivered, short, in_open, in_closed, kept = map(figure, row[1:6])
            assert (short, kept, in_open + in_closed - delivered) == pytest.approx(
                (sum(shortage), sum(left), sum(left)), abs=0.02
            )
        in_use = {(each.vehicle.id, each.unit) for each in timed}
        assert figure(table(page, "bottlenecks")[0][7]) == sum(v.count for v in instance.vehicles) - len(
            in_use
        )
        assert {int(row[0]): (row[2], int(row[3]), row[6], row[7]) for row in table(page, "routes")} == {
            route: (f"{each.vehicle.id} no. {each.unit}", each.number)
            + tuple(TimeFormat(instance).moment(time) for time in (each.departure, each.return_time))
            for route, each in enumerate(timed, 1)
        }
        assert_need_met(page, instance, judged)
    assert page.inner_text("#routes-title") == "No vehicle leaves in period 1"
    page.click("#plans tbody tr >> nth=0")
    assert_prints_the_sheets(page, front, 1, tmp_path)
    days = {
        (t, e.vehicle.id, e.unit)
        for t, p in enumerate(front.plans[0].periods)
        for e in timetable(evaluator, p.routes)
    }
    assert printed_pages(page) == len(days)


@pytest.mark.slow
def test_the_planners_own_plan_is_shown_on_the_roads_with_the_rule_that_it_breaks(page, tmp_path):
    pytest.importorskip("osmium")
    corners = [(0, 0), (0, 3), (4, 3)]
    osm = write_map(tmp_path / "map.osm", [(corners, {})], west=179.98)
    data = sites_at((0, 0), (4, 3), west=179.98).to_dict()
    data["depots"][0]["name"] = "Wharf"
    front = front_of(mmrlrp.read(data), [trip("S0", "truck", None, S1=10)])
    front.save(tmp_path)
    (tmp_path / "mine.csv").write_text("route,point,quantity\n1,S1,100\n")
    report(tmp_path, plan=tmp_path / "mine.csv", osm=osm)
    open_report(page, tmp_path / "report.html")
    assert "Wharf (S0) ships 100 but has 99" in page.inner_text("#broken")
    assert "OpenStreetMap" in page.inner_text("#map-note") and page.locator("#map .shapelayer path").count()
    assert page.is_enabled("#open-sheets")
    page.click("#picks [value=yours]")
    assert page.inner_text("#plan-name") == "Your plan" and page.is_disabled("#open-sheets")
    assert table(page, "routes")[0][-1] == "S1\u00a0(100)"
    assert table(page, "comparison")[1] == ["Money spent", "10.00", "10.00", "none"]
    drawn = {(round(x, 4), round(y, 4)) for x, y, _, _ in page.evaluate(DRAWN_LEGS)}
    assert drawn == {(round(x % 360, 4), round(y, 4)) for x, y in (degrees(*at, 179.98) for at in corners)}


def drawn_lines(page, kind):
    traces = page.evaluate("document.getElementById('front').data.map(({ meta, x, y }) => [meta, x, y])")
    return [value for meta, *axes in traces if meta == kind for ends in zip(*axes) for value in ends if value]


@pytest.mark.slow
def test_segments_are_drawn_explained_and_cut_by_the_limits(page, show):
    front = entire_front()
    show(front, replace(front, segments=[(3, 4)]))
    page.select_option("#axes", "cost disutility time")
    ends = [value for pair in front.segments for number in pair for value in front.pick(number).values[1:]]
    assert drawn_lines(page, "segments") == pytest.approx(ends)
    assert drawn_lines(page, "overlay segments") == pytest.approx(ends[-4:])
    assert "Plan 1 can be mixed with plan 2." in page.inner_text("#segments")
    page.fill("[name=cost]", "1320")
    assert drawn_lines(page, "segments")[::2] == pytest.approx([1312, 1320], abs=0.01)
    assert "all or part of 1 of 4 segments" in page.inner_text("#segments")
    page.select_option("#axes", "met cost time")
    assert drawn_lines(page, "segments") == []
