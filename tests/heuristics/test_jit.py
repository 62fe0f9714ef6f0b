"""Our own way through Numba's compiler gives what Python gives, and makes machine code once."""

import numba
import numpy as np
import pytest
from mmrlrp.heuristics.jit.compiled import helper, hot, kernel, record
from numba.core.codegen import JitEngine
from numba.core.types.functions import BaseFunction


@pytest.fixture(autouse=True)
def empty_cache(tmp_path, monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))


def indexing(matrix, records, row, column):
    # Steps that differ only in a constant, in a field's name or in an array's layout must not be mixed up.
    corners = matrix[0, 1] + 3 * matrix[1, 0] + 5 * matrix[-1][column] + 7 * matrix.T[column, row]
    fields = records.first[row] - 2 * records.second[row] + 11 * records[-1].second
    return corners + fields + matrix[row, row] * matrix[row:][0, np.uint64(1)]


@pytest.mark.slow
def test_arrays_are_indexed_as_python_does():
    rng, compiled = np.random.default_rng(0), kernel(indexing)
    records = np.rec.fromarrays(rng.integers(99, size=(2, 4)), record("first second"))
    for row, column in rng.integers(-4, 4, (30, 2)).tolist():
        given = rng.random((4, 5)), records, row, column
        assert compiled(*given) == indexing(*given)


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
