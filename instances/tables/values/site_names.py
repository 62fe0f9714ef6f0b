"""Records as other tables refer to them: by id or name in any case, and several in one cell."""

import re
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence

from ....model.errors import suggestion
from ..files.grid import quoted_ids
from .words import folded

ALL, NONE = ("all", "any"), ("none",)
ITEM = re.compile(r'\s*(?:"((?:[^"]|"")*)"|([^,;|\n，、；]+))')
LOOSE_SEPARATOR = re.compile(r"\s+(?:and|or)\s+|[\s/+&]+")


class SiteNames(Mapping[str, str]):
    """From an id, or a name or spelling that only one record has, to the id. It lists the ids."""

    def __init__(self, sites: Iterable[tuple[str, str | None]]) -> None:
        self._ids: dict[str, None] = {}
        self._spelt: dict[str, dict[str, None]] = {}
        self._named: dict[str, dict[str, None]] = {}
        self._exactly_named: dict[str, dict[str, None]] = {}  # Peña and Pena may be two sites
        self.as_written: set[str] = set()
        for site, name in sites:
            self._ids[site] = self._spelt.setdefault(folded(site), {})[site] = None
            self.as_written |= {site, name or site}
            if name:
                self._named.setdefault(folded(name), {})[site] = None
                self._exactly_named.setdefault(name.casefold(), {})[site] = None

    def __getitem__(self, text: str) -> str:
        if text in self._ids:
            return text
        if len(sites := self._meant(text)) != 1:
            raise KeyError(text)
        return next(iter(sites))

    def __contains__(self, text: object) -> bool:
        return text in self._ids or len(self._meant(str(text))) == 1

    def __iter__(self) -> Iterator[str]:
        return iter(self._ids)

    def __len__(self) -> int:
        return len(self._ids)

    def _meant(self, text: str) -> dict[str, None]:
        named = self._exactly_named.get(text.casefold()) or self._named.get(folded(text), {})
        return self._spelt.get(folded(text), {}) | named

    def hint(self, text: str) -> str:
        """To append to a message about text that is no site."""
        if sharing := self._meant(text):
            return f"; {' and '.join(sharing):.60} share this name, so write the id"
        if other := next((site for site in self if site.lstrip("0") == text.lstrip("0")), None):
            return f"; a spreadsheet may have dropped leading zeros, since there is a '{other}'"
        return suggestion(text, [*self._ids, *self._named]) if len(self) <= 100 else ""


def read_ids(text: str, known: Collection[str]) -> list[str] | None:
    """None stands for all. An id that holds a separator is put in double quotes, unless it stands alone."""
    if text in known:
        return [text]
    if text.casefold() in (*ALL, *NONE):
        return None if text.casefold() in ALL else []
    ids = []
    for quoted, bare in ITEM.findall(text):
        ids += [quoted.replace('""', '"')] if quoted else _bare_ids(bare.strip(), known)
    return ids if ids or text == "[]" else [text]


def _bare_ids(text: str, known: Collection[str]) -> list[str]:
    """Other separators count only between known ids. Brackets and quotes come from a saved Python list."""
    if text in known:
        return [text]
    parts = [part for part in LOOSE_SEPARATOR.split(text) if part]
    for reading in (parts, [text.strip("[]'")] if text != "[]" else []):
        if all(part in known for part in reading):
            return reading
    return [text]


def write_ids(ids: Sequence[str], known: Collection[str]) -> str:
    plain = ", ".join(ids) or NONE[0]
    return plain if read_ids(plain, known) == list(ids) else quoted_ids(ids)
