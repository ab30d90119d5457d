"""How many threads BLAS and OpenMP may use in the user's function.

It is the same in every process, because their sums round differently on different counts of threads.
"""

import contextlib
import os
import sys
from functools import lru_cache
from typing import Any

from threadpoolctl import ThreadpoolController

_THREAD_VARIABLES = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "BLIS_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
    "NUMEXPR_NUM_THREADS",
    "NUMBA_NUM_THREADS",
)


def thread_environment() -> dict[str, str]:
    """Return the environment variables that set the limit in a new process, whose libraries read them as they load."""
    return dict.fromkeys(_THREAD_VARIABLES, str(_allowed_threads()))


def limited_threads() -> contextlib.AbstractContextManager[Any]:
    """Limit the libraries that this process has already loaded. Use it in a `with`, which lifts the limit."""
    return _loaded_libraries(len(sys.modules)).limit(limits=_allowed_threads())


def _allowed_threads() -> int:
    """Return the count that the user asked for in OMP_NUM_THREADS, or else 1."""
    asked = os.environ.get("OMP_NUM_THREADS", "")
    if asked.isdecimal():
        return max(int(asked), 1)
    return 1


@lru_cache(maxsize=1)
def _loaded_libraries(module_count: int) -> ThreadpoolController:
    """Find the libraries that have threads. That takes milliseconds, so it is done again only after an import."""
    return ThreadpoolController()
