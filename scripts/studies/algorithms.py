"""Algorithms against each other: the paper's section V-A, and what each ingredient of ours contributes."""

from collections.abc import Mapping, Sequence
from itertools import product

import numpy as np

from ...model.errors import InputError
from ...model.instance import Instance
from ...model.settings import LITERAL
from .own_code import OwnCode, run_apart
from .runner import Call, Runner
from .scores import Ranking, Results, Scores, holm, signed_rank_p
from .table import Findings, Table, percent
from .tasks import evaluations_in, search_with_history, solve_for_values

ALGORITHMS = {"picea-g-td": "PICEA-g-td", "picea-g": "PICEA-g", "moead": "MOEA/D", "nsga2": "NSGA-II"}
LABELS = ALGORITHMS | {LITERAL: "literal -td"}
VARIANTS = {
    "neither": {"method": "picea-g", "local_search": False},
    "-td": {"method": "picea-g-td", "local_search": False},
    "local search": {"method": "picea-g", "local_search": True},
    "both": {"method": "picea-g-td", "local_search": True},
}
# Each ingredient, with the variants that have and lack it.
CONTRASTS = {
    "local search, without -td": ("local search", "neither"),
    "local search, with -td": ("both", "-td"),
    "-td, without local search": ("-td", "neither"),
    "-td, with local search": ("both", "local search"),
}

Instances = Mapping[str, Instance]


def chosen_methods(rivals: Sequence[str] | None, literal: bool) -> list[str]:
    """The paper's algorithm, then these rivals or else all, in the paper's order."""
    proposed, *known = ALGORITHMS
    if unknown := [rival for rival in rivals or () if rival not in known]:
        raise InputError(f"--against takes {', '.join(known)}, not {unknown[0]!r}")
    return [proposed, *(rival for rival in known if not rivals or rival in rivals), *[LITERAL] * literal]


def compare_algorithms(
    runner: Runner,
    instances: Instances,
    seeds: int,
    generations: int,
    time_limit: float | None = None,
    methods: Sequence[str] = tuple(ALGORITHMS),
    own: Sequence[OwnCode] = (),
    origin: str = "",
) -> Findings:
    """In the paper's form at an equal number of evaluations, or with a time limit as in `solve`."""
    if time_limit:
        task, budget = solve_for_values, {"time_limit": time_limit}
        each = f"{time_limit:g} s a run on one core, ours with local search"
    else:
        task, budget = search_with_history, {"generations": generations}
        each = f"{generations} generations ({evaluations_in(generations):,} evaluations) a run"
    entrants = {
        LABELS[method]: Call(task, {"method": method, **budget}, ("pymoo",) * (method == "nsga2"))
        for method in methods
    } | {code.name: Call(run_apart, {"code": code, **budget}) for code in own}
    runs, names, results = _grid(instances, entrants, seeds), [code.name for code in own], {}
    # A run of each of the user's comes first, so that a refusal comes early.
    first = set() if time_limit else set(product([*instances][:1], names, [0]))
    for early in (True, False):
        results |= runner.results({key: run for key, run in runs.items() if (key in first) == early})
        if not time_limit:
            _refuse_assisted(results)
    # To drop only the seeds on which a user's algorithm failed would flatter it, and cost the others theirs.
    failed = {entrant for _, entrant, _ in runs.keys() - results.keys() if entrant in names}
    note = f"{seeds} seeds, {each}. {origin}"
    ranking = Ranking(results, [entrant for entrant in entrants if entrant not in failed], note)
    if not ranking.scores:
        return {}
    size = "{} periods, {} depots, {} points".format
    sizes = {name: size(one.periods, len(one.depots), len(one.points)) for name, one in instances.items()}
    proposed, literal = ranking.algorithms[0], LABELS[LITERAL]
    return {
        "convergence.png": None if time_limit else ranking.convergence(sizes),
        "c-metric": ranking.c_metric(proposed),
        "hypervolume": ranking.medians("Median hypervolume (higher is better)", Scores.hypervolume),
        "igd-plus": ranking.medians("Median IGD+ (lower is better)", Scores.igd_plus),
        "significance": ranking.significance(proposed),
        "best-values": ranking.best_values(),
        "levelling": None if time_limit else ranking.levelling(),
        "late-gains": None if time_limit else ranking.late_gains(),
        "c-metric-literal": ranking.c_metric(literal) if literal in entrants else None,
        "significance-literal": ranking.significance(literal) if literal in entrants else None,
        "own-runs": _own_runs(names, results, seeds * len(instances), note) if own else None,
    }


def _grid(instances: Instances, entrants: Mapping[str, Call], seeds: int) -> dict[tuple[str, str, int], Call]:
    """Seeds are outermost, so that the time left is foreseen from runs of every size."""
    return {
        (name, entrant, seed): run._replace(parameters={"instance": instance, **run.parameters, "seed": seed})
        for seed, (name, instance) in product(range(seeds), instances.items())
        for entrant, run in entrants.items()
    }


def _refuse_assisted(results: Results) -> None:
    if assisted := sorted({entrant for (_, entrant, _), result in results.items() if result.get("assisted")}):
        raise InputError(
            f"{', '.join(assisted)} used the bench's improve, deliver or pymoo_problem, and with "
            "--generations ours run without such help. Leave out --generations to compare at equal time, "
            "where all have it"
        )


def _own_runs(names: Sequence[str], results: Results, runs: int, budget: str) -> Table:
    rows = []
    for name in names:
        done = [result for (_, entrant, _), result in results.items() if entrant == name]
        most = (max((run[key] for run in done), default=None) for key in ("evaluations", "seconds"))
        rows.append((name, runs, runs - len(done), *most))
    header = ("algorithm", "runs", "failed", "most evaluations", "most seconds")
    note = "An algorithm with a failed run is left out of the other tables."
    return Table("Your algorithms' runs", header, rows, [note, budget])


def ablate(runner: Runner, instances: Instances, seeds: int, seconds: float, origin: str = "") -> Findings:
    """What local search and the "-td" mating each contribute, at equal time."""
    entrants = {name: Call(solve_for_values, VARIANTS[name] | {"time_limit": seconds}) for name in VARIANTS}
    budget = f"{seeds} seeds, {seconds:g} s a run on one core. {origin}"
    ranking = Ranking(runner.results(_grid(instances, entrants, seeds)), [*VARIANTS], budget)
    if not (scores := ranking.scores.values()):
        return {}
    gains = [
        np.concatenate([one.hypervolume(having) - one.hypervolume(lacking) for one in scores])
        for having, lacking in CONTRASTS.values()
    ]
    rows = []
    for (ingredient, pair), gain, p in zip(CONTRASTS.items(), gains, holm(list(map(signed_rank_p, gains)))):
        shares = [np.concatenate([one.c_metric(order) for one in scores]) for order in (pair, pair[::-1])]
        medians = (percent(float(np.median(share)), 1) for share in shares)
        rows.append((ingredient, f"{np.median(gain):+z.3f}", f"{p:.2g}", *medians))
    header = ("ingredient", "hypervolume gained", "p", "C(with, without)", "C(without, with)")
    test = "Wilcoxon's signed-rank test with Holm's correction"
    note = f"Medians of {len(gains[0])} pairs of runs; p by {test}."
    volumes = ranking.medians("Median hypervolume of PICEA-g with each ingredient", Scores.hypervolume)
    return {
        "ablation": volumes._replace(rows=volumes.rows[:-1]),
        "contributions": Table("What each ingredient contributes", header, rows, [note]),
    }
