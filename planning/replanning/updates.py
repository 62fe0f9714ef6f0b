"""An update is the planner's file, edited or not. What it may have changed by accident is refused."""

from collections.abc import Collection, Iterator, Mapping, Sequence

from ...instances.tables.values.site_names import SiteNames
from ...instances.tables.values.words import folded
from ...model.demand import is_uncertain
from ...model.errors import InputError, Mistake
from ...model.fields import Depot, Site
from ...model.instance import Instance, parse_instance
from ...model.messages import notify, some
from ..plan_details import amount, period_names
from .actuals import COUNTED, OWED, SETTLED

# By id: each depot's stock, and each point's backlog.
Balances = Mapping[str, float]


def opening_balances(instance: Instance) -> dict[str, float]:
    return {depot.id: depot.stock for depot in instance.depots} | {p.id: p.backlog for p in instance.points}


def aligned(instance: Instance, done: int, update: Instance) -> tuple[int, tuple[str, ...]]:
    """Where the periods to come start in `update`, and their names."""
    ours, theirs = period_names(instance), period_names(update)
    to_come = ours[done:]
    if ours[done - 1] in theirs:
        first = theirs.index(ours[done - 1]) + 1
        if theirs[first : first + len(to_come)] == to_come:
            return first, theirs[first:]
    elif theirs[: len(to_come)] == to_come:
        return 0, theirs
    if update.period_labels is None and update.periods == len(to_come):
        notify(f"the update has as many periods as remain, so its first is taken as period {to_come[0]}")
        return 0, to_come
    raise InputError(
        f"the update's periods run from {theirs[0]} to {theirs[-1]}, but those to come are {to_come[0]} to "
        f"{to_come[-1]}; give it these periods under the same names"
    )


def with_known_ids(update: Instance, instance: Instance) -> Instance:
    """An id that has changed only in case, accents or spacing gets its old spelling back."""
    renamed: dict[str, str] = {}
    for before, after in ((instance.depots, update.depots), (instance.points, update.points)):
        gone = SiteNames((site.id, None) for site in _missing(before, update.sites))
        new = SiteNames((site.id, None) for site in _missing(after, instance.sites))
        renamed |= {id: gone[id] for id in new if id in gone and gone[id] in new}
    if not renamed:
        return update
    notify(f"in the update, {some([f'{new!r} is taken as {old!r}' for new, old in renamed.items()])}")
    data = {key: getattr(update, key) for key in update.model_fields_set}
    for group, key in (("depots", "id"), ("points", "id"), ("vehicles", "depot")):
        data[group] = [each.model_dump(exclude_unset=True) for each in getattr(update, group)]
        for record in (record for record in data[group] if record.get(key) in renamed):
            record[key] = renamed[record[key]]
    return parse_instance(data).with_notices(update.notices)


def with_old_protection(
    update: Instance, instance: Instance, alpha: float | None, gamma: float | None
) -> Instance:
    """The old plan's alpha and gamma hold where neither the update nor the caller gives one."""
    protected = gamma != 0 and instance.uncertainty.gamma > 0 and is_uncertain(instance)
    chosen, problems = {"alpha": alpha, "gamma": gamma}, []
    for name in [name for name, given in chosen.items() if given is None]:
        old, new = getattr(instance.uncertainty, name), getattr(update.uncertainty, name)
        change = f"{new:g}, and the old plan was made with {old:g}"
        if name not in update.uncertainty.model_fields_set:
            chosen[name] = old
        elif new < old and protected:
            advice = f"Add --{name} {old:g} to keep that protection, or --{name} {new:g} to lower it"
            problems.append(Mistake((name,), f"is {change}. {advice}"))
        elif new != old:
            notify(f"the update's {name} is {change}")
    update = update.with_uncertainty(**chosen)
    if protected and not problems and alpha is None and not is_uncertain(update):
        cause = "no demand has one, so the old plan's gamma would protect against nothing"
        problems.append(Mistake(("deviation",), f"{cause}. Put them back, or add --alpha, or --gamma 0"))
    if problems:
        raise InputError(problems, "the update")
    return update


