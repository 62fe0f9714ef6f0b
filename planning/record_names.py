"""Sites and vehicle types as people write them: by id or by name, in any case."""

import unicodedata
from collections.abc import Iterable

from ..instances.tables.files.grid import trimmed
from ..model.errors import suggestion
from .plan_details import some


class Names:
    """`records` pairs each id with its name. An id wins over a name."""

    def __init__(self, kind: str, records: Iterable[tuple[str, str | None]]) -> None:
        self.kind, self.ids = kind, []
        self._by_id: dict[str, list[str]] = {}
        self._by_name: dict[str, list[str]] = {}
        for id, name in records:
            self.ids.append(id)
            self._by_id.setdefault(_folded(id), []).append(id)
            self._by_name.setdefault(_folded(name or id), []).append(id)

    def matches(self, text: str) -> list[str]:
        ids = self._by_id.get(_folded(text)) or self._by_name.get(_folded(text), [])
        return [text] if text in ids else ids

    def why_not(self, text: str) -> str:
        if several := self.matches(text):
            return f"'{text:.60}' fits the {self.kind}s {some(several)}; give the id"
        hint = suggestion(text, self._by_id | self._by_name) or f": {some(self.ids)}"
        return f"'{text:.60}' is none of the {self.kind}s{hint}"


def _folded(text: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", trimmed(text) or "").casefold().split())
