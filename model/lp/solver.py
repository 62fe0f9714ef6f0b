"""Making and running a HiGHS solver. Solvers share nothing and release the GIL."""

from typing import Any

import highspy

from .errors import SolverError

# Presolve takes longer than it saves on these models, and has called feasible ones infeasible.
OPTIONS = {"output_flag": False, "threads": 1, "presolve": "off"}
# On our small integer programs, HiGHS's heuristics, restarts and strong branching only take time.
PLAIN_BRANCHING = {
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_allow_restart": False,
    "mip_pscost_minreliable": 0,
}


def new_solver(options: dict[str, Any]) -> highspy.Highs:
    highs = highspy.Highs()
    for name, value in (OPTIONS | options).items():
        if highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:
            raise SolverError(f"HiGHS refused {name} = {value}")
    return highs


def check_accepted(status: highspy.HighsStatus) -> None:
    if status == highspy.HighsStatus.kError:
        raise SolverError("HiGHS refused the model")


def run_highs(highs: highspy.Highs) -> highspy.HighsModelStatus:
    """Also in a process where somebody else has run HiGHS first."""
    highs.run()
    if highs.getModelStatus() == highspy.HighsModelStatus.kNotset:
        # HiGHS keeps to the thread count that it first ran with on this thread; 0 accepts that one.
        highs.setOptionValue("threads", 0)
        highs.run()
    return highs.getModelStatus()
