"""The field rules that a front follows, in words."""

from ..model.fields import KEYS
from ..model.front import Front
from ..model.instance import Instance
from ..model.rules import rules_in_use, value_in_words
from .plan_details import site_names, some


def rules_in_force(front: Front) -> list[tuple[str, str]]:
    """Each key, with what it means for this instance."""
    instance = front.instance
    meanings = [
        (
            rule,
            floor_sentence(front) if rule == "min_met" else KEYS[rule].rule.format(_values(instance, rule)),
        )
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
