"""Which field rules an instance uses, so that a solver can refuse by name the ones that it lacks."""

from collections.abc import Collection

from .errors import InputError
from .fields import KEYS, RECORDS
from .instance import Instance

# No solver meets these: the one is for display, and the other is part of the distances that it is given.
RULES = tuple(
    name for name, key in KEYS.items() if key.rule and name not in ("day_starts", "distance_rounding")
)
# As (records, key). A record's rule whose default is None is a limit: it can only take plans away.
LIMITS = tuple(
    (group, name)
    for group, keys in RECORDS.items()
    for name, key in keys.items()
    if key.rule and key.default is None
)
LIMITS_ON_ROUTES = tuple(name for group, name in LIMITS if RECORDS[group][name].unit != "goods")
# Brute force and the proofs of infeasibility hold under any limit on routes, and are written for these too.
CHECKED_RULES = (
    *LIMITS_ON_ROUTES,
    *("visits", "split_deliveries", "trips", "reload_time"),
    *("min_met", "carry_over", "stock", "holding_cost", "storage", "priority", "fairness"),
)


def rules_in_use(instance: Instance) -> list[str]:
    """The keys that are set and that change plans or their values."""
    records = (instance, *instance.vehicles, *instance.sites)
    used = {key for record in records for key in record.field_rules()}
    if not instance.min_met:
        used.discard("min_met")
    if "trips" not in used:
        used.discard("reload_time")
    return [rule for rule in RULES if rule in used]


def lacking_rules(instance: Instance, supported: Collection[str]) -> list[str]:
    return [rule for rule in rules_in_use(instance) if rule not in supported]


def refuse_rules(instance: Instance, supported: Collection[str], solver: str, advice: str) -> None:
    if lacking := lacking_rules(instance, supported):
        named = ", ".join(f"`{rule}`" for rule in lacking)
        raise InputError(f"{solver} cannot follow {named}, which {instance.name} sets. {advice}")


def value_in_words(value: float | str | tuple[str, ...]) -> str:
    if isinstance(value, tuple):
        return " or ".join(value) or "none"
    return value if isinstance(value, str) else f"{value:,.10g}"
