"""The problem, its equations, and all that can be proven about it.

The paper's equations are in `formulations/`, as Pyomo models: start with `arcs.py` and `common.py`.

    formulations/   the equations: `arcs` as in the paper, and `routes` by set partitioning
    exact/          proves a front from them; `custom.py` takes constraints of your own
    bounds/         lower bounds, where an instance is too large for that
    lp/             the linear programs and the search tree under both
    feasibility/    what rules a plan out before any search

    fields.py       every key, stated once; `rules.py` says which of them an instance sets
    instance.py     the data, which `validation.py` checks
    problem.py      the instance as arrays, for the solvers, with `straight_lines.py`
    plan.py         routes and quantities
    evaluator.py    judges every plan, by `demand.py` and `schedule.py` and none of the solvers' arithmetic
    front/          a result: its plans, its claims and its files
    run.py          one solve, with its `settings.py`
"""

from collections.abc import Callable
from types import ModuleType

# Drawing a front needs the folders above this one, so the package's root sets this.
load_figures: Callable[[], ModuleType]
