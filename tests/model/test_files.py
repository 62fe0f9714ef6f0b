import errno
import os
from pathlib import Path

import pytest
from mmrlrp.model.errors import InputError
from mmrlrp.model.files import ensure_writable, write_together

OLD = {"a": b"old a", "b": b"old b", "gone": b"old"}
CHANGES = {"a": "new é", "new": [b"in ", "chunks"], "gone": None, "b": b"new b"}


def held(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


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
def test_a_move_that_fails_undoes_those_before_it(folder, monkeypatch, name, failure):
    move = Path.replace

    def failing(source, target):
        if target.name == name and source.suffix == ".tmp":
            raise failure
        return move(source, target)

    monkeypatch.setattr(Path, "replace", failing)
    with pytest.raises((InputError, KeyboardInterrupt)):
        write_together(folder, CHANGES)
    assert held(folder) == OLD


def test_only_our_own_abandoned_drafts_are_cleared_away(tmp_path):
    abandoned, fresh, theirs = f".mmrlrp-{'a' * 32}.tmp", f".mmrlrp-{'b' * 32}.tmp", ".mmrlrp-notes.tmp"
    write_together(tmp_path, dict.fromkeys((abandoned, fresh, theirs), ""))
    for name in (abandoned, theirs):
        os.utime(tmp_path / name, (0, 0))
    ensure_writable(tmp_path)
    assert set(held(tmp_path)) == {fresh, theirs}
