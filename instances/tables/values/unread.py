"""Whether a column, a setting or a sheet that is not read looks as if it should change the plan."""

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from typing import NamedTuple

from .clock import clock_span
from .numbers import CURRENCY
from .periods import is_period, is_weekday
from .site_names import read_ids
from .synonyms import IN_USE, NO, OUT_OF_USE, REMARKS, YES
from .units import LENGTH, MASS, TIME
from .words import Headings, has_word, near_miss, plain, spellings

Texts = Sequence[str]  # a column's cells; an empty one is ""
DATE = re.compile(r"\d{4}-\d\d|\d+[/.-]\d+[/.-]\d+")
CELLS_SAMPLED = 200


def figures(texts: Texts) -> bool:
    """Numbers or times, but not dates."""
    filled = [CURRENCY.sub("", text).lstrip("+-.") for text in texts if text][:CELLS_SAMPLED]
    return sum(text[:1].isdigit() and not DATE.match(text) for text in filled) * 2 >= len(filled) > 0


def varied(texts: Texts) -> bool:
    return len(set(map(plain, texts))) > 1


def switches(texts: Texts) -> bool:
    """Some rows say yes, no or open, and others do not say the same."""
    return varied(texts) and not {*YES, *NO, *IN_USE, "x"}.isdisjoint(map(plain, texts))


def _convertible(texts: Texts) -> bool:
    return varied(texts) or plain(texts[0]) in {*MASS, *TIME, *LENGTH}


class Sign(NamedTuple):
    """In these tables, a word of the heading begins like `words` and the cells pass the test."""

    tables: str
    words: str
    cells: Callable[[Texts], bool]
    cause: str
    key: str = ""  # that it may mean


_ALL, _SITES = "points depots vehicles series roads settings", "points depots"
_HOURS = (
    r"window|opens?\b|opening|close[sd]?\b|closing|deadline|due\b|earliest|latest|ready|curfew|(un)?till?\b|"
    r"(working|business|receiving|delivery|operating) (hours|time)|hours$|horai?r|ouverture|fermeture|时间窗"
)
_STATUS = (
    r"status|(in)?active|closed|(un)?available|operation|function|includ|exclu|skip|use\b|serve\b|statut"
)
_BARS = r"not? (allow|permit|access)|forbid|prohib|ban(ned)?\b|restrict|interdit"
_AMOUNTS = r"quantit|qty|cantidad|amount|weight|volume|poids|peso|kg\b|tonne|carton|pallet|kits?\b|重量|数量"
_KINDS = r"goods?\b|items?\b|produ|commodit|article|sku|material|cargo|物资"
_GOODS = r"rice|water$|food|flour|maize|oil\b|blanket|tents?\b|tarp|medicine|drugs|vaccine|ors\b|masks?\b"
_MONEY = r"cost|price|fee\b|rate\b|rent|cout|prix|costo|coste|precio|custo|preco|成本|费用"
_TIME = r"time\b|duration|hours?\b|min(ute)?s?\b|temps|duree|heure|tiempo|horas?\b|tempo\b|时间"
_NEEDS = r"demand|need|requir|request|order\b|forecast|besoin|neces|consum|需求"
_STOCK = r"stock|inventor|balance|existencia|estoque|库存"
_VEHICLES = r"vehic|truck|lorr|4x4|4wd|fleet|camion|车"
ONE_GOOD = "may name several goods, and a plan ships one kind; give each good tables of its own"
NO_HOURS = "may give opening hours, which a plan cannot keep"
STATUS = "may say which rows to use; delete the others, or write open or closed in each cell"
ACCESS = "may say which vehicles can call; list their ids under 'access', or the others' under 'excluded'"
PERIOD = "may be a period; head it as the others are"
# The first that fits is said.
SIGNS = (
    Sign(f"{_SITES} series settings", _HOURS, figures, NO_HOURS),
    Sign("points series", r"(delivery|open|opening|closed|visit|market) days?", any, NO_HOURS),
    Sign("series points depots vehicles", _KINDS, lambda t: varied(t) and not figures(t), ONE_GOOD),
    Sign(f"{_SITES} series", _GOODS, figures, ONE_GOOD),
    Sign(_ALL, r"(units?|uom|unit of measure)$", _convertible, "may give units; state one in a heading"),
    Sign(_SITES, rf"{_BARS}|^acces|(road|route) acces|{_VEHICLES}", any, ACCESS, "access"),
    Sign(
        "points",
        r"depot|warehouse|(served|supplied) (by|from)|entrepot|almacen|仓库",
        any,
        "may tie points to depots, which a plan chooses itself",
    ),
    Sign(
        "points",
        r"priorit|priorid|rank|urgen|sever|critical|紧急|优先",
        varied,
        "may be a priority",
        "priority (weight)",
    ),
    Sign("points", r"storage|capaci|容量", figures, "may be a limit on storage", "storage"),
    Sign(_SITES, _STOCK, figures, "may be a stock", "stock"),
    Sign(
        "points", r"backlog|owed|unmet|shortfall|overdue|retard|arrier|欠", figures, "may be owed", "backlog"
    ),
    Sign(
        "points series",
        rf"{_NEEDS}|{_AMOUNTS}",
        figures,
        "may be a demand, or that of another good",
        "demand",
    ),
    Sign(
        "points",
        rf"(service|(un|off)?load|stop|dwell|wait|handl|visit)\w* ({_TIME})|^({_TIME})$",
        figures,
        "may be the time of a stop",
        "service_time",
    ),
    Sign("depots", r"storage|capaci|容量", figures, "may limit a depot, which only its supply does"),
    Sign("depots series", rf"suppl|available|disponi|供|{_AMOUNTS}", figures, "may be a supply", "supply"),
    Sign("depots", _MONEY, figures, "may be a cost; a depot has a rent and a holding_cost", "rent"),
    Sign("depots", _TIME, figures, "may be a start_time or a reload_time", "reload_time"),
    Sign(
        "vehicles", r"speed|vitesse|velocid|速", figures, "may be a speed; all drive at that of the settings"
    ),
    Sign(
        "vehicles",
        rf"{_MONEY}|per km",
        figures,
        "may be a cost; each km costs what the settings say",
        "fixed_cost",
    ),
    Sign("vehicles", r"trips?\b|rotation|viaje|viage|趟", figures, "may be its trips in a period", "trips"),
    Sign("vehicles", rf"shift|{_TIME}", figures, "may be its working day", "shift"),
    Sign(
        "vehicles",
        r"range|max|limit|start|end\b|from\b|until",
        figures,
        "may be a limit that a plan cannot keep",
    ),
    Sign(
        "vehicles",
        rf"capaci|load|m3|{_AMOUNTS}",
        figures,
        "may be a capacity, of which one is read",
        "capacity",
    ),
    Sign(
        "vehicles",
        r"count\b|^(number|n[ob]?|num)( of.*)?$|units|trucks|vehicles|fleet|available|数",
        figures,
        "may be how many there are",
        "count",
    ),
    Sign(
        "roads",
        rf"distan|length|{_TIME}|speed|toll|limit|max",
        figures,
        "may be a distance, a time or a limit",
    ),
    Sign(
        "roads",
        rf"{_STATUS}|{_BARS}|block|flood|passable",
        varied,
        "may close roads; write 'no road' as their value",
    ),
    Sign(f"{_SITES} vehicles series", _STATUS, switches, STATUS, "status"),
    Sign(f"{_SITES} vehicles series", r"^(status|statut|condition)$", varied, STATUS, "status"),
    Sign("settings", "", lambda texts: figures(texts) or plain(texts[0]) in YES + NO, "may be a rule"),
    Sign("settings", rf"{_BARS}|{_KINDS}|closed|exclu|objective|only", any, "may be a rule"),
)
# These describe a place or a file, whatever other words their heading has.
DESCRIPTIVE = (
    r"population|people|household|beds?\b|staff|patient|phone|tel\b|mobile|fax|contact|manager|year\b|"
    r"version|revision|updated|created|modified|survey|altitude|elevation|accuracy|precision|post ?code|zip"
)
WORDY_KEYS = ("access", "excluded", "depot", "priority", "visits", "fairness", "min_met")


