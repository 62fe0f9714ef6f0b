"""A constraint of one's own, and what it costs: python own_constraint.py"""

import mmrlrp
import pyomo.environ as pyo
from mmrlrp.model.exact.custom import build_model, sweep_model

instance = mmrlrp.read("lib-03")
model = build_model(instance)
free = sweep_model(model, minimize="cost").plans[0]

# No point may get less than 50% of its demand in the first period.
demand = {point.id: point.demand[0] for point in instance.points}
model.first_aid = pyo.Constraint(list(demand), rule=lambda m, j: m.delivered[j, 1] >= 0.5 * demand[j])
ruled = sweep_model(model, minimize="cost").plans[0]

for label, plan in (("without the rule", free), ("with the rule", ruled)):
    got = plan.to_frame().query("period == 1").groupby("point").quantity.sum()
    least = min(got[point] / amount for point, amount in demand.items())
    print(f"{label}: the cheapest plan costs {plan.cost:,.2f}, and the worst-served point gets {least:.0%}")
