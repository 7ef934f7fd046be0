"""Keep the linear algebra of our own solvers on one thread.

Their matrices are small. More threads make them no faster, and spin between the calls, which triples the CPU time.
"""

from __future__ import annotations

import os
import sys
import threading
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

_VARIABLES = ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "BLIS_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")

_lock = threading.Lock()
_depths: Counter[int] = Counter()  # of the nested blocks, by Python thread
# The counts to put back, by the Python thread that each holds for (None for all of them) and the library's file.
_callers_counts: dict[tuple[int | None, str], tuple[Any, int]] = {}
# While the command has set the variables for itself, these are the user's values. None stands for an unset one.
_users_values: dict[str, str | None] = {}


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """Limit BLAS to one thread in a block, or in a function as its decorator, and then restore the caller's setting.

    Blocks may nest, and may overlap in several Python threads.
    """
    if _users_values:
        yield
        return
    me = threading.get_ident()
    with _lock:
        if not _depths and not _scipy_blas_is_loaded():
            # A new list is made, since another thread may be going through the old one.
            sys.meta_path = [_ScipyWatch, *sys.meta_path]
        _depths[me] += 1
    try:
        _limit()
        yield
    finally:
        with _lock:
            _depths[me] -= 1
            if not _depths[me]:
                del _depths[me]
                _restore(me)
            if not _depths:
                _restore(None)
                if _ScipyWatch in sys.meta_path:
                    sys.meta_path = [finder for finder in sys.meta_path if finder is not _ScipyWatch]


@contextmanager
def without_blas_pools() -> Iterator[None]:
    """Keep a process of our own to one BLAS thread throughout.

    If numpy is not loaded yet, the libraries do not even start their threads, which spin for a while as they start.
    """
    if "numpy" in sys.modules:
        with one_blas_thread():
            yield
        return
    _users_values.update({name: os.environ.get(name) for name in _VARIABLES})
    os.environ.update(dict.fromkeys(_VARIABLES, "1"))
    try:
        yield
    finally:
        _set_variables(_users_values)
        _users_values.clear()


@contextmanager
def users_thread_setting() -> Iterator[None]:
    """Start another program in this block, so that it inherits the user's environment and not our limit."""
    _set_variables(_users_values)
    try:
        yield
    finally:
        os.environ.update(dict.fromkeys(_users_values, "1"))


def _set_variables(values: dict[str, str | None]) -> None:
    for name, value in values.items():
        if value is None:
            os.environ.pop(name, None)
        else:
            os.environ[name] = value


def _limit() -> None:
    libraries, me = _libraries(_scipy_blas_is_loaded()), threading.get_ident()
    with _lock:
        for library in libraries if me in _depths else ():
            if (count := library.num_threads or 1) > 1:
                per_thread = library.internal_api == "mkl" or getattr(library, "threading_layer", "") == "openmp"
                _callers_counts[me if per_thread else None, library.filepath] = library, count
                _set_count(library, 1)


def _restore(thread: int | None) -> None:
    for key in [key for key in _callers_counts if key[0] == thread]:
        _set_count(*_callers_counts.pop(key))


def _set_count(library: Any, count: int) -> None:
    library.set_num_threads(count)
    # Later versions of threadpoolctl ignore every other thread until this one lets go, and another may finish last.
    if let_go := getattr(library, "clear_controlling_thread", None):
        let_go()


@cache
def _libraries(with_scipy: bool) -> list[Any]:
    """Return the BLAS libraries that are loaded. The search takes milliseconds, so it is made again only for scipy."""
    import numpy  # noqa: F401
    from threadpoolctl import ThreadpoolController

    return list(ThreadpoolController().select(user_api="blas").lib_controllers)


def _scipy_blas_is_loaded() -> bool:
    return "dgemm" in getattr(sys.modules.get("scipy.linalg.blas"), "__dict__", ())


class _ScipyWatch:
    """scipy brings a BLAS of its own, and a solver may be the first to import it.

    This finds no module. It only hears of each import, and limits that BLAS while `scipy.linalg` is still loading.
    """

    @staticmethod
    def find_spec(name: str, path: object = None, target: object = None) -> None:
        if name.startswith("scipy.linalg.") and _scipy_blas_is_loaded():
            _limit()
