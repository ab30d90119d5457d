"""How many threads BLAS and OpenMP may use in the user's function.

It is the same in every process, because their sums round differently on different counts of threads.
"""

import contextlib
import os
import sys
from functools import lru_cache
from typing import Any

from threadpoolctl import ThreadpoolController

_VARIABLES = (
    *("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "BLIS_NUM_THREADS"),
    *("VECLIB_MAXIMUM_THREADS", "NUMEXPR_NUM_THREADS", "NUMBA_NUM_THREADS"),
)


def _allowed() -> int:
    asked = os.environ.get("OMP_NUM_THREADS", "")
    return max(int(asked), 1) if asked.isdecimal() else 1


def thread_environment() -> dict[str, str]:
    """For a new process, whose libraries read it as they load."""
    return dict.fromkeys(_VARIABLES, str(_allowed()))


def limited_threads() -> contextlib.AbstractContextManager[Any]:
    """For the libraries that this process has already loaded."""
    return _libraries(len(sys.modules)).limit(limits=_allowed())


@lru_cache(maxsize=1)
def _libraries(modules_imported: int) -> ThreadpoolController:
    """Finding them takes milliseconds, so it is done again only after an import."""
    return ThreadpoolController()
