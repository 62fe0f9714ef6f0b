"""Loading the kernels before the clock starts."""

from concurrent.futures import ThreadPoolExecutor

import mmrlrp
import numba
import pytest
from mmrlrp.heuristics import warm_up
from mmrlrp.model.problem import problem_of
from mmrlrp.model.run import Run


@pytest.mark.slow
def test_another_thread_can_compile_while_the_cache_is_tried(monkeypatch):
    found, notices = [], []
    with ThreadPoolExecutor(1) as other:
        monkeypatch.setattr(
            warm_up, "call_kernels", lambda *_: found.append(other.submit(numba.njit(lambda: 7)).result())
        )
        warm_up.warm_up(problem_of(mmrlrp.read("plain")), Run(notice=notices.append))
    assert (found, notices) == ([7], [])
