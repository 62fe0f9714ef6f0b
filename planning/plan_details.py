"""What the report, the route sheets and replanning all say about a plan."""

from collections import Counter
from collections.abc import Iterable, Sequence

from ..model.errors import InputError, Mistake
from ..model.front import Front
from ..model.front.checking import FrontCheck, segment_name
from ..model.front.wording import figures
from ..model.instance import Instance
from ..model.plan import Plan, distinct_names

DECIMALS = 4


def pick_checked(front: Front, choice: str | int) -> tuple[int, Plan]:
    """A plan and its number. One that was edited into breaking a rule never reaches a driver."""
    number = front.number(choice)
    refuse_faulty(FrontCheck(front), [number])
    return number, front.pick(number)


def refuse_faulty(
    judge: FrontCheck, numbers: Iterable[int], source: str = "", segments: Iterable[tuple[int, int]] = ()
) -> None:
    problems = [Mistake((f"plan {n}",), fault) for n in numbers for fault in judge.plan_faults(n)]
    problems += [Mistake((segment_name(s),), fault) for s in segments for fault in judge.segment_faults(s)]
    if problems:
        raise InputError(problems, source)


def headline(front: Front, number: int) -> str:
    return f"{front.instance.name}, plan {number}: {figures(front.pick(number))}"


def tidy(figure: float) -> float:
    """Without a solver's noise in the last digits, and a whole number without its point."""
    whole = int(figure)
    return whole if whole == figure else round(figure, DECIMALS)


def amount(value: float) -> str:
    return f"{value:,.2f}".rstrip("0").removesuffix(".")


def goes_by_vehicle(instance: Instance) -> bool:
    """Under any field rule, routes are shown by vehicle and trip. Without one, a route is a vehicle."""
    records = (instance, *instance.vehicles, *instance.sites)
    return any(rule != "distance_rounding" for record in records for rule in record.field_rules())


def period_names(instance: Instance) -> tuple[str, ...]:
    return distinct_names(instance.period_labels, instance.periods)


def period_numbered(text: str, names: Sequence[str]) -> int | None:
    """From 0. A number is a place only where no label is one: a replanned horizon may start at 3."""
    places = [] if any(map(str.isdecimal, names)) else [str(t + 1) for t in range(len(names))]
    return places.index(text) if text in places else None


def site_names(instance: Instance) -> list[str]:
    """What people call each site. The id stands in for a missing name, and tells equal names apart."""
    names = [site.name or site.id for site in instance.sites]
    uses = Counter(names)
    return [
        name if uses[name] == 1 or name == site.id else f"{name} ({site.id})"
        for name, site in zip(names, instance.sites)
    ]


def site_details(instance: Instance) -> list[str]:
    """The small print under each site's name: a position to type into a phone, and its id."""
    details = []
    for site, name in zip(instance.sites, site_names(instance)):
        position = "" if site.lat is None else f"{site.lat:.5f}, {site.lon:.5f}"
        details.append(f"{position} ({site.id})".strip() if name == site.name != site.id else position)
    return details
