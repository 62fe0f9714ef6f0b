"""For planners: route sheets, the report, simulation and replanning."""
