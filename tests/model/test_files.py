import errno
import hashlib
import json
import os
import shutil
from pathlib import Path

import pytest
from mmrlrp.model.errors import InputError, InputWarning
from mmrlrp.model.files.atomic import (
    RECORD,
    RELEASED_RECORD,
    ensure_writable,
    write_atomically,
    write_together,
    writing_as,
)

pytestmark = pytest.mark.filterwarnings("error")

OLD = {"a": b"old a", "b": b"old b", "gone": b"old"}
CHANGES = {"a": "new é", "new": [b"in ", "chunks"], "gone": None, "b": b"new b"}


def held(folder):
    return {
        path.name: path.read_bytes() for path in folder.iterdir() if path.name != RECORD and path.is_file()
    }


def refuse(*_, **__):
    raise OSError(errno.EPERM, "Operation not permitted")


@pytest.fixture(params=["links", "no links"])
def folder(request, tmp_path, monkeypatch):
    if request.param == "no links":
        monkeypatch.setattr(os, "link", refuse)
    write_together(tmp_path, OLD)
    return tmp_path


def test_files_are_replaced_added_and_removed(folder):
    write_together(folder, CHANGES)
    assert held(folder) == {"a": "new é".encode(), "new": b"in chunks", "b": b"new b"}


def test_a_disk_that_fills_during_the_last_file_changes_nothing(folder):
    def filling():
        yield "half"
        raise OSError(errno.ENOSPC, "No space left on device")

    with pytest.raises(InputError, match="b: cannot be written: No space left"):
        write_together(folder, CHANGES | {"b": filling()})
    assert held(folder) == OLD


@pytest.mark.parametrize("failure", [PermissionError(errno.EACCES, "in use"), KeyboardInterrupt()])
@pytest.mark.parametrize("name", ["a", "new", "b"])
@pytest.mark.parametrize("spare", [False, True])
def test_a_move_that_fails_undoes_those_before_it(folder, monkeypatch, name, failure, spare):
    move = Path.replace

    def failing(source, target):
        if target.name == name and source.suffix == ".tmp":
            raise failure
        return move(source, target)

    monkeypatch.setattr(Path, "replace", failing)
    with pytest.raises((InputError, KeyboardInterrupt)):
        write_together(folder, CHANGES, spare=spare)
    assert held(folder) == OLD and not (folder / "earlier").exists()


def linked(path):
    path.rename(path.with_name("target"))
    path.symlink_to("target")


def by_another_command(path):
    path.unlink()
    with writing_as("convert"):
        write_atomically(path, OLD["a"])


NO_LONGER_OURS = {
    "edited": lambda path: path.write_text("old A"),
    "another moved over it": lambda path: shutil.copy(path.with_name("b"), path),
    "read-only": lambda path: path.chmod(0o444),
    "a link": linked,
    "another command's": by_another_command,
    "no record": lambda path: path.with_name(RECORD).unlink(),
    **{
        f"a record of {text}": lambda path, text=text: path.with_name(RECORD).write_text(text)
        for text in ("", "[1]", '{"a": 1}', '{"a": []}', '{"a": [[]]}', '{"a": [[], {}, [], 4]}')
    },
}


@pytest.mark.slow
@pytest.mark.parametrize("change", NO_LONGER_OURS)
def test_what_is_not_ours_and_unchanged_is_kept_with_its_fellows_and_named_once(folder, change):
    NO_LONGER_OURS[change](folder / "a")
    before = held(folder)
    with pytest.warns(InputWarning, match="earlier.a"):
        write_together(folder, CHANGES)
    assert held(folder / "earlier") == {name: before[name] for name in OLD}
    assert held(folder).get("target") == before.get("target") and held(folder)["b"] == b"new b"
    write_together(folder, OLD)
    assert not (folder / "earlier-2").exists()


def test_a_kept_file_is_never_replaced(folder):
    for text in ("first", "second"):
        (folder / "a").write_text(text)
        with pytest.warns(InputWarning):
            write_atomically(folder / "a", "ours")
    assert [held(folder / name) for name in ("earlier", "earlier-2")] == [{"a": b"first"}, {"a": b"second"}]


def test_nothing_is_kept_of_a_copied_folder_of_the_same_bytes_or_of_a_releases_sheets(tmp_path):
    write_together(tmp_path / "one", OLD)
    write_together(shutil.copytree(tmp_path / "one", tmp_path / "two"), CHANGES)
    (tmp_path / "same").write_text("same")
    write_atomically(tmp_path / "same", "same")
    (tmp_path / RECORD).unlink()
    (tmp_path / RELEASED_RECORD).write_text(json.dumps({"same": [[], hashlib.sha256(b"same").hexdigest()]}))
    write_atomically(tmp_path / "same", "other")
    assert not list(tmp_path.rglob("earlier*"))


def test_a_record_that_cannot_be_replaced_stops_no_write(tmp_path):
    (tmp_path / RECORD).mkdir()
    write_together(tmp_path, OLD)
    assert held(tmp_path) == OLD


def test_a_pipe_is_not_replaced(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    with pytest.raises(InputError, match="it is a device"):
        write_atomically(tmp_path / "pipe", "")


def test_only_our_own_abandoned_drafts_are_cleared_away(tmp_path):
    abandoned, fresh, theirs = f".mmrlrp-{'a' * 32}.tmp", f".mmrlrp-{'b' * 32}.tmp", ".mmrlrp-notes.tmp"
    write_together(tmp_path, dict.fromkeys((abandoned, fresh, theirs), ""))
    for name in (abandoned, theirs):
        os.utime(tmp_path / name, (0, 0))
    ensure_writable(tmp_path)
    assert set(held(tmp_path)) == {fresh, theirs}
