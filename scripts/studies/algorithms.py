"""The paper's section V-A: four algorithms in the paper's form, at an equal number of evaluations."""

from collections.abc import Sequence
from itertools import product
from pathlib import Path

from ...model.errors import InputError
from ...model.instance import Instance
from ...model.settings import LITERAL
from .convergence import convergence_figure, late_gains_table, levelling_table
from .findings import Findings
from .grid import ALGORITHMS, LABELS, floor_note, origin, study_instance, with_floor
from .history import evaluations_in, search_with_history
from .own_code import OwnCode
from .own_runs import own_run
from .rankings import best_values_table, c_metric_table, median_table, significance_table
from .runner import Runner
from .runs import Result, Run
from .scores import Scores, scores_by_instance
from .table import Table
from .tasks import extras_of, solve_run

Results = dict[tuple[str, str, int], Result]  # by instance, algorithm and seed


def compare_algorithms(
    runner: Runner,
    names: Sequence[str],
    data: Path | None,
    seeds: int,
    generations: int,
    own: Sequence[OwnCode] = (),
    time_limit: float | None = None,
    methods: Sequence[str] = tuple(ALGORITHMS),
    floor: float | None = None,
) -> Findings:
    """A time limit takes the place of the generations."""
    instances = {name: with_floor(study_instance(name, data), floor) for name in names}
    entrants = {method: method for method in methods} | {code.name: code for code in own}
    # Seeds outermost, so that the time left is foreseen from runs of every size.
    runs = {
        (name, entrant, seed): _run(instances[name], entrants[entrant], seed, generations, time_limit)
        for seed, name, entrant in product(range(seeds), names, entrants)
    }
    if own and time_limit is None:  # A run of each first, so that a refusal comes early.
        first = {key: runs[key] for key in product(names[:1], (code.name for code in own), [0])}
        results = _unassisted(runner.results(first))
        results |= _unassisted(runner.results({key: run for key, run in runs.items() if key not in first}))
    else:
        results = runner.results(runs)
    # To drop only the seeds on which a user's algorithm failed would flatter it, and cost the others theirs.
    failed = {entrant for _, entrant, _ in runs.keys() - results.keys()} - LABELS.keys()
    scores = scores_by_instance(results, [entrant for entrant in entrants if entrant not in failed])
    if not scores:
        return {}
    if time_limit is None:
        each = f"{generations} generations ({evaluations_in(generations):,} evaluations) a run"
    else:
        each = f"{time_limit:g} s a run on one core, ours with local search"
    budget = f"{seeds} seeds, {each}. {origin(data)}{floor_note(floor)}"
    return {
        "convergence.png": convergence_figure(scores) if time_limit is None else None,
        "c-metric": c_metric_table(scores, budget),
        "hypervolume": median_table(
            "Median hypervolume (higher is better)", Scores.hypervolume, scores, budget
        ),
        "igd-plus": median_table("Median IGD+ (lower is better)", Scores.igd_plus, scores, budget),
        "significance": significance_table(scores),
        "best-values": best_values_table(scores, budget),
        "levelling": levelling_table(scores, budget) if time_limit is None else None,
        "late-gains": late_gains_table(scores, budget) if time_limit is None else None,
        "c-metric-literal": c_metric_table(scores, budget, LITERAL) if LITERAL in methods else None,
        "significance-literal": significance_table(scores, LITERAL) if LITERAL in methods else None,
        "own-runs": _own_runs_table(own, results, seeds * len(names), budget) if own else None,
    }


def _unassisted(results: Results) -> Results:
    if assisted := sorted({entrant for (_, entrant, _), result in results.items() if result.get("assisted")}):
        raise InputError(
            f"{', '.join(assisted)} used the bench's improve, deliver or pymoo_problem, and with "
            "--generations ours run without such help. Leave out --generations to compare at equal time, "
            "where all have it"
        )
    return results


def _run(
    instance: Instance, method: str | OwnCode, seed: int, generations: int, time_limit: float | None
) -> Run:
    if isinstance(method, OwnCode):
        budget = {"generations": generations} if time_limit is None else {"time_limit": time_limit}
        return own_run(instance, method, seed, **budget)
    if time_limit is not None:
        return solve_run(instance, method, time_limit=time_limit, seed=seed)
    parameters = {"instance": instance, "method": method, "seed": seed, "generations": generations}
    return Run(f"{instance.name}, {method}, seed {seed}", search_with_history, parameters, extras_of(method))


def _own_runs_table(own: Sequence[OwnCode], results: Results, runs: int, budget: str) -> Table:
    rows = []
    for code in own:
        done = [result for (_, entrant, _), result in results.items() if entrant == code.name]
        most = (max((run[key] for run in done), default=None) for key in ("evaluations", "seconds"))
        rows.append((code.name, runs, runs - len(done), *most))
    header = ("algorithm", "runs", "failed", "most evaluations", "most seconds")
    note = "An algorithm with a failed run is left out of the other tables."
    return Table("Your algorithms' runs", header, rows, [note, budget])
