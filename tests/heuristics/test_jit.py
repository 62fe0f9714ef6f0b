"""Our own way through Numba's compiler gives what Python gives, and makes machine code once."""

from concurrent.futures import ThreadPoolExecutor

import numba
import numpy as np
import pytest
from mmrlrp.heuristics.jit.compiled import helper, hot, kernel
from numba.core.codegen import JitEngine
from numba.core.types.functions import BaseFunction


@pytest.fixture(autouse=True)
def empty_cache(tmp_path, monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))


def element(numbers, index):
    return numbers[index]


@pytest.mark.slow
def test_bounds_are_checked_when_numba_is_asked_to(monkeypatch):
    monkeypatch.setattr(numba.config, "BOUNDSCHECK", 1)
    inner = helper(element)
    compiled = kernel(lambda numbers, index: inner(numbers, index))
    assert compiled(np.arange(3), 2) == 2
    with pytest.raises(IndexError):
        compiled(np.arange(3), 3)


@helper
def checked(number):
    if number < 0:
        raise ValueError("negative")
    return number


@hot
def doubled(number):
    return checked(number) + checked(number)


def tripled(number):
    return doubled(number) + checked(number)


@pytest.mark.slow
@pytest.mark.parametrize("compiler", [kernel, numba.njit])
def test_only_the_outermost_function_gets_machine_code_and_errors_reach_its_caller(compiler, monkeypatch):
    numba.njit(lambda: 0)()  # Numba's own library
    made, add = [], JitEngine.add_module
    monkeypatch.setattr(JitEngine, "add_module", lambda *given: made.append(add(*given)))
    compiled = compiler(tripled)
    assert (compiled(4), len(made)) == (12, 1)
    with pytest.raises(ValueError, match="negative"):
        compiled(-1)


@pytest.mark.slow
def test_a_helper_is_not_inlined_though_a_hot_function_calls_it():
    (compiled := kernel(tripled))(4)
    (code,) = compiled.inspect_llvm().values()
    defined = "".join(line for line in code.splitlines() if line.startswith("define"))
    assert ("7checked" in defined, "7doubled" in defined) == (True, False)


@pytest.mark.slow
def test_numba_is_left_as_it_was_even_by_a_kernel_that_fails():
    with pytest.raises(numba.TypingError):
        kernel(tripled)((1, 2))
    assert BaseFunction.get_call_type.__module__ == BaseFunction.__module__


@pytest.mark.slow
def test_a_users_function_can_call_a_kernel_whether_it_is_compiled_or_loaded():
    def through(compiled):
        return numba.njit(lambda number: np.full(2, compiled(number)).sum())(4), len(
            compiled.stats.cache_hits
        )

    assert [through(kernel(tripled)), through(kernel(tripled))] == [(24, 0), (24, 1)]


@pytest.mark.slow
def test_threads_can_compile_kernels_and_other_code_at_once():
    compilers = [kernel, numba.njit] * 2
    with ThreadPoolExecutor(4) as threads:
        found = threads.map(lambda compiler, number: compiler(tripled)(number), compilers, (1, 2, 0.5, 1.5))
    assert list(found) == [3, 6, 1.5, 4.5]
    assert BaseFunction.get_call_type.__module__ == BaseFunction.__module__