def _site_problems(
    update: Instance, instance: Instance, books: Balances, counted: Collection[str]
) -> Iterator[Mistake]:
    """Wherever a balance would be lost, or go to the wrong site."""
    for before, after in ((instance.depots, update.depots), (instance.points, update.points)):
        new, gone = _missing(after, instance.sites), _missing(before, after)
        for site in gone:
            is_owed = not isinstance(site, Depot) and books[site.id] > 0
            if abs(books[site.id]) > SETTLED and (new or is_owed or isinstance(site, Depot)):
                twin = next(
                    (f"'{other.id}'" for other in new if _marks(other) & _marks(site)), "another site"
                )
                cause = (
                    f"is missing, and {_standing(site, books[site.id])}. If it is now {twin}, give that the "
                    f"id '{site.id}'. If it is gone, write 0 for it in a column "
                    f"'{OWED if is_owed else COUNTED}' of the actuals"
                )
                yield Mistake((site.id,), cause)
        if gone:
            notify(f"the update leaves out {some([site.id for site in gone])}")
        if new:
            notify(f"new in the update, with no past demand or deliveries: {some([site.id for site in new])}")
        known = {site.id: site for site in before}
        holders = {mark: site.id for site in before for mark in _marks(site)}
        for site in (site for site in after if site.id in known and site.id not in counted):
            others = [] if _marks(site) & _marks(known[site.id]) else map(holders.get, _marks(site))
            if other := min((id for id in others if id and books[id] != books[site.id]), default=None):
                cause = (
                    f"has the name or position that '{other}' had, and balances go by id. Give each site its "
                    f"old id, or else give what this one holds in a column '{COUNTED}' of the actuals"
                )
                yield Mistake((site.id,), cause)


def updated_balances(
    update: Instance,
    instance: Instance,
    books: Balances,
    counted: Collection[str],
    earlier: Sequence[Balances],
    starts_now: bool,
) -> dict[str, float]:
    """The books, with the update's figures where they count. One that is as it was `earlier` may be stale."""
    stated, used, problems = opening_balances(update), dict(books), []
    # Our own JSON, which states its format, gives every point a backlog. So zeros throughout say nothing.
    blank = "format" in update.model_fields_set and not any(point.backlog for point in update.points)
    for site in (site for site in (update.depots if blank else update.sites) if site.id in books):
        key, figure = "stock" if isinstance(site, Depot) else "backlog", stated[site.id]
        if key not in site.model_fields_set or abs(figure - books[site.id]) <= SETTLED:
            continue
        unchanged = any(abs(each.get(site.id, 0.0) - figure) <= SETTLED for each in earlier)
        both = (
            f"{_standing(site, figure)} by the update, and {_standing(site, books[site.id])} by the actuals"
        )
        column = OWED if key == "backlog" and max(figure, books[site.id]) > 0 else COUNTED
        count = f"give today's figure in a column '{column}' of the actuals"
        if site.id in counted:
            if starts_now and not unchanged:
                problems.append(Mistake((site.id, key), f"it {both}, which count it; delete one figure"))
        elif not starts_now:
            if earlier and not unchanged:
                first = period_names(update)[0]
                cause = f"it {both}. That figure has changed, but dates from period {first}, which is over"
                problems.append(Mistake((site.id, key), f"{cause}; put it back, or {count}"))
        elif unchanged or (key == "backlog" and not figure) or figure < 0 < books[site.id]:
            doubt = "may be an old one" if unchanged or not figure else "may leave out what is owed"
            cause = f"it {both}. The update starts now, but its figure {doubt}"
            problems.append(Mistake((site.id, key), f"{cause}; delete it, or {count}"))
        else:
            used[site.id] = figure
            notify(f"{site.id} {both}; the update's figure is used")
    if problems := [*_site_problems(update, instance, books, counted), *problems]:
        raise InputError(problems, "the update")
    return used


def _standing(site: Site, balance: float) -> str:
    is_owed = not isinstance(site, Depot) and balance > 0
    return f"{'is owed' if is_owed else 'holds'} {amount(abs(balance))}"


def _missing(sites: Sequence[Site], among: Sequence[Site]) -> list[Site]:
    ids = {site.id for site in among}
    return [site for site in sites if site.id not in ids]


def _marks(site: Site) -> set[object]:
    """What tells a site apart, other than its id."""
    marks = {folded(site.name), (site.x, site.y, site.lat, site.lon)}
    return marks - {"", (None,) * 4}
