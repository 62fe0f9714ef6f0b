"""Which rules keep a floor out of reach. Each is lifted in turn, to see how much demand can then be met."""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

from ..demand import total_owed
from ..fields import Matrix
from ..instance import Instance
from ..messages import some
from ..problem import Problem, problem_of
from ..rules import LIMITS, value_in_words

MOST_NAMED = 3
NOISE = 1e-4
LEADS = {"depot": "the home", "count": "the fleet, with the", "capacity": "the fleet, with the"}


class _Rule(NamedTuple):
    words: str
    group: str  # the records that have the key; "" for the instance's matrices
    key: str = ""
    lifted: Any = None


def binding_rules(
    instance: Instance, problem: Problem, most: float, most_with: Callable[[Instance, Problem], float]
) -> str:
    """Sentences on why `most` falls short of the floor. `most_with` measures that for another instance."""
    rules = _rules(instance)

    def most_without(lifted: Iterable[_Rule]) -> float:
        eased = instance.with_min_met(0)
        for rule in lifted:
            eased = _without(eased, rule)
        if eased.distances is not instance.distances or eased.travel_times is not instance.travel_times:
            return most_with(eased, problem_of(eased))
        roads = {"distance": problem.distance, "travel_time": problem.travel_time}
        return most_with(eased, problem_of(eased, origins=0)._replace(**roads))

    floor = problem.min_met - NOISE
    gains = {rule: min(floor, most_without([rule])) - most for rule in rules}
    if (largest := max(gains.values())) > NOISE:
        # A search finds a little more whatever is lifted, so small gains say nothing.
        named = [rule for rule in rules if gains[rule] > largest / 2]
    else:
        named = [rule for rule in rules if most_without(other for other in rules if other != rule) < floor]
    if not named:
        return "Lower min_met"
    which = "that" if len(named) == 1 else "one of these" if largest > NOISE else "these together"
    return f"What holds it back: {'; '.join(rule.words for rule in named)}. Lower min_met, or ease {which}"


def _rules(instance: Instance) -> list[_Rule]:
    plenty = sum(map(total_owed, instance.points)) + len(instance.points)  # with room to round each up
    lifted = dict.fromkeys(LIMITS) | {("vehicles", "count"): None, ("vehicles", "capacity"): plenty}
    rules = []
    for (group, key), value in lifted.items():
        values = [(each.id, getattr(each, key)) for each in getattr(instance, group)]
        if named := [f"'{id}' ({value_in_words(own)})" for id, own in values if own is not None]:
            words = f"{LEADS.get(key, 'the')} `{key}` of {some(named, MOST_NAMED)}"
            rules.append(_Rule(words, group, key, value))
    rules.append(_Rule("the depots' `supply`", "depots", "supply", (plenty,) * instance.periods))
    if any(None in row for matrix in (instance.distances, instance.travel_times) for row in matrix or ()):
        rules.append(_Rule("the roads that are missing or closed", ""))
    return rules


def _without(instance: Instance, rule: _Rule) -> Instance:
    if not rule.group:
        matrices = {"distances": instance.distances, "travel_times": instance.travel_times}
        return instance.model_copy(update={key: rows and _filled(rows) for key, rows in matrices.items()})
    records = (each.model_copy(update={rule.key: rule.lifted}) for each in getattr(instance, rule.group))
    return instance.model_copy(update={rule.group: tuple(records)})


def _filled(rows: Matrix) -> Matrix:
    """A missing road becomes as long as the longest."""
    longest = max(value or 0.0 for row in rows for value in row)
    return tuple(tuple(longest if value is None else value for value in row) for row in rows)
