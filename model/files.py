"""Reading and writing files without losing any."""

import json
import os
import time
import uuid
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryFile
from typing import Any

from .errors import InputError

LARGEST_FILE = 1_000_000_000
FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "'")
SPARE, DRAFT = ".mmrlrp-", ".tmp"
SECONDS_UNTIL_ABANDONED = 3600

Content = str | bytes | Iterable[str | bytes]


def read_bytes(path: Path, limit: int = LARGEST_FILE) -> bytes:
    try:
        if path.stat().st_size > limit:
            raise InputError(f"the file is larger than the limit of {limit / 1e6:,.0f} MB", str(path))
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}", str(path)) from None


def read_json(path: Path, shortcut: Callable[[list[tuple[str, Any]]], Any] | None = None) -> Any:
    """`shortcut` sees each object's keys and values first, and may return what is to stand for it."""

    def without_repeats(pairs: list[tuple[str, Any]]) -> Any:
        if shortcut and (record := shortcut(pairs)):
            return record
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


def write_atomically(path: Path, content: Content) -> None:
    """Replace `path` in one step, so that a crash leaves the old file or the new one, never half of one."""
    write_together(path.parent, {path.name: content})


def write_together(folder: Path, files: Mapping[str, Content | None]) -> None:
    """Change all of the files or none. A content of None removes its file.

    Every file is written in full beside its place, in the order given, before the first is moved there.
    """
    drafts: dict[Path, Path | None] = {}
    path = folder
    try:
        for name, content in files.items():
            path = folder / name
            if path.is_dir():
                raise InputError("cannot be written: it is a folder", str(path))
            draft = drafts[path] = None if content is None else _spare_name(path, DRAFT)
            if draft and content is not None:
                _write_draft(draft, content)
        with ExitStack() as moves:
            for path, draft in drafts.items():
                moves.enter_context(_replaced(path, draft))
    except OSError as error:
        raise InputError(f"cannot be written: {error.strerror or error}", str(path)) from None
    finally:
        _discard(*filter(None, drafts.values()))


def chunks_of(content: Content) -> Iterator[bytes]:
    for chunk in [content] if isinstance(content, str | bytes) else content:
        yield chunk.encode() if isinstance(chunk, str) else chunk


def _spare_name(path: Path, suffix: str) -> Path:
    return path.with_name(f"{SPARE}{uuid.uuid4().hex}{suffix}")


def _write_draft(draft: Path, content: Content) -> None:
    draft.parent.mkdir(parents=True, exist_ok=True)
    with draft.open("wb") as file:
        file.writelines(chunks_of(content))
        file.flush()
        os.fsync(file.fileno())


@contextmanager
def _replaced(path: Path, draft: Path | None) -> Iterator[None]:
    """Puts the draft in place, and the old file back if a later one fails, as when Excel holds it open."""
    old, existed = _spare_name(path, ".old"), os.path.lexists(path)
    try:
        if existed:
            try:
                os.link(path, old, follow_symlinks=False)
            except (OSError, NotImplementedError):  # a memory stick has no links
                path.replace(old)
        if draft:
            draft.replace(path)
        else:
            path.unlink(missing_ok=True)
        yield
    except BaseException:
        if not existed:
            _discard(path)
        elif os.path.lexists(old):
            old.replace(path)
        _discard(old)
        raise
    _discard(old)


def _discard(*paths: Path) -> None:
    for path in paths:
        with suppress(OSError):
            path.unlink()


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
    for draft in folder.glob(f"{SPARE}{'[0-9a-f]' * 32}{DRAFT}"):  # left by a run that was killed
        with suppress(OSError):
            if time.time() - draft.stat().st_mtime > SECONDS_UNTIL_ABANDONED:
                draft.unlink()


def guard_csv_text(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    return f"'{text}" if text.startswith(FORMULA_STARTS) else text


def unguard_csv_text(text: str) -> str:
    return text[1:] if text.startswith("'") and text[1:].startswith(FORMULA_STARTS) else text
