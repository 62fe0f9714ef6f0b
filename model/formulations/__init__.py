"""The Pyomo models. docs/formulation.md states their equations under the same numbers and names.

arcs.py         the paper's model, with a variable for each road and vehicle
routes.py       set partitioning over the trips of `columns.py`, with the vehicles of `working_day.py`
common.py       what both share: robust shortage, disutility, stock and the objectives
tables.py       the data, as the equations index it
size.py         which of the two an instance can take
user_edits.py   what a user has done to a model
"""
