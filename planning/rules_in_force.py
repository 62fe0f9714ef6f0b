"""The field rules that a front follows, in words."""

from ..model.front import Front
from ..model.instance import Instance
from ..model.rules import rules_in_use, value_in_words
from .plan_details import site_names, some

MEANINGS = {
    "visits": "A point is visited only when that helps, and what it is owed stays owed.",
    "split_deliveries": "Several trips may call at a point in one period.",
    "access": "Only some vehicle types can call: {}.",
    "carry_over": "What a depot does not ship stays there for later periods.",
    "stock": "At the depots at the start: {}.",
    "holding_cost": "For each unit in stock at the end of a period: {}.",
    "storage": "The most that a point can hold: {}.",
    "depot": "Home depots: {}.",
    "trips": "The most trips of a vehicle in a period: {}.",
    "shift": "The longest time from first departure to last return: {}.",
    "reload_time": "Between a vehicle's trips: {}.",
    "priority": "A shortage counts this many times over: {}.",
    "fairness": "Fairness aims at equal shares of need, whatever a point's size.",
}


def rules_in_force(front: Front) -> list[tuple[str, str]]:
    """Each key, with what it means for this instance."""
    instance = front.instance
    meanings = [
        (rule, floor_sentence(front) if rule == "min_met" else MEANINGS[rule].format(_values(instance, rule)))
        for rule in rules_in_use(instance)
    ]
    return [(rule, meaning) for rule, meaning in meanings if meaning]


def floor_sentence(front: Front) -> str | None:
    floor = front.instance.min_met
    if not floor or isinstance(floor, str):
        return None
    sentence = f"Every plan meets at least {floor:.1%} of demand"
    if front.details.get("min_met") == "auto":
        most = front.stated("found_met")
        return f"{sentence}: the automatic floor{f', 90% of the {most:.1%} that can be met' if most else ''}."
    return f"{sentence}."


def _values(instance: Instance, key: str) -> str:
    names = site_names(instance)
    if key == "depot":
        depots = dict(zip((depot.id for depot in instance.depots), names))
        return some(
            [f"{vehicle.id} ({depots[vehicle.depot]})" for vehicle in instance.vehicles if vehicle.depot]
        )
    named = [*((vehicle.id, vehicle) for vehicle in instance.vehicles), *zip(names, instance.sites)]
    return some(
        [
            f"{name} ({value_in_words(getattr(record, key))})"
            for name, record in named
            if key in record.model_fields_set and key in record.field_rules()
        ]
    )
