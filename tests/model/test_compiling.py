"""Cached kernels are never stale or damaged, and a missing cache folder costs only time."""

import os
import subprocess
import sys

import numba
import pytest
from mmrlrp.model.errors import InputWarning
from mmrlrp.model.runtime import compiling

KERNEL = """
from mmrlrp.model.runtime.compiling import cached
from .constant import VALUE

@cached
def value():
    return VALUE
"""


@pytest.mark.slow
def test_a_kernel_is_dropped_when_a_file_that_it_imports_changes_whatever_its_date(tmp_path):
    (package := tmp_path / "package").mkdir()
    (package / "kernel.py").write_text(KERNEL)

    def run(constant):
        (package / "constant.py").write_text(f"VALUE = {constant}")
        os.utime(package / "constant.py", (1e9, 1e9))
        script = "from package.kernel import value; print(value(), len(value.stats.cache_hits))"
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
        command = [sys.executable, "-B", "-c", script]
        return subprocess.check_output(command, cwd=tmp_path, env=environment, text=True).split()

    assert [run(1), run(1), run(2)] == [["1", "0"], ["1", "1"], ["2", "0"]]


def triple(x):
    return 3 * x


DAMAGE = {
    "empty": lambda data: b"",
    "truncated": lambda data: data[: len(data) // 2],
    "garbage": lambda data: bytes(reversed(data)),
    "a hole": lambda data: data[: len(data) // 3] + bytes(64) + data[len(data) // 3 + 64 :],
}


@pytest.mark.slow
@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_cache_file_is_rebuilt(tmp_path, monkeypatch, suffix, damage):
    def compiles():
        kernel = compiling.cached(triple)
        assert kernel(4) == 12
        return not kernel.stats.cache_hits

    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    assert compiles()
    (file,) = tmp_path.rglob(f"*.{suffix}")
    file.write_bytes(DAMAGE[damage](file.read_bytes()))
    assert [compiles(), compiles()] == [True, False]


def test_without_a_writable_folder_a_kernel_is_compiled_in_memory(monkeypatch):
    monkeypatch.setattr(numba.core.caching.CacheImpl, "_locator_classes", [])
    compiling._warn_of_no_cache.cache_clear()
    with pytest.warns(InputWarning, match="no cache folder is writable"):
        double = compiling.cached(lambda x: 2 * x)
    assert double(4) == 8


@pytest.mark.slow
def test_a_run_with_compiling_switched_off_says_so(cli, monkeypatch):
    monkeypatch.setenv("NUMBA_DISABLE_JIT", "1")
    result = cli("solve", "plain", "--generations", 0, "--out", "out")
    assert result.returncode == 2 and "error: NUMBA_DISABLE_JIT is set" in result.stderr