def may_be_period(heading: str, texts: Texts) -> bool:
    return figures(texts) and not has_word(f"total|sum|average|mean|{DESCRIPTIVE}", heading)


def rule_spellings(headings: Headings) -> dict[str, str]:
    """Without the columns of which a second changes no plan."""
    labels = (
        "id",
        "name",
        "point",
        "from",
        "to",
        "lat",
        "lon",
        "x",
        "y",
        "coordinates",
        "period",
        "status",
        "value",
    )
    return spellings({key: words for key, words in headings.items() if key not in labels})


def sign_of_a_rule(
    table: str, heading: str, texts: Texts, known: Mapping[str, str], ids: Mapping[str, Collection[str]]
) -> tuple[str, str] | None:
    """Why these cells may matter, and the key that they may be. `known` spells the keys that would."""
    distinct = [text for text in dict.fromkeys(texts) if text]
    if not distinct:
        return None
    has_figures, words = figures(texts), [text for text in distinct if not text[0].isdigit() or text == "4x4"]
    if table not in ("roads", "plans") and any(
        plain(text) in (*OUT_OF_USE, "impassable", "donotuse") for text in words
    ):
        return STATUS, "status"
    if plain(heading) in REMARKS or has_word(DESCRIPTIVE, heading):
        return None
    key = near_miss(heading, known) or near_miss(re.sub(r"\d.*", "", heading), known)
    if key and (has_figures or key in WORDY_KEYS or table == "settings"):
        return f"may be meant as '{key}'", " ".join([key, *re.findall(r"\d.*|\(.*", heading)])
    if table == "plans":
        return None
    if has_figures and table != "settings" and (is_period(heading) or is_weekday(heading)):
        return PERIOD, ""
    for sign in SIGNS:
        if table in sign.tables and has_word(sign.words, heading) and sign.cells(texts):
            return sign.cause, sign.key
    if any(map(clock_span, distinct[:CELLS_SAMPLED])):
        return NO_HOURS, ""
    if table == "series" and len(words) > 1 and any(has_word(_GOODS, text) for text in words):
        return ONE_GOOD, ""
    others = ids.get("depots" if table == "vehicles" else "vehicles", ())
    if (
        table != "roads"
        and words
        and all(one in others for text in words for one in read_ids(text, others) or [text])
    ):
        return ("may be its home", "depot") if table == "vehicles" else (ACCESS, "access")
    return None
