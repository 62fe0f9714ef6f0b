"""What the models' own components are for, as far as that limits what a user may do with them."""

# Rows that number like vehicles in one order, and the variables that tell those vehicles apart.
SYMMETRY_CUTS = ("like_vehicles_in_order", "busiest_first", "idle_last")
BY_VEHICLE = {
    "arcs": ("shipped", "assigned", "visits", "drives", "arrival", "returned"),
    "routes": ("drives", "on_duty"),
}
# With the block `cuts`, the rows that may be left out.
CUTS = (
    *SYMMETRY_CUTS,
    *("last_vehicle_part_full", "need_waits_for_visit", "last_unit_counts_in_part", "disutility_chord"),
)

# The model only bounds these by a plan's true value. Pushed away from it, they would part from the plan.
UP, DOWN = 1, -1
FROM_ABOVE = "the model only keeps it at or above the plan's value, so it can be limited only from above"
FROM_BELOW = "the model only keeps it at or below the plan's value, so it can be limited only from below"
INSTEAD = "; `delivered` and `received` are exact"
ONE_SIDED = {
    **{(name, UP): FROM_ABOVE + INSTEAD for name in ("shortage", "point_disutility", "point_stock")},
    **{(name, UP): FROM_ABOVE for name in ("cost", "disutility")},
    **{(name, DOWN): FROM_BELOW + INSTEAD for name in ("met", "total_met")},
    **{
        (name, way): "it is a device of the model, and has no value in a plan"
        for name in ("budget_dual", "deviation_dual", "rank")
        for way in (UP, DOWN)
    },
}
SLOWER = "only the arcs formulation with its cuts holds it exactly, so here it can be limited only from above"
ONE_SIDED_TIME = {("time", UP): SLOWER, ("returned", UP): SLOWER}
IDLE_ARRIVALS = "adds up `arrival` over vehicles, but it is free for one that does not call; limit each"
