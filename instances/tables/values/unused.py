"""Columns that are not read get one line for all, and a loud one if they seem to matter."""

import re
from collections.abc import Collection, Mapping
from difflib import get_close_matches

from ..files.grid import Cell
from .words import Headings, plain, spellings, words_of

LOUD = "CHECK THIS"
MOST_NAMED = 6

_WINDOWS = (
    r"window|opens?\b|opening (hours|time)|closes\b|closing|deadline|due\b|earliest|latest|horaire|horario|"
    r"ouverture|fermeture|时间窗"
)
_STATUS = r"status|active|closed|available|operational|functional|include|exclude|statut|estado|状态"
_AMOUNTS = r"quantit|qty|cantidad|weight|volume|poids|peso|kg\b|tonne|carton|pallet|重量|数量"
_MONEY = r"cost|price|fee\b|rate\b|cout|prix|costo|coste|precio|custo|preco|成本|费用"
_TIME = r"time\b|duration|hours?\b|minutes?\b|temps|duree|heure|tiempo|horas?\b|tempo|时间"
_EVERY_ROW = "every row is used, so delete those that should not be"
# For each table: how a word of the heading begins, and what to do about it. The first that fits is said.
ADVICE: dict[str, dict[str, str]] = {
    "points": {
        _WINDOWS: "time windows are not modelled",
        r"depot|warehouse|served (by|from)|entrepot|almacen|armazem|仓库": (
            "the plan chooses each point's depot; a vehicle may have a home 'depot'"
        ),
        r"stock|inventor|existencia|estoque|库存": "head what it holds 'stock', and its room 'storage'",
        r"backlog|owed|unmet|shortfall|overdue|retard|arrier|pendien|penden|欠": "what is owed is 'backlog'",
        r"priorit|priorid|urgen|sever|critical|紧急|优先": "a weight for each point is headed 'priority'",
        rf"demand|need|requir|request|besoin|neces|consum|需求|{_AMOUNTS}": (
            "there is one kind of goods, and only its 'demand' is read"
        ),
        r"access|acces|vehicle|truck": "list the vehicles that can call there under 'access'",
        _TIME: "the time that a stop takes is headed 'service_time'",
        _STATUS: _EVERY_ROW,
    },
    "depots": {
        _WINDOWS: "a depot has only a 'start_time', and a vehicle a 'shift'",
        r"storage|capaci|容量": "only points have a limit on storage; what a depot can ship is its 'supply'",
        rf"stock|inventor|supply|available|disponi|库存|供|{_AMOUNTS}": (
            "head what is there at the start 'stock', and what arrives 'supply'"
        ),
        r"vehicle|truck|fleet|camion|车": "give the vehicles a 'count' and a home 'depot' in their own table",
        _MONEY: "a depot costs its 'rent' and its 'holding_cost'",
        _TIME: "a depot's times are 'start_time' and 'reload_time'",
        _STATUS: _EVERY_ROW,
    },
    "vehicles": {
        r"speed|vitesse|velocid|速": "all vehicles drive at the one 'speed' in the settings",
        rf"{_MONEY}|fuel": "a trip costs its 'fixed_cost', and each km the settings' cost_per_distance",
        r"trips?\b|rotation|viaje|viage|趟": "the most trips in a period are headed 'trips'",
        rf"shift|range|{_TIME}": "the longest working day is headed 'shift'",
        r"count|number|no\b|n\b|nb\b|num|units|trucks|vehicles|fleet|available|disponi|quanti|cantidad|数": (
            "how many there are is headed 'count'"
        ),
        rf"capaci|load|{_AMOUNTS}": "only one 'capacity' is read, in the unit of demand",
        _STATUS: _EVERY_ROW,
    },
    "roads": {
        rf"distan|length|{_TIME}": "one column is read as 'distance' and one as 'time', each from one table",
        rf"{_STATUS}|block|flood|passable": "write 'no road' as the value of a closed road",
    },
    "series": {r"item|product|commodit|article|produ|物资": "there is one kind of goods"},
}


def advice_on(heading: Cell, absent: Headings, advice: Mapping[str, str]) -> str:
    """Empty for a column that does not look as if it should change the plan."""
    known = spellings(absent)
    if close := get_close_matches(plain(heading), [word for word in known if len(word) > 3], 1, 0.8):
        return f"did you mean '{known[close[0]]}'?"
    text = " ".join(words_of(heading))
    start = r"(?<![a-z])"
    return next((hint for words, hint in advice.items() if re.search(f"{start}({words})", text)), "")


def some(names: Collection[str], most: int = MOST_NAMED) -> str:
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join([*names][:most]) + more
