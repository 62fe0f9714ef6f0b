"""The vocabulary of tables, and words evened out to match whatever their case, accents and spacing."""

import re
import tomllib
import unicodedata
from collections.abc import Mapping, Sequence
from difflib import get_close_matches
from functools import lru_cache
from pathlib import Path

from ....model.fields import KEYS
from ..files.grid import Cell, as_text

# Each column's name, with the other headings that it may have, best first.
Headings = Mapping[str, Sequence[str]]

BRACKETED = re.compile(r"(?<=.)[(\[](.*)[)\]]")
ACCENT = re.compile(r"[\u0300-\u036f]")


def folded(cell: Cell) -> str:
    text = as_text(cell)
    if not text.isascii():
        text = unicodedata.normalize("NFC", ACCENT.sub("", unicodedata.normalize("NFKD", text)))
    return " ".join(text.casefold().split())


def plain(heading: Cell) -> str:
    """A heading without case, accents, spacing or unit: 'Service Time (h)' is 'servicetime'."""
    return _plain(as_text(heading))


@lru_cache(maxsize=4096)
def _plain(text: str) -> str:
    return re.sub(r"[\W_]", "", BRACKETED.sub("", folded(text)))


def words_of(heading: Cell) -> list[str]:
    """'TravelTime_min' has the words travel, time and min."""
    return re.findall(r"[^\W_]+|%", folded(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", as_text(heading))))


def listed(text: str) -> tuple[str, ...]:
    return tuple(word.strip() for word in text.split(",") if word)


def near_miss(word: Cell, headings: Headings) -> str | None:
    """The name that this word is, but for a slip of the keys."""
    known = spellings(headings)
    close = get_close_matches(plain(word), [each for each in known if len(each) > 3], 1, 0.8)
    return known[close[0]] if close else None


def has_word(pattern: str, heading: Cell) -> bool:
    """Whether a word of the heading begins as the pattern says. `{name}` is one of the vocabulary's."""
    while "{" in pattern:
        pattern = pattern.format_map(VOCABULARY["patterns"])
    return bool(re.search(f"(?<![a-z])(?:{pattern})", " ".join(words_of(heading))))


def spellings(headings: Headings) -> dict[str, str]:
    """Each name, under every plain form of it."""
    return {plain(word): name for name, others in headings.items() for word in (name, *others)}


VOCABULARY = tomllib.loads((Path(__file__).parents[2] / "data" / "vocabulary.toml").read_text("utf-8"))
PLAIN, SITE_WORDS, MONTHS, COLUMN_WORDS = (
    {name: listed(words) for name, words in VOCABULARY[part].items()}
    for part in ("plain", "sites", "months", "columns")
)
COLUMN_WORDS |= {name: listed(key.headings) for name, key in KEYS.items()}
ID_KEYS = {name: key.ids for name, key in KEYS.items() if key.ids}
YES, NO = PLAIN["yes"], PLAIN["no"]
