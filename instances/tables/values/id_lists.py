"""Several ids in one cell, such as `van, 4x4`."""

import re
from collections.abc import Collection, Sequence

from ..files.grid import quoted_ids

ALL, NONE = ("all", "any"), ("none",)
ITEM = re.compile(r'\s*(?:"((?:[^"]|"")*)"|([^,;|\n，、；]+))')
LOOSE_SEPARATOR = re.compile(r"\s+(?:and|or)\s+|[\s/+&]+")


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
