"""Reading and writing files without losing any.

A writer replaces only what it wrote itself and is unchanged, which a hidden record in each folder shows.
Anything else is kept under another name, and the user is told.
"""

import hashlib
import json
import os
import stat
import time
import uuid
import warnings
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from itertools import count
from pathlib import Path
from tempfile import TemporaryFile
from typing import Any, NamedTuple

from ..errors import InputError, InputWarning

LARGEST_FILE = 1_000_000_000
FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "'")
SPARE, DRAFT = ".mmrlrp-", ".tmp"
SECONDS_UNTIL_ABANDONED = 3600
# Not a .json file, which a user's `glob("*.json")` would take for an instance or a run.
RECORD, RELEASED_RECORD = ".mmrlrp-record", ".mmrlrp.json"
EARLIER = "earlier"

Content = str | bytes | Iterable[str | bytes]
Naming = Callable[[Path, Collection[str]], dict[str, Path]]  # where the named files of a folder are kept


class Written(NamedTuple):
    """What the record holds of a file."""

    fronts: Sequence[str]  # stamps of those that it was made from
    digest: str | None
    writer: str = ""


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


def in_a_subfolder(folder: Path, names: Collection[str]) -> dict[str, Path]:
    """There they keep their names, and are no part of the folder's instance or result."""
    aside = unused(folder, EARLIER)
    return {name: aside / name for name in names}


def unused(folder: Path, stem: str, suffix: str = "") -> Path:
    paths = (folder / f"{stem}{f'-{number}' * (number > 1)}{suffix}" for number in count(1))
    return next(path for path in paths if not os.path.lexists(path))


_writer: ContextVar[tuple[str, Naming]] = ContextVar("writer", default=("", in_a_subfolder))


@contextmanager
def writing_as(writer: str, kept_as: Naming = in_a_subfolder) -> Iterator[None]:
    """For a command that writes instances, so that it takes no other command's for its own."""
    token = _writer.set((writer, kept_as))
    try:
        yield
    finally:
        _writer.reset(token)


def write_atomically(path: Path, content: Content) -> None:
    """Replace `path` in one step, so that a crash leaves the old file or the new one, never half of one."""
    write_together(path.parent, {path.name: content})


def write_together(
    folder: Path, files: Mapping[str, Content | None], *, fronts: Sequence[str] = (), spare: bool = False
) -> list[Path]:
    """Change all of the files or none. A content of None removes its file.

    Every file is written in full beside its place, in the order given, before the first is moved there.
    If one that is there is not the writer's own, all that are there are kept together, with a warning.
    `spare` keeps them in any case. Copies that were made only for that reason are returned, untold.
    """
    writer, kept_as = _writer.get()
    drafts = {name: _spare_name(folder / name, DRAFT) for name in (*files, RECORD)}
    name, written = next(iter(drafts)), {}
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for name, content in files.items():
            _refuse_unless_file(folder / name)
            if content is not None:
                written[name] = Written(fronts, _write_draft(drafts[name], content), writer)
        record = read_record(folder)
        present = [name for name in files if (folder / name).is_file()]
        foreign = [name for name in present if not holds(folder / name, record.get(name), written.get(name))]
        copies = kept_as(folder, present) if foreign or spare else {}
        others = {
            each: record[each] for each in record if each not in files and os.path.exists(folder / each)
        }
        _write_draft(drafts[name := RECORD], json.dumps(others | written))
        with ExitStack() as moves:
            for name in files:
                draft = drafts[name] if name in written else None
                moves.enter_context(_replaced(folder / name, draft, copies.get(name)))
        with suppress(OSError):  # in a shared folder it may be another user's. That only costs copies.
            drafts[RECORD].replace(folder / RECORD)
    except OSError as error:
        raise InputError(f"cannot be written: {error.strerror or error}", str(folder / name)) from None
    finally:
        _discard(*drafts.values())
    if not foreign:
        return list(copies.values())
    kept = ", ".join(f"{folder / name} as {copies[name]}" for name in foreign)
    reason = "that this command did not write, or that changed since"
    warnings.warn(f"kept {'files' if foreign[1:] else 'a file'} {reason}: {kept}", InputWarning, stacklevel=2)
    return []


def read_record(folder: Path) -> dict[str, Written]:
    """One that is missing or damaged vouches for nothing."""
    for file in (RECORD, RELEASED_RECORD):
        with suppress(InputError, AttributeError, TypeError, ValueError):
            entries = read_json(folder / file).items()
            return {name: Written(list(fronts), *rest) for name, (fronts, *rest) in entries}
    return {}


def holds(path: Path, *versions: Written | None) -> bool:
    """Whether the file is one of this writer's `versions`. A link or a read-only file is not."""
    digests = [each.digest for each in versions if each and each.writer == _writer.get()[0]]
    with suppress(OSError):
        if digests and stat.S_ISREG(mode := path.lstat().st_mode) and mode & stat.S_IWUSR:
            with path.open("rb") as file:
                return hashlib.file_digest(file, "sha256").hexdigest() in digests
    return False


def _refuse_unless_file(path: Path) -> None:
    if path.exists() and not path.is_file():
        raise InputError(f"cannot be written: it is a {'folder' if path.is_dir() else 'device'}", str(path))


def _spare_name(path: Path, suffix: str) -> Path:
    return path.with_name(f"{SPARE}{uuid.uuid4().hex}{suffix}")


def _write_draft(draft: Path, content: Content) -> str:
    """Returns the digest of what was written."""
    digest = hashlib.sha256()
    with draft.open("wb") as file:
        for chunk in [content] if isinstance(content, str | bytes) else content:
            file.write(data := chunk.encode() if isinstance(chunk, str) else chunk)
            digest.update(data)
        file.flush()
        os.fsync(file.fileno())
    return digest.hexdigest()


@contextmanager
def _replaced(path: Path, draft: Path | None, copy: Path | None) -> Iterator[None]:
    """Puts the draft in place, and the old file back if a later one fails, as when Excel holds it open.

    Otherwise the old file stays as `copy`, or is dropped.
    """
    old, existed = _spare_name(path, ".old"), os.path.lexists(path)
    try:
        if copy:
            copy.parent.mkdir(exist_ok=True)
            if path.is_symlink():  # a relative link would lead nowhere from another folder
                copy.symlink_to(path.resolve())
            else:
                old = copy
        if existed:
            try:
                os.link(path, old, follow_symlinks=False)
            except FileExistsError:  # another run has just kept a file there
                old, copy = _spare_name(path, ".old"), None
                raise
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
        discard_copies([copy] if copy else [])
        raise
    if old != copy:
        _discard(old)


def discard_copies(copies: Sequence[Path]) -> None:
    """Their folder goes too, unless something else is there."""
    _discard(*copies)
    for copy in copies[:1]:
        with suppress(OSError):
            copy.parent.rmdir()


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
        _refuse_unless_file(folder / name)
    for draft in folder.glob(f"{SPARE}{'[0-9a-f]' * 32}{DRAFT}"):  # left by a run that was killed
        with suppress(OSError):
            if time.time() - draft.stat().st_mtime > SECONDS_UNTIL_ABANDONED:
                draft.unlink()


def guard_csv_text(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    return f"'{text}" if text.startswith(FORMULA_STARTS) else text


def unguard_csv_text(text: str) -> str:
    return text[1:] if text.startswith("'") and text[1:].startswith(FORMULA_STARTS) else text
