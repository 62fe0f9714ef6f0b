"""The tables of an instance, and the titles and headings that they may have."""

from ....model.fields import RECORDS, SETTINGS
from ..values import words
from ..values.measures import is_unit, name_of
from ..values.words import COLUMN_WORDS, PLAIN, SITE_WORDS, Headings, listed, plain, words_of

SITES, MATRICES = ("depots", "points"), ("distances", "travel_times")
# Each value that changes by period, and the table of the sites that it belongs to.
SERIES = {name: group for group, keys in RECORDS.items() for name, key in keys.items() if key.by_period}
# Columns that are no key of theirs, but from which one is worked out.
OTHER_COLUMNS = {"depots": ["coordinates"], "points": ["coordinates", "stock", "penalty", "rank", "excluded"]}
TABLES = {name: listed(titles) for name, titles in words.VOCABULARY["tables"].items()}
TABLES |= {name: TABLES[name] + COLUMN_WORDS[name] for name in SERIES}
TABLE_NAMES = words.spellings(TABLES)
SETTING_HEADINGS = {name: COLUMN_WORDS[name] for name in SETTINGS}


def table_name(title: str) -> str | None:
    """A title may end in a unit, and have words such as 'matrix'. A copy's '(2)' or '(old)' makes it none."""
    outer, bracket, *_ = *words.BRACKETED.split(title), ""
    if bracket and not any(map(is_unit, [bracket, *words_of(bracket)])):
        return None
    stem = " ".join(word for word in words_of(outer) if word not in PLAIN["fillers"])
    return TABLE_NAMES.get(plain(title)) or name_of(stem, TABLE_NAMES)


def site_headings(group: str) -> Headings:
    """A table with names and no ids has its names for ids."""
    usual, others = (*SITE_WORDS[group][:2], "site"), SITE_WORDS[group][2:]

    def forms(kind: str, nouns: tuple[str, ...]) -> list[str]:
        return [pattern.format(noun) for noun in nouns for pattern in SITE_WORDS[f"{kind}_forms"]]

    codes = (*forms("code", usual[:2]), "code", *forms("code", ("site", *others)), *SITE_WORDS["codes"])
    names = (*SITE_WORDS["names"], *forms("name", (*usual, *others)))
    return {"id": (*codes, *usual, *names, *others), "name": (*names, *usual, *others)}


def series_headings(kind: str) -> Headings:
    amounts = (*COLUMN_WORDS[kind], *COLUMN_WORDS["amount"])
    return {"id": site_headings(SERIES[kind])["id"], "period": COLUMN_WORDS["period"], kind: amounts}


def record_headings(group: str) -> Headings:
    columns = {key: COLUMN_WORDS[key] for key in (*RECORDS[group], *OTHER_COLUMNS.get(group, ()), "status")}
    if group == "vehicles":
        return columns | {"id": (*COLUMN_WORDS["vehicle"], *SITE_WORDS["codes"], *SITE_WORDS["names"])}
    return {**columns, **site_headings(group)}
