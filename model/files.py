"""Reading and writing files without losing any."""

import json
import os
import uuid
from collections import Counter
from pathlib import Path
from tempfile import TemporaryFile
from typing import Any

from .errors import InputError

LARGEST_FILE = 1_000_000_000
FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "'")


def read_bytes(path: Path, limit: int = LARGEST_FILE) -> bytes:
    try:
        if path.stat().st_size > limit:
            raise InputError(f"the file is larger than the limit of {limit / 1e6:,.0f} MB", str(path))
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}", str(path)) from None


def read_json(path: Path) -> Any:
    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        mapping = dict(pairs)
        if len(mapping) < len(pairs):
            key = Counter(key for key, _ in pairs).most_common(1)[0][0]
            owner = f"the object with id {mapping['id']!r}" if "id" in mapping else "one object"
            raise InputError(f"the key '{key}' appears twice in {owner}", str(path))
        return mapping

    try:
        return json.loads(read_bytes(path), object_pairs_hook=without_repeats)
    except json.JSONDecodeError as error:
        cause = f"line {error.lineno}, column {error.colno}: not valid JSON ({error.msg})"
    except UnicodeDecodeError as error:
        cause = f"byte {error.start}: not Unicode text; save the file as UTF-8"
    except (RecursionError, ValueError) as error:
        cause = f"not usable JSON ({error})"
    raise InputError(cause, str(path))


def write_atomically(path: Path, content: str | bytes) -> None:
    """Replace `path` in one step, so that a crash leaves the old file or the new one, never half of one."""
    draft = path.with_name(f".{uuid.uuid4().hex}.tmp")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            with draft.open("wb") as file:
                file.write(content.encode() if isinstance(content, str) else content)
                file.flush()
                os.fsync(file.fileno())
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"cannot be written: {error.strerror}", str(path)) from None


def ensure_writable(folder: Path, *names: str) -> None:
    """Fail now, not after an hour's work, if the named files could not be written into `folder`."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        TemporaryFile(dir=folder).close()
    except OSError as error:
        cause = "it is a file" if folder.is_file() else error.strerror
        raise InputError(f"cannot be used as the output folder: {cause}", str(folder)) from None
    for name in names:
        if (folder / name).is_dir():
            raise InputError("cannot be written: it is a folder", str(folder / name))


def guard_csv_text(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    return f"'{text}" if text.startswith(FORMULA_STARTS) else text


def unguard_csv_text(text: str) -> str:
    return text[1:] if text.startswith("'") and text[1:].startswith(FORMULA_STARTS) else text
