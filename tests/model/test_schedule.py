from mmrlrp.model.schedule import Lookup, schedule, timetable
from mmrlrp.tests.field_fronts import trip, village


def lookup(back_from_b=30):
    distances = [[0, 10, 30], [10, 0, 20], [back_from_b, 20, 0]]
    depots, points = [{"start_time": 1, "reload_time": 0.5}], [{"service_time": 0.25}, {"service_time": 1}]
    return Lookup(village(depots=depots, points=points, distances=distances, speed=10, cost_per_distance=2))


def test_a_day_of_two_trips_is_as_worked_out_by_hand():
    first, second = schedule(lookup(), [trip(A=3, B=4), trip(A=5)], unit=1)
    assert (first.departure, first.arrivals, first.return_time, first.worked) == (1, [2, 4.25], 8.25, 7.25)
    assert (second.departure, second.arrivals, second.return_time, second.worked) == (8.75, [9.75], 11, 10)
    assert [(t.load, t.distance, t.travel_cost) for t in (first, second)] == [(7, 60, 120), (5, 20, 40)]


def test_a_missing_road_is_named_and_adds_nothing():
    (only,) = schedule(lookup(back_from_b=None), [trip(B=1)], unit=1)
    assert (only.missing_roads, only.distance, only.return_time) == ([("B", "D")], 30, 5)


def test_a_timetable_keeps_the_order_listed_and_numbers_the_vehicles():
    trips = timetable(lookup(), [trip(A=1), trip(unit=None, B=1), trip(A=2)])
    assert [(t.unit, t.number, t.departure) for t in trips] == [(1, 1, 1), (2, 1, 1), (1, 2, 3.75)]
