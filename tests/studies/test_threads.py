import numpy  # noqa: F401  (loads BLAS)
from threadpoolctl import threadpool_info, threadpool_limits

from nextrep.studies.sources.threads import OneThread


def threads():
    return {each["num_threads"] for each in threadpool_info() if each["user_api"] == "blas"}


def test_blas_has_one_thread_until_the_last_caller_leaves():
    blas = OneThread()
    with threadpool_limits(2, user_api="blas"):
        before = threads()
        inner, after_inner = blas.call(lambda: (blas.call(threads), threads()))

        assert inner == after_inner <= {1}
        assert threads() == before
