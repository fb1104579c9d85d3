"""A solve shares its process with the caller, and neither may upset the other's settings."""

import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from threadpoolctl import threadpool_info

import stiffplate


def blas_threads():
    return {library["filepath"]: library["num_threads"] for library in threadpool_info()}


def test_overlapping_solves_give_the_threads_of_blas_back(square, monkeypatch):
    for name in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"):
        monkeypatch.delenv(name, raising=False)
    stiffplate.solve(case := square.replace({"analysis.mesh_size": 500}))  # which loads the libraries
    before = blas_threads()
    if max(before.values()) == 1:
        pytest.skip("BLAS has one thread anyway")
    first_started, second_started = threading.Event(), threading.Event()

    def in_first(_):
        first_started.set()
        second_started.wait(60)

    def in_second(_):
        second_started.set()
        first.result(60)

    with ThreadPoolExecutor(1) as pool:
        first = pool.submit(stiffplate.solve, case, progress=in_first)
        first_started.wait(60)
        stiffplate.solve(case, progress=in_second)
    assert blas_threads().items() >= before.items()
