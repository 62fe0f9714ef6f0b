"""Whether a column, a setting or a sheet that is not read looks as if it should change the plan."""

import re
from collections.abc import Callable, Collection, Mapping, Sequence

from .measures import CURRENCY, KINDS, LENGTH, TIME, clock_span, minutes_of_day
from .periods import is_period, is_weekday
from .site_names import read_ids
from .words import ID_KEYS, NO, PLAIN, VOCABULARY, YES, Headings, has_word, listed, near_miss, plain

Texts = Sequence[str]  # a column's cells; an empty one is ""
Sign = tuple[str, str]  # why they may matter, and the key that they may be
CAUSES = VOCABULARY["causes"]
DATE = re.compile(r"\d{4}-\d\d|\d+[/.-]\d+[/.-]\d+")
CELLS_SAMPLED = 200
WORDY_KEYS = (*ID_KEYS, "excluded", "priority")
# A second column of these changes no plan.
LABELS = listed("id, name, point, from, to, lat, lon, x, y, coordinates, period, status, value")


def figures(texts: Texts) -> bool:
    """Numbers or times, but not dates."""
    filled = [CURRENCY.sub("", text).lstrip("+-.") for text in texts if text][:CELLS_SAMPLED]
    return sum(text[:1].isdigit() and not DATE.match(text) for text in filled) * 2 >= len(filled) > 0


def _varied(texts: Texts) -> bool:
    return len(set(map(plain, texts))) > 1


def _switches(texts: Texts) -> bool:
    words = set(map(plain, texts))
    is_count = figures(texts) and not words <= {"0", "1", ""}
    return len(words) > 1 and not is_count and bool(words & {*YES, *NO, *PLAIN["in_use"], "x"})


CELL_TESTS: dict[str, Callable[[Texts], bool]] = {
    "any": any,
    "figures": figures,
    "varied": _varied,
    "names": lambda texts: _varied(texts) and not figures(texts),
    "values": lambda texts: figures(texts) or plain(texts[0]) in YES + NO,
    "units": lambda texts: _varied(texts) or plain(texts[0]) in {*KINDS["mass"], *TIME, *LENGTH},
    "switches": _switches,
}


def _says_closed(text: str) -> bool:
    return plain(text) in PLAIN["out_of_use"] or has_word("{out_of_use}", text)


def may_be_period(heading: str, texts: Texts) -> bool:
    return figures(texts) and not has_word("total|sum|average|mean|{descriptive}", heading)


def sign_of_a_rule(
    table: str, heading: str, texts: Texts, keys: Headings, ids: Mapping[str, Collection[str]]
) -> Sign | None:
    """`table` is the kind of table, `keys` are its columns, and `ids` those of the depots and vehicles."""
    if not (distinct := [text for text in dict.fromkeys(texts) if text]):
        return None
    has_figures, words = figures(texts), [text for text in distinct if not text[0].isdigit() or text == "4x4"]
    if has_word("{descriptive}", heading):
        return None
    if table not in ("roads", "plans") and any(map(_says_closed, words)):
        return CAUSES["status"], "status"
    if plain(heading) in PLAIN["remarks"]:
        return None
    known = {key: others for key, others in keys.items() if key not in LABELS}
    key = near_miss(heading, known) or near_miss(re.sub(r"\d.*", "", heading), known)
    if key and (has_figures or key in WORDY_KEYS or table == "settings"):
        return f"may be meant as '{key}'", " ".join([key, *re.findall(r"\d.*|\(.*", heading)])
    if table == "plans":
        return None
    if has_figures and table != "settings" and (is_period(heading) or is_weekday(heading)):
        return CAUSES["period"], ""
    for tables, pattern, test, cause, key in VOCABULARY["unread"]["signs"]:
        if table in tables and has_word(pattern, heading) and CELL_TESTS[test](texts):
            return CAUSES.get(cause) or cause, key
    if any(clock_span(text) or (":" in text and minutes_of_day(text)) for text in distinct[:CELLS_SAMPLED]):
        return CAUSES["hours"], ""
    if table != "points" and len(words) > 1 and any(has_word("^({goods})", text) for text in words):
        return CAUSES["goods"], ""
    group = "depots" if table == "vehicles" else "vehicles"
    others, key = ids.get(group, ()), next(name for name in ID_KEYS if ID_KEYS[name] == group)
    if words and all(one in others for text in words for one in read_ids(text, others) or [text]):
        return CAUSES[key], key
    return None
