"""The paper's Figures 8-10: the fastest, cheapest and fairest Wuhan plans."""

from ...api import read
from ...model.plan import SUPERLATIVES
from ...planning.plan_map import plan_map
from .findings import Findings
from .grid import floor_note, with_floor
from .runner import Runner
from .table import Table, percent
from .tasks import best_plans_run, pooled_best_plans

PERIODS_DRAWN = (1, 3, 5)  # from 0


def study_case(runner: Runner, seeds: int, generations: int, floor: float | None = None) -> Findings:
    wuhan = with_floor(read("wuhan"), floor)
    results = runner.results({seed: best_plans_run(wuhan, seed, generations) for seed in range(seeds)})
    if not results:
        return {}
    front, rows = pooled_best_plans(list(results.values())), []
    figures: Findings = {}
    for choice in SUPERLATIVES.values():
        plan = front.pick(choice)
        figures[f"case-{choice}.png"] = plan_map(wuhan, plan, PERIODS_DRAWN, f"The {choice} Wuhan plan")
        trips = sum(len(period.routes) for period in plan.periods)
        depots = " ".join(str(len({route.depot for route in period.routes})) for period in plan.periods)
        rows.append((choice, *plan.values, percent(plan.demand_met, 1), trips, depots))
    header = ("plan", "time (h)", "cost (yuan)", "disutility", "demand met", "trips", "depots in each period")
    note = f"The best of {seeds} seeds, {generations} generations each, on our reconstruction of the data."
    return figures | {"case": Table("The Wuhan case", header, rows, [note + floor_note(floor)])}
