"""Sites as other tables refer to them: by id, or by a name that only one of them has."""

from collections.abc import Collection, Iterable, Iterator, Mapping

from ....model.errors import suggestion
from .words import folded


class SiteNames(Mapping[str, str]):
    """From an id or a name to the id. It lists the ids."""

    def __init__(self, sites: Iterable[tuple[str, str | None]]) -> None:
        self._ids: dict[str, None] = {}
        self._named: dict[str, dict[str, None]] = {}
        for site, name in sites:
            self._ids[site] = None
            if name:
                self._named.setdefault(folded(name), {})[site] = None

    def __getitem__(self, text: str) -> str:
        if text in self._ids:
            return text
        if len(sites := self._named.get(folded(text), ())) != 1:
            raise KeyError(text)
        return next(iter(sites))

    def __iter__(self) -> Iterator[str]:
        return iter(self._ids)

    def __len__(self) -> int:
        return len(self._ids)

    def hint(self, text: str) -> str:
        """To append to a message about text that is no site."""
        if sharing := self._named.get(folded(text)):
            return f"; {' and '.join(sharing):.60} share this name, so write the id"
        if hint := _id_hint(text, self._ids):
            return hint
        return suggestion(text, [*self._ids, *self._named]) if len(self) <= 100 else ""


def _id_hint(site: str, ids: Collection[str]) -> str:
    for other in ids:
        if other.lstrip("0") == site.lstrip("0"):
            return f"; a spreadsheet may have dropped leading zeros, since there is a '{other}'"
        if other.casefold() == site.casefold():
            return f"; did you mean '{other}'?"
    return ""
